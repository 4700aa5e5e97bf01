// A station's way out. The kernel cannot take a frame back, so little is let in: what waits there grows old.
#pragma once

#include <sys/socket.h>

#include <atomic>

#include "posix.h"

namespace profinet {

class SendQueue {
 public:
  SendQueue();

  // For the JavaScript thread: room for one more stream of frames, or one less.
  void reserve(size_t frameBytes, Nanoseconds period) { resize(roomFor(frameBytes, period)); }
  void release(size_t frameBytes, Nanoseconds period) { resize(-roomFor(frameBytes, period)); }

  // For the engine's threads, once for each deadline: false while a jam has not cleared.
  bool open(Nanoseconds now);
  // Returns how many of the first frames the kernel took.
  size_t send(mmsghdr* messages, size_t count, Nanoseconds now);

 private:
  static int roomFor(size_t frameBytes, Nanoseconds period);
  void resize(int change);

  Descriptor socket_;
  int bytes_ = 0;
  std::atomic<Nanoseconds> jammedUntil_{0}, lastOpened_{0};
};

}  // namespace profinet
