// Sends, receives and watches the cyclic frames of many relations, on any interfaces, on a thread of its own.
// That thread never allocates, logs or waits for JavaScript. The public methods are for the JavaScript thread.
#pragma once

#include <memory>
#include <mutex>
#include <thread>

#include "packet_socket.h"
#include "relation.h"
#include "sender.h"

namespace profinet {

constexpr size_t kMaxRelations = 1024;

struct EngineSettings {
  int priority;      // for SCHED_FIFO; 0 leaves the threads as they are
  int core;          // -1 for any
  Nanoseconds lead;  // how early the thread wakes, to spin for the rest of the time...
  double spinShare;  // ...but at most this share of the time since it last sent
  bool backup;       // a second thread, on another core, sends when the first is late
  bool lockMemory;   // what the threads touch stays in memory
};

class Engine {
 public:
  explicit Engine(const EngineSettings& settings);
  ~Engine();

  // It hears nothing until its filter is set.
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

  void startThreads();
  void stopThreads();
  void requestAttention();
  void run();
  void runBackup();
  void serve();
  void wait();
  Nanoseconds spinStartFor(Nanoseconds deadline) const;
  void applyChanges();
  void sendDue();
  Nanoseconds sendWith(Sender& sender, Nanoseconds now);
  bool receiveBatch();
  Relation* receiverOf(int interface, uint16_t frameId) const;
  void judgeWatchdogs(Nanoseconds now);
  void notify();

  const EngineSettings settings_;
  PacketSocket socket_;
  Descriptor toThread_, toBackup_, toJavaScript_;
  bool realTime_ = false;

  Slot slots_[kMaxRelations];
  std::atomic<bool> changed_{false}, stopping_{false}, notified_{false};
  std::atomic<Nanoseconds> lastLife_{monotonicNow()}, nextSend_{kNever}, lastSend_{0};

  Sender sender_{socket_, 0}, backupSender_{socket_, 1};

  // By interface and received frame ID. The first thread changes it, and so reads it without the lock.
  std::vector<Relation*> running_;
  std::mutex runningLock_;

  // The first thread's own.
  mmsghdr receiveMessages_[kBatch]{};
  iovec receiveVectors_[kBatch]{};
  sockaddr_ll receiveAddresses_[kBatch]{};
  ControlBuffer controls_[kBatch]{};
  uint8_t frames_[kBatch][kMaxFrameBytes]{};
  bool eventsRaised_ = false;
  Nanoseconds nextWatchdog_ = kNever, expectedAwake_ = kNever, lastReceive_ = 0, listenFrom_ = 0;

  std::thread thread_, backup_;
};

}  // namespace profinet
