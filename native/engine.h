// Sends, receives and watches the cyclic frames of every relation on one interface, on a thread of its own.
// That thread never allocates, logs or waits for JavaScript. The public methods are for the JavaScript thread.
#pragma once

#include <memory>
#include <thread>

#include "packet_socket.h"
#include "relation.h"

namespace profinet {

constexpr size_t kMaxRelations = 1024;

struct EngineSettings {
  int priority;  // for SCHED_FIFO; 0 leaves the thread as it is
  Nanoseconds applicationTimeout;
};

class Engine {
 public:
  explicit Engine(const EngineSettings& settings);
  ~Engine();

  PacketSocket& socket() { return socket_; }
  bool realTime() const { return realTime_; }

  size_t add(std::unique_ptr<Relation> relation);
  void remove(size_t id);
  Relation* find(size_t id);
  void showLife() { lastLife_.store(monotonicNow(), std::memory_order_relaxed); }

  // Readable when relations have events. Acknowledge first, then take them.
  int eventFd() const { return toJavaScript_.get(); }
  void acknowledgeEvents();

 private:
  static constexpr size_t kBatch = 64;

  // JavaScript moves a slot from free to starting, and on to closing. The thread makes the other two moves.
  enum class SlotState : uint32_t { kFree, kStarting, kRunning, kClosing };
  struct Slot {
    std::atomic<SlotState> state{SlotState::kFree};
    std::unique_ptr<Relation> relation;
  };

  void run();
  void applyChanges();
  void sendDue();
  void sendBatch(size_t count);
  bool receiveBatch();
  void judgeWatchdogs(Nanoseconds now);
  void notify();
  void sleep();
  void requestAttention();

  const EngineSettings settings_;
  PacketSocket socket_;
  Descriptor toThread_, toJavaScript_;
  bool realTime_ = false;

  Slot slots_[kMaxRelations];
  std::atomic<bool> changed_{false}, stopping_{false}, notified_{false};
  std::atomic<Nanoseconds> lastLife_{monotonicNow()};

  // The thread's own.
  std::vector<Relation*> running_;
  std::vector<Relation*> byFrameId_;
  std::vector<uint16_t> listedFrameIds_;
  Nanoseconds nextSend_ = kNever, nextWatchdog_ = kNever, expectedAwake_ = kNever;
  bool eventsRaised_ = false;
  Relation* senders_[kBatch]{};
  mmsghdr sendMessages_[kBatch]{}, receiveMessages_[kBatch]{};
  iovec sendVectors_[kBatch]{}, receiveVectors_[kBatch]{};
  ControlBuffer controls_[kBatch]{};
  uint8_t frames_[kBatch][kMaxFrameBytes]{};

  std::thread thread_;
};

}  // namespace profinet
