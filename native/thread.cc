#include "thread.h"

#include <link.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstring>

namespace profinet {

bool makeRealTime(std::thread& thread, int priority) {
  sched_param parameters{};
  parameters.sched_priority = priority;
  return priority > 0 && pthread_setschedparam(thread.native_handle(), SCHED_FIFO, &parameters) == 0;
}

cpu_set_t coresOf(pthread_t thread) {
  cpu_set_t cores;
  if (const int error = pthread_getaffinity_np(thread, sizeof cores, &cores)) fail("affinity", error);
  return cores;
}

std::array<cpu_set_t, 2> divideCores(int firstCore, const cpu_set_t& cores) {
  cpu_set_t first, second = cores;
  CPU_ZERO(&first);
  const auto move = [&](int core) {
    CPU_SET(core, &first);
    CPU_CLR(core, &second);
  };
  if (firstCore >= 0) move(firstCore);
  // From the top, since core 0 has most of the interrupts.
  for (int core = CPU_SETSIZE - 1; firstCore < 0 && CPU_COUNT(&first) < CPU_COUNT(&second); core--) {
    if (CPU_ISSET(core, &second)) move(core);
  }
  return {first, second};
}

void pinTo(std::thread& thread, const cpu_set_t& cores) {
  if (const int error = pthread_setaffinity_np(thread.native_handle(), sizeof cores, &cores)) fail("affinity", error);
}

void lockBytes(const void* start, size_t length) {
  // Past RLIMIT_MEMLOCK the kernel says ENOMEM, but what is missing is the capability.
  if (mlock(start, length) != 0) fail("mlock", errno == ENOMEM ? EPERM : errno);
}

void lockStack(std::thread& thread) {
  constexpr size_t kUsedBytes = 128 * 1024;
  pthread_attr_t attributes;
  void* bottom;
  size_t size;
  if (const int error = pthread_getattr_np(thread.native_handle(), &attributes)) fail("finding the stack", error);
  pthread_attr_getstack(&attributes, &bottom, &size);
  pthread_attr_destroy(&attributes);
  const size_t used = std::min(size, kUsedBytes);
  lockBytes(static_cast<char*>(bottom) + size - used, used);
}

void lockLibraries() {
  const auto lockOne = [](dl_phdr_info* library, size_t, void*) {
    if (!strstr(library->dlpi_name, "profinet") && !strstr(library->dlpi_name, "/libc.")) return 0;
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
      const auto& segment = library->dlpi_phdr[i];
      const auto* start = reinterpret_cast<const void*>(library->dlpi_addr + segment.p_vaddr);
      if (segment.p_type == PT_LOAD && mlock(start, segment.p_memsz) != 0) return 1;
    }
    return 0;
  };
  if (dl_iterate_phdr(lockOne, nullptr) != 0) fail("mlock", EPERM);
}

void sleepUntil(Nanoseconds deadline, pollfd* sources, nfds_t count) {
  const timespec timeout = toTimespec(std::clamp<Nanoseconds>(deadline - monotonicNow(), 0, 60 * kSecond));
  if (ppoll(sources, count, deadline == kNever ? nullptr : &timeout, nullptr) > 0) return;
  for (nfds_t i = 0; i < count; i++) sources[i].revents = 0;
}

}  // namespace profinet
