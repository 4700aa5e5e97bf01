#include "send_queue.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>

#include <algorithm>

#include "packet_socket.h"

namespace profinet {
namespace {

// Frames that have left still count until the driver tidies up, which some put off for milliseconds.
constexpr Nanoseconds kDriverDelay = 20 * kMillisecond;
constexpr int kBookkeepingBytes = 1024;
constexpr Nanoseconds kJamMemory = kSecond;

}  // namespace

SendQueue::SendQueue() : socket_(check(socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket")) {
  setOption(socket_.get(), SOL_SOCKET, SO_PRIORITY, kRealTimePriority);
}

int SendQueue::roomFor(size_t frameBytes, Nanoseconds period) {
  return static_cast<int>(std::max<Nanoseconds>(2, kDriverDelay / period) * (frameBytes + kBookkeepingBytes));
}

void SendQueue::resize(int change) {
  bytes_ += change;
  // The kernel doubles what it is given.
  const int fd = socket_.get(), half = bytes_ / 2;
  if (!setOption(fd, SOL_SOCKET, SO_SNDBUFFORCE, half)) setOption(fd, SOL_SOCKET, SO_SNDBUF, half);
}

// After a jam, frames go only into an empty queue. So those that get through are fresh.
bool SendQueue::open(Nanoseconds now) {
  int waiting = 0;
  if (now >= jammedUntil_ || ioctl(socket_.get(), SIOCOUTQ, &waiting) != 0) return true;
  if (waiting == 0) lastOpened_ = now;
  else if (now - lastOpened_ > kDriverDelay) jammedUntil_ = now + kJamMemory;
  return waiting == 0;
}

size_t SendQueue::send(mmsghdr* messages, size_t count, Nanoseconds now) {
  const int sent = sendmmsg(socket_.get(), messages, static_cast<unsigned>(count), 0);
  if (sent < 0 && errno == EAGAIN) jammedUntil_ = now + kJamMemory;
  return std::max(sent, 0);
}

}  // namespace profinet
