// Measures how late the system wakes a thread like the engine's.
#include <sys/prctl.h>

#include <future>

#include "binding.h"
#include "thread.h"

namespace profinet {
namespace {

// Blocks for one period for each element of the array, and fills that with microseconds.
Napi::Value measureWakeUps(const Napi::CallbackInfo& info) {
  auto results = info[0].As<Napi::Float64Array>();
  double* const latenessUs = results.Data();
  const size_t count = results.ElementLength();
  const Nanoseconds period = info[1].As<Napi::Number>().Int64Value();
  const int priority = info[2].As<Napi::Number>().Int32Value();
  std::promise<void> prepared;
  std::thread sleeper([&, start = prepared.get_future()] {
    start.wait();
    prctl(PR_SET_TIMERSLACK, 1);
    for (size_t at = 0; at < count; at++) {
      const Nanoseconds deadline = monotonicNow() + period;
      while (monotonicNow() < deadline) sleepUntil(deadline, nullptr, 0);
      latenessUs[at] = static_cast<double>(monotonicNow() - deadline) / 1000;
    }
  });
  const bool realTime = makeRealTime(sleeper, priority);
  prepared.set_value();
  sleeper.join();
  return Napi::Boolean::New(info.Env(), realTime);
}

}  // namespace

void exportLatency(Napi::Env env, Napi::Object exports) {
  exports.Set("measureWakeUps", Napi::Function::New(env, measureWakeUps));
}

}  // namespace profinet
