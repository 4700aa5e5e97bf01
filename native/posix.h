#pragma once

#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

namespace profinet {

// The TypeScript side reads the number back out of this message.
[[noreturn]] inline void fail(const char* call, int error = errno) {
  throw std::runtime_error(std::string(call) + " failed with errno " + std::to_string(error));
}

template <typename Result>
Result check(Result result, const char* call) {
  if (result < 0) fail(call);
  return result;
}

class Descriptor {
 public:
  explicit Descriptor(int fd) : fd_(fd) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (fd_ >= 0) close(fd_);
  }

  int get() const { return fd_; }
  int release() { return std::exchange(fd_, -1); }

 private:
  int fd_;
};

inline bool setOption(int fd, int level, int name, int value) {
  return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

using Nanoseconds = int64_t;
constexpr Nanoseconds kMicrosecond = 1000;
constexpr Nanoseconds kMillisecond = 1000000;
constexpr Nanoseconds kSecond = 1000000000;
constexpr Nanoseconds kNever = INT64_MAX;

inline Nanoseconds toNanoseconds(const timespec& time) { return time.tv_sec * kSecond + time.tv_nsec; }

inline timespec toTimespec(Nanoseconds time) {
  return {static_cast<time_t>(time / kSecond), static_cast<long>(time % kSecond)};
}

inline Nanoseconds readClock(clockid_t clock) {
  timespec now;
  clock_gettime(clock, &now);
  return toNanoseconds(now);
}

inline Nanoseconds monotonicNow() { return readClock(CLOCK_MONOTONIC); }
inline Nanoseconds wallNow() { return readClock(CLOCK_REALTIME); }

// Keeps the greater of the two, and returns the value from before.
inline int64_t raiseTo(std::atomic<int64_t>& target, int64_t value) {
  int64_t before = target;
  while (before < value && !target.compare_exchange_weak(before, value)) {
  }
  return before;
}

}  // namespace profinet
