#include "engine.h"

#include <linux/filter.h>
#include <pthread.h>

#include "thread.h"

namespace profinet {

Engine::Engine(const EngineSettings& settings)
    : settings_(settings),
      cores_(divideCores(settings.core)),
      lanes_(settings.secondThread && CPU_COUNT(&cores_[1]) > 0 ? 2 : 1) {
  const sock_filter dropAll = BPF_STMT(BPF_RET | BPF_K, 0);
  socket().setFilter(reinterpret_cast<const uint8_t*>(&dropAll), sizeof dropAll);
  socket().bind(0, kProfinetEtherType);
  if (settings_.lockMemory) {
    lockLibraries();
    lockBytes(this, sizeof *this);
  }
  try {
    for (size_t lane = 0; lane < lanes_; lane++) startThread(lane);
  } catch (...) {
    stopThreads();
    throw;
  }
}

Engine::~Engine() { stopThreads(); }

void Engine::startThread(size_t lane) {
  Worker& worker = workers_[lane].emplace(team_, lane, settings_.spinShare);
  std::thread& thread = threads_[lane] = std::thread([&worker] { worker.run(); });
  if (settings_.lockMemory) lockStack(thread);
  pthread_setname_np(thread.native_handle(), lane == 0 ? "profinet-cyclic" : "profinet-backup");
  realTime_ &= makeRealTime(thread, settings_.priority);
  if (lanes_ > 1 || settings_.core >= 0) pinTo(thread, cores_[lane]);
}

void Engine::stopThreads() {
  team_.stopping = true;
  wakeThreads();
  for (std::thread& thread : threads_) {
    if (thread.joinable()) thread.join();
  }
}

void Engine::wakeThreads() {
  for (auto& worker : workers_) {
    if (worker) worker->wake();
  }
}

size_t Engine::add(std::unique_ptr<Relation> added) {
  if (settings_.lockMemory) {
    lockBytes(added.get(), sizeof(Relation));
    lockBytes(added->queue.get(), sizeof(SendQueue));
  }
  team_.roster.tidy();
  const size_t id = team_.roster.add(std::move(added));
  const Relation& relation = *find(id);
  relation.queue->reserve(relation.frameBytes(), relation.provider.period);
  wakeThreads();
  return id;
}

void Engine::remove(size_t id) {
  const Relation* relation = find(id);
  if (!relation) return;
  relation->queue->release(relation->frameBytes(), relation->provider.period);
  team_.roster.remove(id);
  wakeThreads();
}

// `taskset -a` and a new cpuset give both threads the same cores, and then one stall would hit both.
void Engine::keepThreadsApart() {
  const cpu_set_t first = coresOf(threads_[0].native_handle()), second = coresOf(threads_[1].native_handle());
  if (!CPU_EQUAL(&first, &second) || CPU_COUNT(&first) < 2) return;
  const auto cores = divideCores(settings_.core >= 0 && CPU_ISSET(settings_.core, &first) ? settings_.core : -1, first);
  // This fails only if the cores have just changed again.
  for (size_t lane = 0; lane < kLanes; lane++) pthread_setaffinity_np(threads_[lane].native_handle(), sizeof(cpu_set_t), &cores[lane]);
}

void Engine::showLife() {
  const Nanoseconds now = monotonicNow(), before = team_.lastLife.exchange(now);
  team_.roster.tidy();
  if (lanes_ > 1 && now / kSecond != before / kSecond) keepThreadsApart();
}

void Engine::acknowledgeEvents() {
  team_.toJavaScript.clear();
  team_.notified = false;
}

}  // namespace profinet
