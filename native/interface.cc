// An interface's state and addresses. All of it goes through sockets, since /sys may show another namespace.
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <linux/ethtool.h>
#include <linux/rtnetlink.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>

#include <cstring>
#include <memory>

#include "binding.h"

namespace profinet {
namespace {

ifreq requestFor(Napi::Value name) {
  const std::string text = name.As<Napi::String>();
  if (text.size() >= IFNAMSIZ) fail("interface name", ENODEV);
  ifreq request{};
  memcpy(request.ifr_name, text.data(), text.size());
  return request;
}

int udpSocket() { return check(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket"); }

uint32_t networkOrder(Napi::Value address) { return htonl(address.As<Napi::Number>().Uint32Value()); }

uint32_t hostOrder(const sockaddr* address) {
  sockaddr_in internet;
  memcpy(&internet, address, sizeof internet);
  return ntohl(internet.sin_addr.s_addr);
}

Napi::Value describeInterface(const Napi::CallbackInfo& info) {
  const Descriptor control(udpSocket());
  ifreq request = requestFor(info[0]);
  auto result = Napi::Object::New(info.Env());
  check(ioctl(control.get(), SIOCGIFINDEX, &request), "SIOCGIFINDEX");
  result["index"] = request.ifr_ifindex;
  check(ioctl(control.get(), SIOCGIFFLAGS, &request), "SIOCGIFFLAGS");
  result["enabled"] = (request.ifr_flags & IFF_UP) != 0;
  result["running"] = (request.ifr_flags & IFF_RUNNING) != 0;
  check(ioctl(control.get(), SIOCGIFHWADDR, &request), "SIOCGIFHWADDR");
  result["ethernet"] = request.ifr_hwaddr.sa_family == ARPHRD_ETHER;
  result["mac"] = Napi::Buffer<char>::Copy(info.Env(), request.ifr_hwaddr.sa_data, 6);
  return result;
}

// Undefined where the driver does not say.
Napi::Value linkSettings(const Napi::CallbackInfo& info) {
  const Descriptor control(udpSocket());
  ifreq request = requestFor(info[0]);
  ethtool_cmd settings{};
  settings.cmd = ETHTOOL_GSET;
  request.ifr_data = reinterpret_cast<char*>(&settings);
  if (ioctl(control.get(), SIOCETHTOOL, &request) < 0) return info.Env().Undefined();
  auto result = Napi::Object::New(info.Env());
  result["speed"] = static_cast<int32_t>(ethtool_cmd_speed(&settings));
  result["fullDuplex"] = settings.duplex != DUPLEX_HALF;
  result["autoNegotiation"] = settings.autoneg == AUTONEG_ENABLE;
  return result;
}

// In the order in which they joined. Empty for anything but a bridge.
Napi::Value bridgeMembers(const Napi::CallbackInfo& info) {
  constexpr unsigned long kGetPortList = 7;  // BRCTL_GET_PORT_LIST, whose header clashes with libc's
  constexpr unsigned long kMaxPorts = 256;
  const Descriptor control(udpSocket());
  auto names = Napi::Array::New(info.Env());
  ifreq request = requestFor(info[0]);
  ethtool_drvinfo driver{};
  driver.cmd = ETHTOOL_GDRVINFO;
  request.ifr_data = reinterpret_cast<char*>(&driver);
  if (ioctl(control.get(), SIOCETHTOOL, &request) < 0 || strcmp(driver.driver, "bridge") != 0) return names;

  int indices[kMaxPorts] = {};
  unsigned long arguments[] = {kGetPortList, reinterpret_cast<unsigned long>(indices), kMaxPorts, 0};
  request.ifr_data = reinterpret_cast<char*>(arguments);
  check(ioctl(control.get(), SIOCDEVPRIVATE, &request), "BRCTL_GET_PORT_LIST");
  for (const int index : indices) {
    char name[IF_NAMESIZE];
    if (index && if_indextoname(index, name)) names[names.Length()] = static_cast<const char*>(name);
  }
  return names;
}

// A row for each interface, and one more for each of its IPv4 addresses, whether or not the link is up.
Napi::Value listInterfaces(const Napi::CallbackInfo& info) {
  ifaddrs* first = nullptr;
  check(getifaddrs(&first), "getifaddrs");
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, freeifaddrs);
  auto rows = Napi::Array::New(info.Env());
  for (const ifaddrs* entry = first; entry; entry = entry->ifa_next) {
    auto row = Napi::Object::New(info.Env());
    row["name"] = entry->ifa_name;
    if (entry->ifa_addr && entry->ifa_netmask && entry->ifa_addr->sa_family == AF_INET) {
      row["ip"] = hostOrder(entry->ifa_addr);
      row["netmask"] = hostOrder(entry->ifa_netmask);
    }
    rows[rows.Length()] = row;
  }
  return rows;
}

// (add, interface index, address, prefix). The kernel has done it when this returns.
void changeAddress(const Napi::CallbackInfo& info) {
  struct Attribute {
    rtattr header;
    uint32_t value;
  };
  struct {
    nlmsghdr header;
    ifaddrmsg message;
    Attribute local, address;
  } request{};
  const bool add = info[0].ToBoolean();
  request.header.nlmsg_len = sizeof request;
  request.header.nlmsg_type = add ? RTM_NEWADDR : RTM_DELADDR;
  request.header.nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | (add ? NLM_F_CREATE | NLM_F_EXCL : 0);
  request.message.ifa_family = AF_INET;
  request.message.ifa_index = integer(info[1]);
  request.message.ifa_prefixlen = static_cast<uint8_t>(integer(info[3]));
  request.local = {{sizeof(Attribute), IFA_LOCAL}, networkOrder(info[2])};
  request.address = {{sizeof(Attribute), IFA_ADDRESS}, request.local.value};

  const Descriptor netlink(check(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE), "socket"));
  check(send(netlink.get(), &request, sizeof request, 0), "netlink");
  struct {
    nlmsghdr header;
    nlmsgerr result;
  } reply{};
  check(recv(netlink.get(), &reply, sizeof reply, MSG_DONTWAIT), "netlink");
  if (reply.result.error) fail("netlink", -reply.result.error);
}

// (interface, address, port). Node cannot tie a socket to an interface, so it is handed this descriptor.
Napi::Value openUdp(const Napi::CallbackInfo& info) {
  Descriptor udp(udpSocket());
  const ifreq request = requestFor(info[0]);
  check(setsockopt(udp.get(), SOL_SOCKET, SO_BINDTODEVICE, request.ifr_name, IFNAMSIZ), "SO_BINDTODEVICE");
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = networkOrder(info[1]);
  address.sin_port = htons(static_cast<uint16_t>(integer(info[2])));
  check(bind(udp.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), "bind");
  return Napi::Number::New(info.Env(), udp.release());
}

}  // namespace

void exportInterface(Napi::Env env, Napi::Object exports) {
  exports["describeInterface"] = Napi::Function::New(env, describeInterface);
  exports["linkSettings"] = Napi::Function::New(env, linkSettings);
  exports["bridgeMembers"] = Napi::Function::New(env, bridgeMembers);
  exports["listInterfaces"] = Napi::Function::New(env, listInterfaces);
  exports["changeAddress"] = Napi::Function::New(env, changeAddress);
  exports["openUdp"] = Napi::Function::New(env, openUdp);
}

}  // namespace profinet
