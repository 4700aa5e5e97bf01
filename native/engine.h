// Sends, receives and watches the cyclic frames of many relations, on any interfaces, on threads of its own.
// Those never allocate, log, lock or wait for JavaScript. The public methods are for the JavaScript thread.
#pragma once

#include <sched.h>

#include <thread>

#include "worker.h"

namespace profinet {

struct EngineSettings {
  int priority;       // for SCHED_FIFO; 0 leaves the threads as they are
  int core;           // for the first thread; -1 for any
  double spinShare;   // the most of the time that is spent spinning towards deadlines
  bool secondThread;  // where there is a second core
  bool lockMemory;    // what the threads touch stays in memory
};

class Engine {
 public:
  explicit Engine(const EngineSettings& settings);
  ~Engine();

  // It hears nothing until its filter is set.
  PacketSocket& socket() { return team_.socket; }
  bool realTime() const { return realTime_; }

  size_t add(std::unique_ptr<Relation> relation);
  void remove(size_t id);
  Relation* find(size_t id) const { return team_.roster.find(id); }
  void showLife();

  // Readable when relations have events. Acknowledge first, then take them.
  int eventFd() const { return team_.toJavaScript.fd(); }
  void acknowledgeEvents();

 private:
  void startThread(size_t lane);
  void keepThreadsApart();
  void stopThreads();
  void wakeThreads();

  const EngineSettings settings_;
  const std::array<cpu_set_t, kLanes> cores_;
  const size_t lanes_;
  bool realTime_ = true;
  Team team_{lanes_};
  std::optional<Worker> workers_[kLanes];
  std::thread threads_[kLanes];
};

}  // namespace profinet
