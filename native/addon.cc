#include "binding.h"

static Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  profinet::exportEngine(env, exports);
  profinet::exportInterface(env, exports);
  profinet::exportLatency(env, exports);
  profinet::exportLocks(env, exports);
  profinet::exportNetlink(env, exports);
  profinet::exportOutlet(env, exports);
  profinet::exportPacketSocket(env, exports);
  profinet::exportTap(env, exports);
  return exports;
}

NODE_API_MODULE(profinet, initialise)
