#include "receiver.h"

#include <algorithm>

namespace profinet {

Receiver::Receiver(const PacketSocket& socket, size_t lane, std::atomic<bool>* holding)
    : socket_(socket.fd()), lane_(lane), holding_(holding) {
  for (size_t i = 0; i < kBatch; i++) {
    vectors_[i] = {frames_[i], kMaxFrameBytes};
    msghdr& message = messages_[i].msg_hdr;
    message.msg_name = &addresses_[i];
    message.msg_namelen = sizeof(sockaddr_ll);
    message.msg_iov = &vectors_[i];
    message.msg_iovlen = 1;
    message.msg_control = &controls_[i];
    message.msg_controllen = sizeof(ControlBuffer);
  }
}

Receiver::Outcome Receiver::receiveBatch(const Roster::View& relations) {
  Outcome outcome;
  holding_[lane_] = true;
  const int count = recvmmsg(socket_, messages_, kBatch, 0, nullptr);
  outcome.frames = std::max(count, 0);
  outcome.more = count < 0 ? errno != EAGAIN : outcome.frames == kBatch;
  const Nanoseconds before = monotonicNow(), wall = wallNow(), now = monotonicNow();
  clock_.compare(before, wall, now);
  const bool shared = holding_[otherLane(lane_)];
  for (size_t i = 0; i < outcome.frames; i++) {
    msghdr& message = messages_[i].msg_hdr;
    const size_t length = messages_[i].msg_len;
    const uint8_t* frame = frames_[i];
    Relation* relation =
        length < kReceivedHeaderBytes ? nullptr : relations.receiverOf(addresses_[i].sll_ifindex, bigEndian16(frame + 14));
    if (relation) {
      const Nanoseconds arrival = clock_.arrivalOf(readFrameInfo(message).timestamp, now);
      outcome.raisedEvents |= relation->receive(frame, length, {lane_, arrival, now, shared});
      outcome.watchdog = std::min(outcome.watchdog, relation->watchdog());
    }
    message.msg_controllen = sizeof(ControlBuffer);
    message.msg_namelen = sizeof(sockaddr_ll);
  }
  holding_[lane_] = false;
  if (!outcome.more) clock_.drained();
  return outcome;
}

}  // namespace profinet
