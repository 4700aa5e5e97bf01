// The socket for everything but cyclic data, served on the event loop.
#include <linux/if_ether.h>

#include <cstring>
#include <optional>

#include "binding.h"
#include "packet_socket.h"
#include "watcher.h"

namespace profinet {
namespace {

class JsPacketSocket : public Napi::ObjectWrap<JsPacketSocket> {
 public:
  explicit JsPacketSocket(const Napi::CallbackInfo& info)
      : ObjectWrap(info), socket_(std::in_place, integer(info[1]), info[2].ToBoolean().Value()) {
    watcher_.emplace(socket_->fd(), info[0].As<Napi::Function>(), [this] { shutDown(); });
  }

  void setFilter(const Napi::CallbackInfo& info) {
    auto program = typedArray<uint8_t>(info[0]);
    socket().setFilter(program.Data(), program.ByteLength());
  }

  // Only a socket for all protocols learns the tag, and sees a bridge port's frames.
  void bind(const Napi::CallbackInfo& info) { socket().bind(integer(info[0]), ETH_P_ALL); }

  void join(const Napi::CallbackInfo& info) {
    socket().join(integer(info[0]), typedArray<uint8_t>(info[1], ETH_ALEN).Data());
  }

  Napi::Value send(const Napi::CallbackInfo& info) {
    auto frame = typedArray<uint8_t>(info[0]);
    return Napi::Boolean::New(info.Env(), ::send(socket().fd(), frame.Data(), frame.ByteLength(), 0) >= 0);
  }

  // Copies the next frame, with its tag put back, and its time in ms. Returns its length, or 0 if there is none.
  Napi::Value receive(const Napi::CallbackInfo& info) {
    uint8_t* frame = typedArray<uint8_t>(info[0], kMaxFrameBytes + kTagBytes).Data();
    auto time = typedArray<double>(info[1], 1);
    iovec vector{frame, kMaxFrameBytes};
    ControlBuffer control;
    msghdr message{};
    message.msg_iov = &vector;
    message.msg_iovlen = 1;
    message.msg_control = &control;
    message.msg_controllen = sizeof control;
    ssize_t length = recvmsg(socket().fd(), &message, 0);
    if (length < ETH_HLEN) return Napi::Number::New(info.Env(), 0);

    const FrameInfo details = readFrameInfo(message);
    *time.Data() = static_cast<double>(details.timestamp) / 1e6;
    if (details.tag >= 0) {
      const uint8_t tag[kTagBytes] = {0x81, 0, static_cast<uint8_t>(details.tag >> 8), static_cast<uint8_t>(details.tag)};
      memmove(frame + kMacPairBytes + kTagBytes, frame + kMacPairBytes, length - kMacPairBytes);
      memcpy(frame + kMacPairBytes, tag, kTagBytes);
      length += kTagBytes;
    }
    return Napi::Number::New(info.Env(), static_cast<double>(length));
  }

  // The kernel lets go of a socket whose interface leaves, even if that comes back with the same index.
  Napi::Value attached(const Napi::CallbackInfo& info) {
    sockaddr_ll address{};
    socklen_t length = sizeof address;
    check(getsockname(socket().fd(), reinterpret_cast<sockaddr*>(&address), &length), "getsockname");
    return Napi::Boolean::New(info.Env(), address.sll_ifindex > 0);
  }

  // How many frames found the queue full since the last call.
  Napi::Value takeDrops(const Napi::CallbackInfo& info) {
    tpacket_stats statistics{};
    socklen_t length = sizeof statistics;
    check(getsockopt(socket().fd(), SOL_PACKET, PACKET_STATISTICS, &statistics, &length), "PACKET_STATISTICS");
    return Napi::Number::New(info.Env(), statistics.tp_drops);
  }

  void close(const Napi::CallbackInfo&) { shutDown(); }

 private:
  PacketSocket& socket() {
    if (!socket_) fail("packet socket", EBADF);
    return *socket_;
  }

  void shutDown() {
    watcher_.reset();
    socket_.reset();
  }

  std::optional<PacketSocket> socket_;
  std::optional<Watcher> watcher_;
};

}  // namespace

void exportPacketSocket(Napi::Env env, Napi::Object exports) {
  using Js = JsPacketSocket;
  exports["PacketSocket"] = Js::DefineClass(env, "PacketSocket",
                                            {
                                                Js::InstanceMethod("setFilter", &Js::setFilter),
                                                Js::InstanceMethod("bind", &Js::bind),
                                                Js::InstanceMethod("join", &Js::join),
                                                Js::InstanceMethod("send", &Js::send),
                                                Js::InstanceMethod("receive", &Js::receive),
                                                Js::InstanceMethod("attached", &Js::attached),
                                                Js::InstanceMethod("takeDrops", &Js::takeDrops),
                                                Js::InstanceMethod("close", &Js::close),
                                            });
}

}  // namespace profinet
