// Waiting precisely, and asking the scheduler for favours.
#pragma once

#include <poll.h>
#include <pthread.h>
#include <sched.h>

#include <array>
#include <thread>

#include "posix.h"

namespace profinet {

// Returns whether the system granted it.
bool makeRealTime(std::thread& thread, int priority);

cpu_set_t coresOf(pthread_t thread);
// Two sets of cores with none in common. The first is `firstCore`, unless that is -1.
// The second is empty if no core is left for it.
std::array<cpu_set_t, 2> divideCores(int firstCore, const cpu_set_t& cores = coresOf(pthread_self()));
void pinTo(std::thread& thread, const cpu_set_t& cores);

// These keep memory from being paged out. mlockall would be simpler, but V8 aborts when its own pages are locked.
void lockBytes(const void* start, size_t length);
void lockStack(std::thread& thread);
void lockLibraries();

// Sleeps until the deadline, or until a source is readable.
void sleepUntil(Nanoseconds deadline, pollfd* sources, nfds_t count);

// Waits without giving the core up.
inline void spinUntil(Nanoseconds deadline) {
  while (monotonicNow() < deadline) {
  }
}

}  // namespace profinet
