// The relations in use. JavaScript changes them, and each thread follows in its own time, so there is no lock.
#pragma once

#include <deque>
#include <memory>

#include "relation.h"

namespace profinet {

constexpr size_t kMaxRelations = 1024;

class Roster {
 public:
  // One thread's list, by interface and received frame ID.
  class View {
   public:
    struct Entry {
      uint64_t key;
      Relation* relation;
    };

    const Entry* begin() const { return entries_; }
    const Entry* end() const { return entries_ + size_; }
    Relation* receiverOf(int interface, uint16_t frameId) const;

   private:
    friend Roster;
    Entry entries_[kMaxRelations]{};
    size_t size_ = 0;
  };

  explicit Roster(size_t lanes) : lanes_(lanes) {}

  // For the JavaScript thread.
  size_t add(std::unique_ptr<Relation> relation);
  void remove(size_t id);
  Relation* find(size_t id) const { return id < kMaxRelations ? owned_[id].get() : nullptr; }
  // Frees the removed relations that no thread lists any more.
  void tidy();

  // For a lane's thread. Returns whether the view has changed.
  bool refresh(size_t lane, View& view);

 private:
  struct Removed {
    uint64_t edition;
    std::unique_ptr<Relation> relation;
  };

  const size_t lanes_;
  std::unique_ptr<Relation> owned_[kMaxRelations];
  std::deque<Removed> removed_;
  std::atomic<Relation*> listed_[kMaxRelations]{};
  std::atomic<uint64_t> edition_{0}, editionSeen_[kLanes]{};
};

}  // namespace profinet
