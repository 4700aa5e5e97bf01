#pragma once

#include <napi.h>

#include <functional>

namespace profinet {

// Calls a JavaScript function while a descriptor is readable. Destroy it before closing the descriptor.
class Watcher {
 public:
  // `onExit` runs when the thread's environment ends first, and must destroy the watcher.
  Watcher(int fd, Napi::Function callback, std::function<void()> onExit);
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher();

 private:
  struct State;
  State* state_;  // outlives the watcher, until libuv has closed its handle
};

}  // namespace profinet
