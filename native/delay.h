// Why a thread was late, by the kernel's own counts for it.
#pragma once

#include <optional>

#include "posix.h"

namespace profinet {

// In the order of DELAYS in the TypeScript wrapper. A stall is what nothing in this system accounts for.
enum class Delay { kStall, kRunQueue, kPageFault, kSendQueue };

// It watches the thread that calls `start`, and is for that thread alone.
class DelayProbe {
 public:
  struct Counts {
    Nanoseconds runQueue = 0;
    long majorFaults = 0;
  };

  static Delay explain(const Counts& before, const Counts& after, Nanoseconds lateness);

  void start();
  // At each wake-up. Now and then it notes the counts, so that a delay is not explained by older ones.
  void keepUp();
  Delay explain(Nanoseconds lateness) const { return explain(before_, read(), lateness); }

 private:
  Counts read() const;

  std::optional<Descriptor> schedulerCounts_;
  Counts before_;
  unsigned wakeUps_ = 0;
};

}  // namespace profinet
