#include "relation.h"

#include <algorithm>
#include <cstring>

namespace profinet {
namespace {

constexpr uint16_t kCounterWindow = 61440;
// The kernel's timer interrupt comes on whole milliseconds, and would delay a frame that is due then.
constexpr Nanoseconds kPastKernelTick = 190 * kMicrosecond;
constexpr uint8_t kDataValid = 0x04, kIgnore = 0x80;
constexpr Nanoseconds kForgiven = 1;

uint64_t sourceOf(const uint8_t* frame) {
  uint64_t mac = 0;
  for (int at = 6; at < 12; at++) mac = mac << 8 | frame[at];
  return mac;
}

}  // namespace

Relation::Relation(int interfaceIndex, std::shared_ptr<SendQueue> sendQueue, ProviderSettings providerSettings,
                   const ConsumerSettings& consumerSettings)
    : interface(interfaceIndex), queue(std::move(sendQueue)), provider(std::move(providerSettings)), consumer(consumerSettings) {
  const auto inside = [this](uint16_t offset) { return offset < provider.length; };
  if (provider.length > kMaxDataBytes || consumer.length > kMaxDataBytes || provider.period < kTick ||
      consumer.period < kTick || provider.offset < 0 || provider.shift < 0 || consumer.hold < kTick ||
      !std::all_of(provider.statusOffsets.begin(), provider.statusOffsets.end(), inside)) {
    fail("relation settings", EINVAL);
  }
  for (auto& frame : frames_) std::copy(provider.header.begin(), provider.header.end(), frame.begin());
}

void Relation::write(const uint8_t* image) {
  memcpy(outgoing_.draft().data(), image, provider.length + 1);
  outgoing_.publish();
}

// All relations count from the same zero, so that equal phases fall into one batch.
void Relation::start(Nanoseconds now) {
  Nanoseconds unstarted = kUnstarted;
  if (nextSend_ != unstarted) return;
  const Nanoseconds cycleStart = now - (now - provider.offset - provider.shift - kPastKernelTick) % provider.period;
  raise(kLastSend, cycleStart);
  nextSend_.compare_exchange_strong(unstarted, cycleStart + provider.period);
}

Nanoseconds Relation::nextSendAfter(Nanoseconds time) const {
  const Nanoseconds next = nextSend_;
  return next > time ? next : time - (time - next) % provider.period + provider.period;
}

// Cycles that have passed are skipped, never sent in a burst. The counter shows the gap.
std::optional<Nanoseconds> Relation::claimCycle(Nanoseconds now) {
  Nanoseconds next = nextSend_;
  if (now < next) return std::nullopt;
  const int64_t skipped = (now - next) / provider.period;
  const Nanoseconds due = next + skipped * provider.period;
  if (!nextSend_.compare_exchange_strong(next, due + provider.period)) return std::nullopt;
  if (skipped > 0) count(kLate, skipped);
  return due;
}

std::optional<Relation::OwnGap> Relation::countSent(Nanoseconds now) {
  count(kSent);
  const Nanoseconds gap = now - raise(kLastSend, now);
  raise(kLongestOwnGap, gap);
  const bool refused = statistic(kRefusing) && statistics_[kRefusing].exchange(0);
  if (gap - provider.period < consumer.warningGap - consumer.period) return std::nullopt;
  return OwnGap{gap, refused};
}

void Relation::countUnsent(bool refused) {
  count(kLate);
  if (refused) note(kRefusing, 1);
}

void Relation::reportOwnGap(Nanoseconds now, Nanoseconds gap, Delay delay) {
  note(kOwnNearMiss, gap);
  note(kOwnNearMissTime, now);
  note(kOwnNearMissDelay, static_cast<int>(delay));
  events_ |= kWeWereLate;
}

uint8_t* Relation::buildFrame(size_t lane, Nanoseconds due, Nanoseconds applicationSilence) {
  const Image& image = outgoing_.newest(lane);
  uint8_t* data = frames_[lane].data() + kSentHeaderBytes;
  memcpy(data, image.data(), provider.length);
  if (applicationSilence >= provider.applicationTimeout) {
    for (const uint16_t offset : provider.statusOffsets) data[offset] = provider.staleStatus;
  }
  const int64_t counter = (due - provider.shift - kPastKernelTick) / kTick;
  uint8_t* trailer = data + provider.length;
  trailer[0] = static_cast<uint8_t>(counter >> 8);
  trailer[1] = static_cast<uint8_t>(counter);
  trailer[2] = image[provider.length];
  return frames_[lane].data();
}

bool Relation::wellFormed(const uint8_t* frame, size_t length) const {
  if (length != kReceivedHeaderBytes + consumer.length + kTrailerBytes) return false;
  const uint8_t* trailer = frame + length - kTrailerBytes;
  return (trailer[2] & (kDataValid | kIgnore)) == kDataValid && trailer[3] == 0;
}

bool Relation::measure(Inbox::Mark before, uint16_t counter, const Reception& reception) {
  count(kReceived);
  const Nanoseconds interval = std::max<Nanoseconds>(reception.arrival - raiseTo(lastArrival_, reception.arrival), 0);
  if (before.sequence == 0) return false;
  count(kIntervalSum, interval);
  const int64_t missed = static_cast<uint16_t>(counter - before.counter) * kTick / consumer.period - 1;
  // The frames in between may be in the other lane's hands.
  if (missed > 0 && reception.shared) return false;

  const auto& edges = consumer.histogramEdges;
  count(kHistogram + static_cast<int>(std::upper_bound(edges.begin(), edges.end(), interval) - edges.begin()));
  if (missed > 0) count(kMissed, missed);
  raise(kLongestGap, interval);
  if (interval < consumer.warningGap) return false;
  note(kPeerNearMiss, interval);
  events_ |= kPeerWasLate;
  return true;
}

// A peer that still sends a whole watchdog after our gap has not dropped us for it.
void Relation::forgetSurvivedGap(Nanoseconds arrival) {
  Nanoseconds ended = statistic(kOwnNearMissTime);
  if (ended != 0 && arrival - ended > consumer.hold) statistics_[kOwnNearMissTime].compare_exchange_strong(ended, 0);
}

bool Relation::receive(const uint8_t* frame, size_t length, const Reception& reception) {
  // As good as none of these pass the kernel's filter, so they are not counted.
  if (length < kReceivedHeaderBytes || sourceOf(frame) < consumer.firstSource || sourceOf(frame) > consumer.lastSource) return false;
  if (watchdog_ == kNever || !wellFormed(frame, length)) {
    count(kRejected);
    return false;
  }
  const uint8_t* data = frame + kReceivedHeaderBytes;
  const uint8_t* trailer = data + consumer.length;
  const uint16_t counter = bigEndian16(trailer);
  Inbox::Mark before = inbox_.last();
  do {
    if (before.sequence == 0) continue;
    // This thread stalled with the frame in hand. By now its counter might even pass for a new one.
    const bool overtaken = before.lane != reception.lane && reception.arrival < lastArrival_;
    const auto step = static_cast<uint16_t>(counter - before.counter);
    if (overtaken || step == 0 || step > kCounterWindow) {
      count(overtaken ? kReceived : kRejected);
      return false;
    }
  } while (!inbox_.admit(before, reception.lane, counter));

  // After a long stall of ours the queue holds only the oldest frames, which say nothing of a silence since.
  const Nanoseconds heard = std::max(reception.arrival, reception.now - consumer.period / 2);
  // Data that has waited for longer than it may be held is no news. A run of such frames winds the watchdog only once.
  const bool outdated = reception.now - reception.arrival > consumer.hold;
  const bool stillOutdated = outdated_.exchange(outdated, std::memory_order_relaxed) && outdated;
  if (!stillOutdated) raiseTo(watchdog_, (heard + consumer.hold) & ~kForgiven);
  const bool nearMiss = measure(before, counter, reception);
  forgetSurvivedGap(reception.arrival);
  if (outdated) {
    inbox_.withhold(reception.lane);
    return nearMiss;
  }
  if (!inbox_.deliver(before, reception.lane, data, trailer[2])) return nearMiss;
  events_ |= kImageChanged;
  return true;
}

Nanoseconds Relation::watchdog() const {
  const Nanoseconds watchdog = watchdog_;
  return watchdog == kUnarmed ? kNever : watchdog;
}

// What stalled us may also have held up the driver, or a peer on this machine. Time in which we could not
// listen is not counted against the peer, once for each silence.
void Relation::forgiveStall(Nanoseconds now, Nanoseconds lateness) {
  Nanoseconds watchdog = watchdog_;
  if (watchdog == kUnarmed || watchdog & kForgiven || lateness < consumer.period / 2) return;
  const Nanoseconds extended = std::clamp(now + consumer.hold, watchdog, watchdog + lateness);
  watchdog_.compare_exchange_strong(watchdog, extended | kForgiven);
}

bool Relation::judge(Nanoseconds now) {
  Nanoseconds watchdog = watchdog_;
  if (watchdog == kUnarmed || now < watchdog || !watchdog_.compare_exchange_strong(watchdog, kNever)) return false;
  // Falling silent tells the peer, even while JavaScript is too busy to send the abort.
  nextSend_ = kNever;
  events_ |= kTimedOut;
  return true;
}

}  // namespace profinet
