#include "delay.h"

#include <fcntl.h>
#include <sys/resource.h>

#include <cstdlib>
#include <cstring>

namespace profinet {
namespace {

constexpr unsigned kWakeUpsPerNote = 64;

}  // namespace

void DelayProbe::start() {
  schedulerCounts_.emplace(open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC));
  before_ = read();
}

void DelayProbe::keepUp() {
  if (++wakeUps_ % kWakeUpsPerNote == 0) before_ = read();
}

Delay DelayProbe::explain(const Counts& before, const Counts& after, Nanoseconds lateness) {
  if (after.runQueue - before.runQueue >= lateness / 2) return Delay::kRunQueue;
  return after.majorFaults > before.majorFaults ? Delay::kPageFault : Delay::kStall;
}

DelayProbe::Counts DelayProbe::read() const {
  Counts counts;
  // The time that it ran, then the time that it waited for a core.
  char text[96]{};
  if (schedulerCounts_ && pread(schedulerCounts_->get(), text, sizeof text - 1, 0) > 0) {
    if (const char* second = strchr(text, ' ')) counts.runQueue = strtoll(second, nullptr, 10);
  }
  rusage usage{};
  if (getrusage(RUSAGE_THREAD, &usage) == 0) counts.majorFaults = usage.ru_majflt;
  return counts;
}

}  // namespace profinet
