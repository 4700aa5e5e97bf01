// The peer's newest image. Two threads may bring frames at once, and neither waits for the other.
#pragma once

#include <array>
#include <cstdint>

#include "snapshots.h"

namespace profinet {

constexpr size_t kMaxDataBytes = 1440;
constexpr size_t kLanes = 2;  // the engine's threads

// The data, followed by the data status byte.
using Image = std::array<uint8_t, kMaxDataBytes + 1>;

constexpr size_t otherLane(size_t lane) { return 1 - lane; }

class Inbox {
 public:
  // The last frame that was admitted. It fits one atomic word.
  struct Mark {
    uint64_t counter : 16, lane : 1, sequence : 47;  // 0 before the first frame
  };

  explicit Inbox(size_t dataBytes) : length_(dataBytes) {}

  Mark last() const { return last_; }
  // Makes a frame the successor of `last`. If another came first, it fails and renews `last`.
  bool admit(Mark& last, size_t lane, uint16_t counter);
  // For the frame that was admitted after `before`. False means that the image is surely as it was.
  bool deliver(Mark before, size_t lane, const uint8_t* data, uint8_t status);
  // In place of `deliver`, for a frame whose data must not be seen.
  void withhold(size_t lane) { withheld_[lane] = true; }

  // For the JavaScript thread.
  void read(uint8_t* image);

 private:
  enum Reader { kJavaScript, kOtherLane, kReaders };
  struct Entry {
    uint64_t sequence;
    Image image;
  };

  bool equals(const Image& image, const uint8_t* data, uint8_t status) const;

  const size_t length_;
  std::atomic<Mark> last_{Mark{}};
  Snapshots<Entry, kReaders> entries_[kLanes];
  bool withheld_[kLanes]{};
};

}  // namespace profinet
