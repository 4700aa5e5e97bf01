#include "sender.h"

#include <arpa/inet.h>

#include <algorithm>

namespace profinet {
namespace {

// After 128 ms, an overtaken frame's counter would pass for a new one, and bring old data back.
constexpr Nanoseconds kMaxFrameAge = kSecond / 10;

}  // namespace

Sender::Sender(const PacketSocket& socket, size_t lane) : socket_(socket.fd()), lane_(lane) {
  for (size_t i = 0; i < kBatch; i++) {
    addresses_[i].sll_family = AF_PACKET;
    addresses_[i].sll_protocol = htons(kProfinetEtherType);
    msghdr& message = messages_[i].msg_hdr;
    message.msg_name = &addresses_[i];
    message.msg_namelen = sizeof(sockaddr_ll);
    message.msg_iov = &vectors_[i];
    message.msg_iovlen = 1;
  }
}

Sender::Outcome Sender::sendDue(const std::vector<Relation*>& relations, Nanoseconds now, Nanoseconds lastLife) {
  Outcome outcome;
  size_t count = 0;
  for (Relation* relation : relations) {
    if (const auto due = relation->claimCycle(now)) {
      owners_[count] = relation;
      addresses_[count].sll_ifindex = relation->interface;
      vectors_[count] = {relation->buildFrame(lane_, *due, now - lastLife), relation->frameBytes()};
      outcome.raisedEvents |= relation->measureOwnGap(now);
      if (++count == kBatch) sendBatch(std::exchange(count, 0), now);
    }
    outcome.nextSend = std::min(outcome.nextSend, relation->nextSend());
  }
  sendBatch(count, now);
  return outcome;
}

// After a sleep the caches are cold, by a varying amount. A dry run warms our code and the kernel's: the frame
// that it offers is empty, and is refused.
void Sender::rehearse(const std::vector<Relation*>& relations, Nanoseconds deadline) {
  for (Relation* relation : relations) {
    if (relation->nextSend() > deadline) continue;
    vectors_[0] = {relation->buildFrame(lane_, deadline, 0), 0};
    addresses_[0].sll_ifindex = relation->interface;
    sendmmsg(socket_, messages_, 1, 0);
    return;
  }
}

void Sender::sendBatch(size_t count, Nanoseconds builtAt) {
  for (size_t done = 0; done < count;) {
    const bool fresh = monotonicNow() - builtAt < kMaxFrameAge;
    const int sent = fresh ? sendmmsg(socket_, messages_ + done, static_cast<unsigned>(count - done), 0) : 0;
    // A frame that fails, as it does while the link is down, must not hold back the others.
    for (int i = 0; i < std::max(sent, 1); i++) owners_[done++]->countSend(sent > 0);
  }
}

}  // namespace profinet
