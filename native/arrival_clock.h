// The kernel stamps frames with the wall clock, which may be set at any time. This makes the stamps monotonic.
#pragma once

#include "posix.h"

namespace profinet {

class ArrivalClock {
 public:
  // After frames were read: the wall clock, between two readings of the monotonic one.
  void compare(Nanoseconds before, Nanoseconds wall, Nanoseconds after) {
    const bool fits = offset_ != kUnknown && wall - offset_ >= before - kSlack && wall - offset_ <= after + kSlack;
    if (fits) return;
    formerOffset_ = offset_;
    justStepped_ = true;
    offset_ = wall - before - (after - before) / 2;
  }

  // The socket was empty just before the comparison. So a frame from before a step may follow one more time.
  void drained() {
    if (!std::exchange(justStepped_, false)) formerOffset_ = kUnknown;
  }

  // A frame may have come on either side of a step. The reading that makes it younger is right.
  Nanoseconds arrivalOf(Nanoseconds stamp, Nanoseconds now) const {
    if (stamp == 0 || offset_ == kUnknown) return now;
    Nanoseconds arrival = stamp - offset_;
    if (formerOffset_ != kUnknown) {
      const Nanoseconds other = stamp - formerOffset_;
      if (arrival > now + kSlack || (other <= now + kSlack && other > arrival)) arrival = other;
    }
    return arrival < now ? arrival : now;
  }

 private:
  static constexpr Nanoseconds kSlack = 2 * kMicrosecond, kUnknown = kNever;
  Nanoseconds offset_ = kUnknown, formerOffset_ = kUnknown;
  bool justStepped_ = false;
};

}  // namespace profinet
