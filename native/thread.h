// Waiting precisely, and asking the scheduler for favours.
#pragma once

#include <poll.h>

#include <thread>

#include "posix.h"

namespace profinet {

// Returns whether the system granted it.
bool makeRealTime(std::thread& thread, int priority);

// The highest core that this process may use, or -1 if it has only one.
int spareCore();
void pinTo(std::thread& thread, int core);
void pinAwayFrom(std::thread& thread, int core);

// These keep memory from being paged out. mlockall would be simpler, but V8 aborts when its own pages are locked.
void lockBytes(const void* start, size_t length);
void lockStack(std::thread& thread);
void lockLibraries();

// Sleeps until the deadline, or until a source is readable.
void sleepUntil(Nanoseconds deadline, pollfd* sources, nfds_t count);

// Waits without giving the core up. It returns early when `done` says so.
template <typename Done>
void spinUntil(Nanoseconds deadline, Done done) {
  while (monotonicNow() < deadline && !done()) {
  }
}

}  // namespace profinet
