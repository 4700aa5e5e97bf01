#include "sender.h"

#include <arpa/inet.h>

#include <algorithm>

namespace profinet {
namespace {

// After 128 ms, an overtaken frame's counter would pass for a new one, and bring old data back.
constexpr Nanoseconds kMaxFrameAge = 100 * kMillisecond;

}  // namespace

Sender::Sender(size_t lane, const DelayProbe& probe) : lane_(lane), probe_(probe) {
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

bool Sender::sendDue(const Roster::View& relations, Nanoseconds now, Nanoseconds lastLife) {
  queue_ = nullptr;
  delay_.reset();
  bool open = false;
  for (const auto& [key, relation] : relations) {
    const auto due = relation->claimCycle(now);
    if (!due) continue;
    if (relation->queue.get() != queue_ || count_ == kBatch) sendBatch(now);
    if (relation->queue.get() != queue_) open = (queue_ = relation->queue.get())->open(now);
    if (!open) {
      relation->countUnsent(true);
      continue;
    }
    owners_[count_] = relation;
    addresses_[count_].sll_ifindex = relation->interface;
    vectors_[count_++] = {relation->buildFrame(lane_, *due, now - lastLife), relation->frameBytes()};
  }
  sendBatch(now);
  return delay_.has_value();
}

// After a sleep the caches are cold, by a varying amount. A dry run warms our code and the kernel's: the frame
// that it offers is empty, and is refused.
void Sender::rehearse(const Roster::View& relations, Nanoseconds deadline) {
  for (const auto& [key, relation] : relations) {
    if (relation->nextSend() > deadline) continue;
    vectors_[0] = {relation->buildFrame(lane_, deadline, 0), 0};
    addresses_[0].sll_ifindex = relation->interface;
    relation->queue->send(messages_, 1, deadline);
    return;
  }
}

void Sender::sendBatch(Nanoseconds builtAt) {
  const size_t count = std::exchange(count_, 0);
  Nanoseconds now = count > 0 ? monotonicNow() : 0;
  for (size_t done = 0; done < count;) {
    const bool fresh = now - builtAt < kMaxFrameAge;
    const size_t sent = fresh ? queue_->send(messages_ + done, count - done, now) : 0;
    now = monotonicNow();
    for (size_t i = 0; i < sent; i++) countSent(*owners_[done++], now);
    // A frame that fails, as it does while the link is down, must not hold back the others.
    if (sent == 0) owners_[done++]->countUnsent(fresh);
  }
}

void Sender::countSent(Relation& relation, Nanoseconds now) {
  const auto nearMiss = relation.countSent(now);
  if (!nearMiss) return;
  if (!delay_) delay_ = probe_.explain(nearMiss->gap - relation.provider.period);
  relation.reportOwnGap(now, nearMiss->gap, nearMiss->refused ? Delay::kSendQueue : *delay_);
}

}  // namespace profinet
