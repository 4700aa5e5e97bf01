// The cyclic frames to and from one peer. Any of the engine's threads may do any step, even at once, and none waits.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "delay.h"
#include "inbox.h"
#include "send_queue.h"

namespace profinet {

constexpr uint16_t kProfinetEtherType = 0x8892;
constexpr Nanoseconds kTick = 31250;
constexpr size_t kSentHeaderBytes = 20;      // two MACs, tag, EtherType, frame ID
constexpr size_t kReceivedHeaderBytes = 16;  // the kernel has removed the tag
constexpr size_t kTrailerBytes = 4;
constexpr size_t kHistogramBins = 24;

struct ProviderSettings {
  std::array<uint8_t, kSentHeaderBytes> header;
  size_t length;
  Nanoseconds period, offset, shift;
  Nanoseconds applicationTimeout;
  std::vector<uint16_t> statusOffsets;
  uint8_t staleStatus;
};

struct ConsumerSettings {
  uint16_t frameId;
  uint64_t firstSource, lastSource;
  size_t length;
  Nanoseconds period, hold;
  Nanoseconds warningGap;  // a gap this long, the peer's or our own, is a near miss
  std::array<Nanoseconds, kHistogramBins - 1> histogramEdges;
};

// In the order of STATISTICS in the TypeScript wrapper.
enum Statistic {
  kSent, kLate, kReceived, kMissed, kRejected, kIntervalSum, kLongestGap, kLongestOwnGap,
  kLastSend, kPeerNearMiss, kOwnNearMiss, kOwnNearMissTime, kOwnNearMissDelay, kRefusing,
  kHistogram, kStatisticCount = kHistogram + kHistogramBins
};

enum Event : uint32_t { kImageChanged = 1, kTimedOut = 2, kPeerWasLate = 4, kWeWereLate = 8 };

inline uint16_t bigEndian16(const uint8_t* bytes) { return static_cast<uint16_t>(bytes[0] << 8 | bytes[1]); }

// How a frame has reached us.
struct Reception {
  size_t lane;
  Nanoseconds arrival, now;
  bool shared;  // the other lane may hold earlier frames
};

class Relation {
 public:
  struct OwnGap {
    Nanoseconds gap;
    bool refused;  // the interface did not take our frames
  };

  Relation(int interfaceIndex, std::shared_ptr<SendQueue> sendQueue, ProviderSettings providerSettings,
           const ConsumerSettings& consumerSettings);

  const int interface;
  const std::shared_ptr<SendQueue> queue;
  const ProviderSettings provider;
  const ConsumerSettings consumer;

  // For the JavaScript thread.
  void write(const uint8_t* image);
  void read(uint8_t* image) { inbox_.read(image); }
  uint32_t takeEvents() { return events_.load() ? events_.exchange(0) : 0; }
  int64_t statistic(int which) const { return statistics_[which].load(std::memory_order_relaxed); }

  // Sending. Only the first call of `start` counts.
  void start(Nanoseconds now);
  Nanoseconds nextSend() const { return nextSend_; }
  Nanoseconds nextSendAfter(Nanoseconds time) const;
  // The time of the cycle that is due, for the first thread that asks.
  std::optional<Nanoseconds> claimCycle(Nanoseconds now);
  uint8_t* buildFrame(size_t lane, Nanoseconds due, Nanoseconds applicationSilence);
  size_t frameBytes() const { return kSentHeaderBytes + provider.length + kTrailerBytes; }
  // Returns the gap before this frame, if that was a near miss.
  std::optional<OwnGap> countSent(Nanoseconds now);
  void countUnsent(bool refused);
  void reportOwnGap(Nanoseconds now, Nanoseconds gap, Delay delay);

  // Receiving. A bool says whether an event was raised.
  bool receive(const uint8_t* frame, size_t length, const Reception& reception);
  Nanoseconds watchdog() const;
  void forgiveStall(Nanoseconds now, Nanoseconds lateness);
  bool judge(Nanoseconds now);

 private:
  static constexpr Nanoseconds kUnstarted = kNever - 1, kUnarmed = 0;

  bool wellFormed(const uint8_t* frame, size_t length) const;
  bool measure(Inbox::Mark before, uint16_t counter, const Reception& reception);
  void forgetSurvivedGap(Nanoseconds arrival);
  void note(int which, int64_t value) { statistics_[which].store(value, std::memory_order_relaxed); }
  void count(int which, int64_t amount = 1) { statistics_[which].fetch_add(amount, std::memory_order_relaxed); }
  int64_t raise(int which, int64_t value) { return raiseTo(statistics_[which], value); }

  std::atomic<Nanoseconds> nextSend_{kUnstarted};
  // kNever once it has expired. Its lowest bit says that a stall was forgiven, so that both change in one step.
  std::atomic<Nanoseconds> watchdog_{kUnarmed};
  std::atomic<Nanoseconds> lastArrival_{0};
  std::atomic<bool> outdated_{false};  // the last frame was
  std::atomic<uint32_t> events_{0};
  std::atomic<int64_t> statistics_[kStatisticCount]{};

  Inbox inbox_{consumer.length};
  Snapshots<Image, kLanes> outgoing_;
  std::array<uint8_t, kSentHeaderBytes + kMaxDataBytes + kTrailerBytes> frames_[kLanes]{};
};

}  // namespace profinet
