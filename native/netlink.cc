// Questions to the kernel, whose layouts TypeScript knows, and its news of interfaces.
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include <optional>

#include "binding.h"
#include "watcher.h"

namespace profinet {
namespace {

int netlinkSocket(int protocol) {
  return check(socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol), "socket");
}

// Hands each waiting message to `take`, and returns the error that ended the reading.
template <typename Take>
int readMessages(int fd, Take take) {
  alignas(nlmsghdr) char buffer[32768];
  for (int length; (length = static_cast<int>(recv(fd, buffer, sizeof buffer, 0))) > 0;) {
    for (auto* message = reinterpret_cast<nlmsghdr*>(buffer); length > 0 && NLMSG_OK(message, static_cast<unsigned>(length));
         message = NLMSG_NEXT(message, length)) {
      take(*message);
    }
  }
  return errno;
}

// (protocol, request). The kernel answers while it is being asked, so there is nothing to wait for.
Napi::Value askKernel(const Napi::CallbackInfo& info) {
  auto request = typedArray<uint8_t>(info[1]);
  const Descriptor netlink(netlinkSocket(integer(info[0])));
  check(send(netlink.get(), request.Data(), request.ByteLength(), 0), "netlink");
  auto replies = Napi::Array::New(info.Env());
  readMessages(netlink.get(), [&](nlmsghdr& message) {
    const int error = message.nlmsg_type == NLMSG_ERROR ? static_cast<nlmsgerr*>(NLMSG_DATA(&message))->error : 0;
    if (error) fail("netlink", -error);
    if (message.nlmsg_type < NLMSG_MIN_TYPE) return;
    replies[replies.Length()] =
        Napi::Buffer<char>::Copy(info.Env(), static_cast<char*>(NLMSG_DATA(&message)), message.nlmsg_len - NLMSG_HDRLEN);
  });
  return replies;
}

// Calls back when an interface, an address, a route or a rule has changed.
class JsMonitor : public Napi::ObjectWrap<JsMonitor> {
 public:
  explicit JsMonitor(const Napi::CallbackInfo& info) : ObjectWrap(info), socket_(std::in_place, netlinkSocket(NETLINK_ROUTE)) {
    sockaddr_nl groups{AF_NETLINK, 0, 0, RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV4_ROUTE | RTMGRP_IPV4_RULE};
    check(bind(socket_->get(), reinterpret_cast<sockaddr*>(&groups), sizeof groups), "bind");
    watcher_.emplace(socket_->get(), info[0].As<Napi::Function>(), [this] { shutDown(); });
  }

  // The indices of the interfaces that have changed, with 0 for routes and rules, and -1 if some news was lost.
  Napi::Value takeChanges(const Napi::CallbackInfo& info) {
    static_assert(offsetof(ifinfomsg, ifi_index) == offsetof(ifaddrmsg, ifa_index));
    auto indices = Napi::Array::New(info.Env());
    const auto note = [&](nlmsghdr& message) {
      const bool routing = message.nlmsg_type >= RTM_NEWROUTE;
      indices[indices.Length()] = routing ? 0 : static_cast<ifaddrmsg*>(NLMSG_DATA(&message))->ifa_index;
    };
    if (socket_ && readMessages(socket_->get(), note) == ENOBUFS) indices[indices.Length()] = -1;
    return indices;
  }

  void close(const Napi::CallbackInfo&) { shutDown(); }

 private:
  void shutDown() {
    watcher_.reset();
    socket_.reset();
  }

  std::optional<Descriptor> socket_;
  std::optional<Watcher> watcher_;
};

}  // namespace

void exportNetlink(Napi::Env env, Napi::Object exports) {
  using Js = JsMonitor;
  exports["askKernel"] = Napi::Function::New(env, askKernel);
  exports["Monitor"] = Js::DefineClass(
      env, "Monitor", {Js::InstanceMethod("takeChanges", &Js::takeChanges), Js::InstanceMethod("close", &Js::close)});
}

}  // namespace profinet
