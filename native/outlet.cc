// Writes to a terminal, pipe or file from a thread of its own. Node would block its event loop, or else a thread of its
// pool, which it then waits for at exit.
#include <fcntl.h>
#include <poll.h>
#include <signal.h>

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>

#include "binding.h"

namespace profinet {
namespace {

constexpr size_t kChunkBytes = 64 * 1024;
constexpr auto kRetryTime = std::chrono::milliseconds(250);

struct Queue {
  explicit Queue(int fd) : file(check(fcntl(fd, F_DUPFD_CLOEXEC, 0), "dup")) {}

  const Descriptor file;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::string> chunks;
  size_t backlog = 0;
  int error = 0;
  bool closed = false;
};

ssize_t writeSome(int fd, const char* bytes, size_t length) {
  for (pollfd writable{fd, POLLOUT, 0};; poll(&writable, 1, -1)) {
    const ssize_t written = write(fd, bytes, length);
    if (written >= 0 || (errno != EAGAIN && errno != EINTR)) return written;
  }
}

// What fails is tried again, so that a disk that has room once more gets no half line or half record.
void writeAll(std::shared_ptr<Queue> queue) {
  // With SIGTTOU blocked, a terminal cannot stop the whole process for writing from the background.
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  std::unique_lock lock(queue->mutex);
  for (;;) {
    queue->changed.wait(lock, [&] { return queue->closed || !queue->chunks.empty(); });
    if (queue->closed) return;
    const std::string chunk = std::move(queue->chunks.front());
    queue->chunks.pop_front();
    for (size_t done = 0; done < chunk.size() && !queue->closed;) {
      lock.unlock();
      const ssize_t written = writeSome(queue->file.get(), chunk.data() + done, chunk.size() - done);
      const int error = written < 0 ? errno : 0;
      lock.lock();
      queue->error = error;
      if (error) {
        queue->changed.wait_for(lock, kRetryTime, [&] { return queue->closed; });
      } else {
        done += written;
        queue->backlog -= written;
      }
    }
  }
}

class JsOutlet : public Napi::ObjectWrap<JsOutlet> {
 public:
  // (descriptor). It writes to a copy, so the caller may close its own.
  explicit JsOutlet(const Napi::CallbackInfo& info) : ObjectWrap(info), queue_(std::make_shared<Queue>(integer(info[0]))) {
    std::thread(writeAll, queue_).detach();
  }

  ~JsOutlet() override { shutDown(); }

  void write(const Napi::CallbackInfo& info) {
    auto bytes = typedArray<uint8_t>(info[0]);
    const std::lock_guard lock(queue().mutex);
    auto& chunks = queue_->chunks;
    if (chunks.empty() || chunks.back().size() >= kChunkBytes) chunks.emplace_back();
    chunks.back().append(reinterpret_cast<const char*>(bytes.Data()), bytes.ByteLength());
    queue_->backlog += bytes.ByteLength();
    queue_->changed.notify_one();
  }

  Napi::Value backlog(const Napi::CallbackInfo& info) {
    const std::lock_guard lock(queue().mutex);
    return Napi::Number::New(info.Env(), static_cast<double>(queue_->backlog));
  }

  // The errno of the last write, or 0.
  Napi::Value error(const Napi::CallbackInfo& info) {
    const std::lock_guard lock(queue().mutex);
    return Napi::Number::New(info.Env(), queue_->error);
  }

  void close(const Napi::CallbackInfo&) { shutDown(); }

 private:
  Queue& queue() {
    if (!queue_) fail("outlet", EBADF);
    return *queue_;
  }

  void shutDown() {
    const auto queue = std::move(queue_);
    if (!queue) return;
    const std::lock_guard lock(queue->mutex);
    queue->closed = true;
    queue->changed.notify_one();
  }

  std::shared_ptr<Queue> queue_;
};

}  // namespace

void exportOutlet(Napi::Env env, Napi::Object exports) {
  using Js = JsOutlet;
  exports["Outlet"] = Js::DefineClass(env, "Outlet",
                                      {
                                          Js::InstanceMethod("write", &Js::write),
                                          Js::InstanceMethod("backlog", &Js::backlog),
                                          Js::InstanceMethod("error", &Js::error),
                                          Js::InstanceMethod("close", &Js::close),
                                      });
}

}  // namespace profinet
