#include "thread.h"

#include <pthread.h>
#include <sched.h>

#include <algorithm>

namespace profinet {
namespace {

cpu_set_t allowedCores() {
  cpu_set_t cores;
  check(sched_getaffinity(0, sizeof cores, &cores), "sched_getaffinity");
  return cores;
}

void setCores(std::thread& thread, const cpu_set_t& cores) {
  if (const int error = pthread_setaffinity_np(thread.native_handle(), sizeof cores, &cores)) fail("affinity", error);
}

}  // namespace

bool makeRealTime(std::thread& thread, int priority) {
  sched_param parameters{};
  parameters.sched_priority = priority;
  return priority > 0 && pthread_setschedparam(thread.native_handle(), SCHED_FIFO, &parameters) == 0;
}

int spareCore() {
  const cpu_set_t cores = allowedCores();
  int core = CPU_SETSIZE - 1;
  while (core >= 0 && !CPU_ISSET(core, &cores)) core--;
  return CPU_COUNT(&cores) > 1 ? core : -1;
}

void pinTo(std::thread& thread, int core) {
  cpu_set_t cores;
  CPU_ZERO(&cores);
  CPU_SET(core, &cores);
  setCores(thread, cores);
}

void pinAwayFrom(std::thread& thread, int core) {
  cpu_set_t cores = allowedCores();
  CPU_CLR(core, &cores);
  setCores(thread, cores);
}

void sleepUntil(Nanoseconds deadline, pollfd* sources, nfds_t count) {
  const timespec timeout = toTimespec(std::clamp<Nanoseconds>(deadline - monotonicNow(), 0, 60 * kSecond));
  if (ppoll(sources, count, &timeout, nullptr) > 0) return;
  for (nfds_t i = 0; i < count; i++) sources[i].revents = 0;
}

}  // namespace profinet
