#include "inbox.h"

#include <cstring>
#include <utility>

namespace profinet {

bool Inbox::admit(Mark& last, size_t lane, uint16_t counter) {
  return last_.compare_exchange_strong(last, Mark{counter, lane, last.sequence + uint64_t{1}});
}

bool Inbox::equals(const Image& image, const uint8_t* data, uint8_t status) const {
  return image[length_] == status && memcmp(image.data(), data, length_) == 0;
}

bool Inbox::deliver(Mark before, size_t lane, const uint8_t* data, uint8_t status) {
  auto& own = entries_[lane];
  const bool asBefore = equals(own.published().image, data, status);
  const bool followsOwn = !std::exchange(withheld_[lane], false) && before.lane == lane;
  if (asBefore && followsOwn) return false;
  Entry& entry = own.draft();
  entry.sequence = before.sequence + uint64_t{1};
  memcpy(entry.image.data(), data, length_);
  entry.image[length_] = status;
  own.publish();
  // Only after publishing: what the other lane adds from here on is older than ours, or is announced by it.
  return !asBefore || !equals(entries_[otherLane(lane)].newest(kOtherLane).image, data, status);
}

void Inbox::read(uint8_t* image) {
  for (;;) {
    const Entry &first = entries_[0].newest(kJavaScript), &second = entries_[1].newest(kJavaScript);
    // The first lane may have overtaken in between, and would not announce an image that equals the second's.
    if (&entries_[0].newest(kJavaScript) != &first) continue;
    memcpy(image, (first.sequence > second.sequence ? first : second).image.data(), length_ + 1);
    return;
  }
}

}  // namespace profinet
