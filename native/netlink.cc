// Addresses, carriers, and news of interfaces, through rtnetlink.
#include <arpa/inet.h>
#include <linux/if.h>
#include <linux/rtnetlink.h>

#include <cstring>
#include <optional>

#include "binding.h"
#include "watcher.h"

namespace profinet {
namespace {

// IFA_PROTO, which says who added an address. Kernels before 5.18 ignore it.
constexpr unsigned short kOwnerAttribute = 11;

int netlinkSocket() { return check(socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE), "socket"); }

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

// The kernel answers while it is being asked, so there is nothing to wait for.
template <typename Request, typename Take>
void ask(Request& request, uint16_t type, uint16_t flags, Take take) {
  request.header.nlmsg_len = sizeof request;
  request.header.nlmsg_type = type;
  request.header.nlmsg_flags = NLM_F_REQUEST | flags;
  const Descriptor netlink(netlinkSocket());
  check(send(netlink.get(), &request, sizeof request, 0), "netlink");
  readMessages(netlink.get(), [&](nlmsghdr& message) {
    const int error = message.nlmsg_type == NLMSG_ERROR ? static_cast<nlmsgerr*>(NLMSG_DATA(&message))->error : 0;
    if (error) fail("netlink", -error);
    if (message.nlmsg_type >= RTM_BASE) take(message);
  });
}

// (add, interface index, address, prefix, owner)
void changeAddress(const Napi::CallbackInfo& info) {
  struct {
    nlmsghdr header;
    ifaddrmsg message;
    struct {
      rtattr header;
      uint32_t value;
    } local, address;
    struct {
      rtattr header;
      uint8_t value[4];
    } owner;
  } request{};
  request.message.ifa_family = AF_INET;
  request.message.ifa_index = integer(info[1]);
  request.message.ifa_prefixlen = static_cast<uint8_t>(integer(info[3]));
  request.local = {{RTA_LENGTH(4), IFA_LOCAL}, htonl(info[2].As<Napi::Number>().Uint32Value())};
  request.address = {{RTA_LENGTH(4), IFA_ADDRESS}, request.local.value};
  request.owner = {{RTA_LENGTH(1), kOwnerAttribute}, {static_cast<uint8_t>(integer(info[4]))}};
  const bool add = info[0].ToBoolean();
  ask(request, add ? RTM_NEWADDR : RTM_DELADDR, NLM_F_ACK | (add ? NLM_F_CREATE | NLM_F_EXCL : 0), [](nlmsghdr&) {});
}

Napi::Value listAddresses(const Napi::CallbackInfo& info) {
  struct {
    nlmsghdr header;
    ifaddrmsg message;
  } request{};
  request.message.ifa_family = AF_INET;
  const unsigned index = integer(info[0]);
  auto rows = Napi::Array::New(info.Env());
  ask(request, RTM_GETADDR, NLM_F_DUMP, [&](nlmsghdr& message) {
    auto* address = static_cast<ifaddrmsg*>(NLMSG_DATA(&message));
    if (address->ifa_index != index) return;
    auto row = Napi::Object::New(info.Env());
    row["prefix"] = static_cast<int>(address->ifa_prefixlen);
    int length = static_cast<int>(IFA_PAYLOAD(&message));
    for (rtattr* attribute = IFA_RTA(address); RTA_OK(attribute, length); attribute = RTA_NEXT(attribute, length)) {
      if (attribute->rta_type == IFA_LOCAL) row["ip"] = ntohl(*static_cast<uint32_t*>(RTA_DATA(attribute)));
      if (attribute->rta_type == kOwnerAttribute) row["owner"] = static_cast<int>(*static_cast<uint8_t*>(RTA_DATA(attribute)));
    }
    rows[rows.Length()] = row;
  });
  return rows;
}

// (interface index). IFF_RUNNING follows the carrier up to a second late, and only netlink shows the carrier itself.
Napi::Value isRunning(const Napi::CallbackInfo& info) {
  constexpr unsigned kRunning = IFF_RUNNING | IFF_LOWER_UP;
  struct {
    nlmsghdr header;
    ifinfomsg message;
  } request{};
  request.message.ifi_index = integer(info[0]);
  unsigned flags = 0;
  ask(request, RTM_GETLINK, 0, [&](nlmsghdr& message) { flags = static_cast<ifinfomsg*>(NLMSG_DATA(&message))->ifi_flags; });
  return Napi::Boolean::New(info.Env(), (flags & kRunning) == kRunning);
}

// Calls back when an interface or one of its addresses has changed.
class JsMonitor : public Napi::ObjectWrap<JsMonitor> {
 public:
  explicit JsMonitor(const Napi::CallbackInfo& info) : ObjectWrap(info), socket_(std::in_place, netlinkSocket()) {
    sockaddr_nl groups{AF_NETLINK, 0, 0, RTMGRP_LINK | RTMGRP_IPV4_IFADDR};
    check(bind(socket_->get(), reinterpret_cast<sockaddr*>(&groups), sizeof groups), "bind");
    watcher_.emplace(socket_->get(), info[0].As<Napi::Function>(), [this] { shutDown(); });
  }

  // The indices of the interfaces that have changed, with -1 among them if some news was lost.
  Napi::Value takeChanges(const Napi::CallbackInfo& info) {
    static_assert(offsetof(ifinfomsg, ifi_index) == offsetof(ifaddrmsg, ifa_index));
    auto indices = Napi::Array::New(info.Env());
    const auto note = [&](nlmsghdr& message) {
      indices[indices.Length()] = static_cast<ifaddrmsg*>(NLMSG_DATA(&message))->ifa_index;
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
  exports["changeAddress"] = Napi::Function::New(env, changeAddress);
  exports["isRunning"] = Napi::Function::New(env, isRunning);
  exports["listAddresses"] = Napi::Function::New(env, listAddresses);
  exports["Monitor"] = Js::DefineClass(
      env, "Monitor", {Js::InstanceMethod("takeChanges", &Js::takeChanges), Js::InstanceMethod("close", &Js::close)});
}

}  // namespace profinet
