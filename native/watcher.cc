#include "watcher.h"

#include <uv.h>

#include <memory>

#include "posix.h"

namespace profinet {

struct Watcher::State {
  uv_poll_t poll{};
  Napi::FunctionReference callback;
  std::function<void()> onExit;
  napi_async_cleanup_hook_handle exitHook = nullptr;

  bool closing() { return uv_is_closing(reinterpret_cast<uv_handle_t*>(&poll)); }

  static void readable(uv_poll_t* handle, int status, int) {
    auto* state = static_cast<State*>(handle->data);
    const napi_env env = state->callback.Env();
    Napi::HandleScope scope(env);
    napi_value global, result;
    if (napi_get_global(env, &global) != napi_ok) return;
    if (napi_make_callback(env, nullptr, global, state->callback.Value(), 0, nullptr, &result) != napi_ok) {
      bool thrown = false;
      napi_is_exception_pending(env, &thrown);
      if (thrown && napi_get_and_clear_last_exception(env, &result) == napi_ok) napi_fatal_exception(env, result);
    }
    // libuv stops at a socket error, such as the interface going down. The callback's read has cleared it.
    if (status < 0 && !state->closing()) uv_poll_start(handle, UV_READABLE, readable);
  }

  static void exiting(napi_async_cleanup_hook_handle, void* data) {
    auto* state = static_cast<State*>(data);
    if (!state->closing()) state->onExit();
  }

  static void closed(uv_handle_t* handle) {
    const std::unique_ptr<State> state(static_cast<State*>(handle->data));
    napi_remove_async_cleanup_hook(state->exitHook);
  }
};

Watcher::Watcher(int fd, Napi::Function callback, std::function<void()> onExit) {
  auto state = std::make_unique<State>();
  state->callback = Napi::Persistent(callback);
  state->onExit = std::move(onExit);
  uv_loop_t* loop = nullptr;
  if (napi_get_uv_event_loop(callback.Env(), &loop) != napi_ok) fail("napi_get_uv_event_loop", EINVAL);
  if (const int error = uv_poll_init(loop, &state->poll, fd)) fail("uv_poll_init", -error);
  state_ = state.release();
  state_->poll.data = state_;
  napi_add_async_cleanup_hook(callback.Env(), State::exiting, state_, &state_->exitHook);
  uv_poll_start(&state_->poll, UV_READABLE, State::readable);
}

Watcher::~Watcher() {
  state_->callback.Reset();
  uv_close(reinterpret_cast<uv_handle_t*>(&state_->poll), State::closed);
}

}  // namespace profinet
