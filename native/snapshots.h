#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>

namespace profinet {

// Passes whole snapshots from one thread to others. A thread that stalls holds nobody up, and readers get the newest.
template <typename Snapshot, size_t kReaders>
class Snapshots {
 public:
  Snapshot& draft() { return slots_[draft_]; }

  // For the writer.
  const Snapshot& published() const { return slots_[newest_]; }

  void publish() {
    const size_t published = draft_;
    newest_ = published;
    const auto holdsDraft = [this](const std::atomic<size_t>& held) { return held == draft_; };
    while (draft_ == published || std::any_of(held_, held_ + kReaders, holdsDraft)) draft_ = (draft_ + 1) % kSlots;
  }

  // It stays as it is until this reader asks again.
  const Snapshot& newest(size_t reader) {
    // The writer may have taken the slot before it saw the hold, but then the slot is no longer the newest.
    while (held_[reader] != newest_) held_[reader] = newest_.load();
    return slots_[held_[reader]];
  }

 private:
  static constexpr size_t kSlots = kReaders + 2;
  Snapshot slots_[kSlots]{};
  size_t draft_ = 1;
  std::atomic<size_t> newest_{0}, held_[kReaders]{};
};

}  // namespace profinet
