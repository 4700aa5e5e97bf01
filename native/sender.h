// One thread's means of sending. Two of them may serve the same relations, and neither waits for the other.
#pragma once

#include <linux/if_packet.h>

#include "roster.h"

namespace profinet {

class Sender {
 public:
  // `lane` is no other sender's.
  Sender(size_t lane, const DelayProbe& probe);

  // Returns whether an event was raised.
  bool sendDue(const Roster::View& relations, Nanoseconds now, Nanoseconds lastLife);
  void rehearse(const Roster::View& relations, Nanoseconds deadline);

 private:
  static constexpr size_t kBatch = 64;

  void sendBatch(Nanoseconds builtAt);
  void countSent(Relation& relation, Nanoseconds now);

  const size_t lane_;
  const DelayProbe& probe_;

  // Of the present call of sendDue.
  SendQueue* queue_ = nullptr;
  size_t count_ = 0;
  std::optional<Delay> delay_;

  Relation* owners_[kBatch]{};
  mmsghdr messages_[kBatch]{};
  iovec vectors_[kBatch]{};
  sockaddr_ll addresses_[kBatch]{};
};

}  // namespace profinet
