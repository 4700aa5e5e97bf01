#pragma once

#include <atomic>
#include <cstdint>

namespace profinet {

// Passes whole snapshots from one thread to another. Neither side ever waits, and the reader gets the newest.
template <typename Snapshot>
class TripleBuffer {
 public:
  Snapshot& draft() { return slots_[writing_]; }

  void publish() { writing_ = middle_.exchange(writing_ | kFresh, std::memory_order_acq_rel) & kIndex; }

  const Snapshot& newest() {
    if (middle_.load(std::memory_order_relaxed) & kFresh) {
      reading_ = middle_.exchange(reading_, std::memory_order_acq_rel) & kIndex;
    }
    return slots_[reading_];
  }

 private:
  static constexpr uint32_t kIndex = 3, kFresh = 4;

  Snapshot slots_[3]{};
  uint32_t writing_ = 0;
  std::atomic<uint32_t> middle_{1};
  uint32_t reading_ = 2;
};

}  // namespace profinet
