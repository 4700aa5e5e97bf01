// Wakes a thread at absolute times. Setting the processor's timer is dear in a virtual machine, and the kernel does
// it whenever its earliest timer changes. So no timer is cancelled when a frame wakes the thread, and the wake-up after
// the next is set in advance: the interrupt of one then sets the processor for the other.
#pragma once

#include <sys/timerfd.h>

#include "posix.h"

namespace profinet {

class AlarmClock {
 public:
  // Returns a descriptor that is readable from `time` on. `expected` is the likely time after that.
  int set(Nanoseconds time, Nanoseconds expected) {
    const size_t first = timers_[1].time == time;
    timers_[first].set(time);
    timers_[1 - first].set(expected);
    return timers_[first].descriptor.get();
  }

 private:
  struct Timer {
    Descriptor descriptor{check(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC), "timerfd_create")};
    Nanoseconds time = kNever;

    void set(Nanoseconds wanted) {
      if (std::exchange(time, wanted) == wanted) return;
      const itimerspec setting{{}, toTimespec(wanted == kNever ? 0 : wanted)};
      timerfd_settime(descriptor.get(), TFD_TIMER_ABSTIME, &setting, nullptr);
    }
  };

  Timer timers_[2];
};

}  // namespace profinet
