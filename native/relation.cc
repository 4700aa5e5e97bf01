#include "relation.h"

#include <algorithm>
#include <cstring>

namespace profinet {
namespace {

constexpr uint16_t kCounterWindow = 61440;
// The kernel's timer interrupt comes on whole milliseconds, and would delay a frame that is due then.
constexpr Nanoseconds kPastKernelTick = 190 * kMicrosecond;
constexpr uint8_t kDataValid = 0x04, kIgnore = 0x80;

uint64_t sourceOf(const uint8_t* frame) {
  uint64_t mac = 0;
  for (int at = 6; at < 12; at++) mac = mac << 8 | frame[at];
  return mac;
}

}  // namespace

Relation::Relation(int interfaceIndex, ProviderSettings providerSettings, const ConsumerSettings& consumerSettings)
    : interface(interfaceIndex), provider(std::move(providerSettings)), consumer(consumerSettings) {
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

void Relation::read(uint8_t* image) { memcpy(image, incoming_.newest(0).data(), consumer.length + 1); }

// All relations count from the same zero, so that equal phases fall into one batch.
void Relation::start(Nanoseconds now) {
  nextSend_ = now - (now - provider.offset - provider.shift - kPastKernelTick) % provider.period + provider.period;
  note(kLastSend, nextSend_ - provider.period);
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

// Returns the value from before.
int64_t Relation::raise(int which, int64_t value) {
  int64_t before = statistic(which);
  while (before < value && !statistics_[which].compare_exchange_weak(before, value, std::memory_order_relaxed)) {
  }
  return before;
}

bool Relation::measureOwnGap(Nanoseconds now) {
  const Nanoseconds gap = now - raise(kLastSend, now);
  raise(kLongestOwnGap, gap);
  if (gap - provider.period < consumer.warningGap - consumer.period) return false;
  note(kOwnNearMiss, gap);
  note(kOwnNearMissTime, now);
  events_ |= kWeWereLate;
  return true;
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

bool Relation::accepts(const uint8_t* frame, size_t length) const {
  if (timedOut_ || length != kReceivedHeaderBytes + consumer.length + kTrailerBytes) return false;
  const uint64_t source = sourceOf(frame);
  const uint8_t* trailer = frame + length - kTrailerBytes;
  const uint16_t step = static_cast<uint16_t>(bigEndian16(trailer) - lastCounter_);
  return source >= consumer.firstSource && source <= consumer.lastSource &&
         (trailer[2] & (kDataValid | kIgnore)) == kDataValid && trailer[3] == 0 &&
         (!heard_ || (step >= 1 && step <= kCounterWindow));
}

bool Relation::measure(uint16_t counter, Nanoseconds timestamp) {
  const Nanoseconds advance = static_cast<uint16_t>(counter - lastCounter_) * kTick;
  const Nanoseconds interval = std::max<Nanoseconds>(timestamp - lastArrival_, 0);
  count(kReceived);
  lastCounter_ = counter;
  lastArrival_ = timestamp;
  if (!std::exchange(heard_, true)) return false;

  const auto& edges = consumer.histogramEdges;
  count(kHistogram + static_cast<int>(std::upper_bound(edges.begin(), edges.end(), interval) - edges.begin()));
  count(kMissed, std::max<int64_t>(advance / consumer.period - 1, 0));
  count(kIntervalSum, interval);
  raise(kLongestGap, interval);
  if (interval < consumer.warningGap) return false;
  note(kPeerNearMiss, interval);
  events_ |= kPeerWasLate;
  return true;
}

bool Relation::receive(const uint8_t* frame, size_t length, Nanoseconds timestamp, Nanoseconds now) {
  if (!accepts(frame, length)) {
    count(kRejected);
    return false;
  }
  const uint8_t* data = frame + kReceivedHeaderBytes;
  const uint8_t* trailer = data + consumer.length;
  const bool nearMiss = measure(bigEndian16(trailer), timestamp);
  // From now, not from the timestamp: after a long stall of ours, the queue holds only the oldest frames.
  watchdog_ = now + consumer.hold;
  forgiven_ = false;

  if (lastImage_[consumer.length] == trailer[2] && memcmp(lastImage_.data(), data, consumer.length) == 0) return nearMiss;
  memcpy(lastImage_.data(), data, consumer.length);
  lastImage_[consumer.length] = trailer[2];
  memcpy(incoming_.draft().data(), lastImage_.data(), consumer.length + 1);
  incoming_.publish();
  events_ |= kImageChanged;
  return true;
}

// What stalled us may also have held up the driver, or a peer on this machine. Time in which we could not
// listen is not counted against the peer, once for each silence.
void Relation::forgiveStall(Nanoseconds now, Nanoseconds lateness) {
  if (watchdog_ == kNever || forgiven_ || lateness < consumer.period / 2) return;
  forgiven_ = true;
  watchdog_ = std::min(watchdog_ + lateness, now + consumer.hold);
}

bool Relation::judge(Nanoseconds now) {
  if (now < watchdog_) return false;
  // Falling silent tells the peer, even while JavaScript is too busy to send the abort.
  timedOut_ = true;
  watchdog_ = nextSend_ = kNever;
  events_ |= kTimedOut;
  return true;
}

}  // namespace profinet
