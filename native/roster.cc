#include "roster.h"

#include <algorithm>

namespace profinet {
namespace {

uint64_t keyOf(int interface, uint16_t frameId) { return static_cast<uint64_t>(interface) << 16 | frameId; }

}  // namespace

Relation* Roster::View::receiverOf(int interface, uint16_t frameId) const {
  const uint64_t key = keyOf(interface, frameId);
  const Entry* found = std::partition_point(begin(), end(), [key](const Entry& entry) { return entry.key < key; });
  return found != end() && found->key == key ? found->relation : nullptr;
}

size_t Roster::add(std::unique_ptr<Relation> relation) {
  const size_t id = std::find(owned_, owned_ + kMaxRelations, nullptr) - owned_;
  if (id == kMaxRelations) fail("adding a relation", ENOSPC);
  owned_[id] = std::move(relation);
  listed_[id] = owned_[id].get();
  edition_++;
  return id;
}

void Roster::remove(size_t id) {
  if (!find(id)) return;
  listed_[id] = nullptr;
  removed_.push_back({++edition_, std::move(owned_[id])});
}

void Roster::tidy() {
  uint64_t seenByAll = editionSeen_[0];
  for (size_t lane = 1; lane < lanes_; lane++) seenByAll = std::min(seenByAll, editionSeen_[lane].load());
  while (!removed_.empty() && removed_.front().edition <= seenByAll) removed_.pop_front();
}

bool Roster::refresh(size_t lane, View& view) {
  const uint64_t edition = edition_;
  if (edition == editionSeen_[lane]) return false;
  view.size_ = 0;
  for (const auto& slot : listed_) {
    if (Relation* relation = slot) view.entries_[view.size_++] = {keyOf(relation->interface, relation->consumer.frameId), relation};
  }
  std::sort(view.entries_, view.entries_ + view.size_, [](const auto& a, const auto& b) { return a.key < b.key; });
  editionSeen_[lane] = edition;
  return true;
}

}  // namespace profinet
