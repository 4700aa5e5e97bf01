// One thread's means of sending. Two of them may serve the same relations, and neither waits for the other.
#pragma once

#include "packet_socket.h"
#include "relation.h"

namespace profinet {

class Sender {
 public:
  struct Outcome {
    Nanoseconds nextSend = kNever;
    bool raisedEvents = false;
  };

  // `lane` is below kLanes, and is no other sender's.
  Sender(const PacketSocket& socket, size_t lane);

  Outcome sendDue(const std::vector<Relation*>& relations, Nanoseconds now, Nanoseconds lastLife);
  void rehearse(const std::vector<Relation*>& relations, Nanoseconds deadline);

 private:
  static constexpr size_t kBatch = 64;

  void sendBatch(size_t count, Nanoseconds builtAt);

  const int socket_;
  const size_t lane_;
  Relation* owners_[kBatch]{};
  mmsghdr messages_[kBatch]{};
  iovec vectors_[kBatch]{};
  sockaddr_ll addresses_[kBatch]{};
};

}  // namespace profinet
