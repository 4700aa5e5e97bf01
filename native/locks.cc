// Locks that go with the process, however that ends.
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cstring>

#include "binding.h"

namespace profinet {
namespace {

// (descriptor)
void lockFile(const Napi::CallbackInfo& info) { check(flock(integer(info[0]), LOCK_EX | LOCK_NB), "flock"); }

// A name without a file. Each network namespace has its own, as it has its own interfaces.
struct Name {
  explicit Name(Napi::Value value) {
    const std::string text = value.As<Napi::String>();
    if (text.size() >= sizeof address.sun_path) fail("lock name", ENAMETOOLONG);
    memcpy(address.sun_path + 1, text.data(), text.size());
    length = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + text.size());
  }

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&address); }

  sockaddr_un address{AF_UNIX, {}};
  socklen_t length;
};

int localSocket() { return check(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket"); }

// (name). Returns the descriptor that holds it, or nothing if another does.
Napi::Value holdName(const Napi::CallbackInfo& info) {
  const Name name(info[0]);
  Descriptor lock(localSocket());
  const int result = bind(lock.get(), name.get(), name.length);
  if (result < 0 && errno == EADDRINUSE) return info.Env().Undefined();
  check(result, "bind");
  check(listen(lock.get(), 64), "listen");
  return Napi::Number::New(info.Env(), lock.release());
}

// (name). Returns the holder's process ID, or 0 where that cannot be had; or nothing if the name is free.
Napi::Value holderOf(const Napi::CallbackInfo& info) {
  const Name name(info[0]);
  const Descriptor visitor(localSocket());
  if (connect(visitor.get(), name.get(), name.length) < 0 && errno != EAGAIN) return info.Env().Undefined();
  ucred holder{};
  socklen_t length = sizeof holder;
  getsockopt(visitor.get(), SOL_SOCKET, SO_PEERCRED, &holder, &length);
  return Napi::Number::New(info.Env(), holder.pid);
}

}  // namespace

void exportLocks(Napi::Env env, Napi::Object exports) {
  exports["holdName"] = Napi::Function::New(env, holdName);
  exports["holderOf"] = Napi::Function::New(env, holderOf);
  exports["lockFile"] = Napi::Function::New(env, lockFile);
}

}  // namespace profinet
