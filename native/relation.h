// The cyclic frames to and from one peer. It knows neither sockets nor threads; the engine hands it the time.
#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <vector>

#include "posix.h"
#include "snapshots.h"

namespace profinet {

constexpr uint16_t kProfinetEtherType = 0x8892;
constexpr Nanoseconds kTick = 31250;
constexpr size_t kMaxDataBytes = 1440;
constexpr size_t kSentHeaderBytes = 20;      // two MACs, tag, EtherType, frame ID
constexpr size_t kReceivedHeaderBytes = 16;  // the kernel has removed the tag
constexpr size_t kTrailerBytes = 4;
constexpr size_t kHistogramBins = 24;
constexpr size_t kLanes = 2;  // threads that may send

// The data, followed by the data status byte.
using Image = std::array<uint8_t, kMaxDataBytes + 1>;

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
  kLastSend, kPeerNearMiss, kOwnNearMiss, kOwnNearMissTime,
  kHistogram, kStatisticCount = kHistogram + kHistogramBins
};

enum Event : uint32_t { kImageChanged = 1, kTimedOut = 2, kPeerWasLate = 4, kWeWereLate = 8 };

inline uint16_t bigEndian16(const uint8_t* bytes) { return static_cast<uint16_t>(bytes[0] << 8 | bytes[1]); }

class Relation {
 public:
  Relation(int interfaceIndex, ProviderSettings providerSettings, const ConsumerSettings& consumerSettings);

  const int interface;
  const ProviderSettings provider;
  const ConsumerSettings consumer;

  // For the JavaScript thread.
  void write(const uint8_t* image);
  void read(uint8_t* image);
  uint32_t takeEvents() { return events_.exchange(0); }
  int64_t statistic(int which) const { return statistics_[which].load(std::memory_order_relaxed); }

  // For any sending thread. Here and below, a bool says whether an event was raised.
  Nanoseconds nextSend() const { return nextSend_; }
  // The time of the cycle that is due, for the first thread that asks.
  std::optional<Nanoseconds> claimCycle(Nanoseconds now);
  uint8_t* buildFrame(size_t lane, Nanoseconds due, Nanoseconds applicationSilence);
  bool measureOwnGap(Nanoseconds now);
  size_t frameBytes() const { return kSentHeaderBytes + provider.length + kTrailerBytes; }
  void countSend(bool sent) { count(sent ? kSent : kLate); }

  // For the engine's first thread.
  void start(Nanoseconds now);
  Nanoseconds watchdog() const { return watchdog_; }
  bool receive(const uint8_t* frame, size_t length, Nanoseconds timestamp, Nanoseconds now);
  void forgiveStall(Nanoseconds now, Nanoseconds lateness);
  bool judge(Nanoseconds now);

 private:
  bool accepts(const uint8_t* frame, size_t length) const;
  bool measure(uint16_t counter, Nanoseconds timestamp);
  void note(int which, int64_t value) { statistics_[which].store(value, std::memory_order_relaxed); }
  void count(int which, int64_t amount = 1) { statistics_[which].fetch_add(amount, std::memory_order_relaxed); }
  int64_t raise(int which, int64_t value);

  Snapshots<Image, kLanes> outgoing_;
  Snapshots<Image, 1> incoming_;
  std::atomic<Nanoseconds> nextSend_{kNever};
  std::atomic<uint32_t> events_{0};
  std::atomic<int64_t> statistics_[kStatisticCount]{};

  std::array<uint8_t, kSentHeaderBytes + kMaxDataBytes + kTrailerBytes> frames_[kLanes]{};
  Image lastImage_{};
  Nanoseconds watchdog_ = kNever, lastArrival_ = 0;
  uint16_t lastCounter_ = 0;
  bool heard_ = false, forgiven_ = false, timedOut_ = false;
};

}  // namespace profinet
