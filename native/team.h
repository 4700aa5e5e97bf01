// What the engine's threads share with each other and with JavaScript. None of it is behind a lock.
#pragma once

#include <sys/eventfd.h>

#include "packet_socket.h"
#include "roster.h"

namespace profinet {

class Signal {
 public:
  void raise() { eventfd_write(event_.get(), 1); }
  void clear() {
    eventfd_t ignored;
    eventfd_read(event_.get(), &ignored);
  }
  int fd() const { return event_.get(); }

 private:
  Descriptor event_{check(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "eventfd")};
};

struct Team {
  static constexpr int kReceiveBufferBytes = 1 << 21;

  explicit Team(size_t lanes) : roster(lanes) {}

  void notify() {
    if (!notified.exchange(true)) toJavaScript.raise();
  }

  PacketSocket socket{kReceiveBufferBytes};
  Roster roster;
  Signal toJavaScript;
  std::atomic<bool> stopping{false}, notified{false};
  std::atomic<Nanoseconds> lastLife{monotonicNow()};

  // A thread has taken on all that is due up to this time. Whichever did so last is the leader.
  std::atomic<Nanoseconds> attended{0};
  std::atomic<size_t> leader{0};
  // How long before a deadline the first thread wakes, where it spins.
  std::atomic<Nanoseconds> lead{0};

  // For each lane: when it means to be awake, and whether it holds received frames.
  std::atomic<Nanoseconds> awakeBy[kLanes]{kNever, kNever};
  std::atomic<bool> holding[kLanes]{};
};

}  // namespace profinet
