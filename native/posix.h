#pragma once

#include <time.h>
#include <unistd.h>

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

using Nanoseconds = int64_t;
constexpr Nanoseconds kMicrosecond = 1000;
constexpr Nanoseconds kSecond = 1000000000;
constexpr Nanoseconds kNever = INT64_MAX;

inline Nanoseconds toNanoseconds(const timespec& time) { return time.tv_sec * kSecond + time.tv_nsec; }

inline timespec toTimespec(Nanoseconds time) {
  return {static_cast<time_t>(time / kSecond), static_cast<long>(time % kSecond)};
}

inline Nanoseconds monotonicNow() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return toNanoseconds(now);
}

}  // namespace profinet
