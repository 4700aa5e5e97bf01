// System calls that Node lacks. An interface's state comes from sockets, since /sys may show another namespace.
#include <arpa/inet.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/file.h>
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

Napi::Value describeInterface(const Napi::CallbackInfo& info) {
  const Descriptor control(udpSocket());
  ifreq request = requestFor(info[0]);
  auto result = Napi::Object::New(info.Env());
  check(ioctl(control.get(), SIOCGIFINDEX, &request), "SIOCGIFINDEX");
  result["index"] = request.ifr_ifindex;
  check(ioctl(control.get(), SIOCGIFFLAGS, &request), "SIOCGIFFLAGS");
  result["enabled"] = (request.ifr_flags & IFF_UP) != 0;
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

Napi::Value listInterfaces(const Napi::CallbackInfo& info) {
  const std::unique_ptr<struct if_nameindex, void (*)(struct if_nameindex*)> all(if_nameindex(), if_freenameindex);
  if (!all) fail("if_nameindex");
  auto names = Napi::Array::New(info.Env());
  for (const auto* entry = all.get(); entry->if_index; entry++) names[names.Length()] = entry->if_name;
  return names;
}

// (descriptor). The lock goes with the process, however that ends.
void lockFile(const Napi::CallbackInfo& info) { check(flock(integer(info[0]), LOCK_EX | LOCK_NB), "flock"); }

// (interface, address, port). Node cannot tie a socket to an interface, so it is handed this descriptor.
Napi::Value openUdp(const Napi::CallbackInfo& info) {
  Descriptor udp(udpSocket());
  const ifreq request = requestFor(info[0]);
  check(setsockopt(udp.get(), SOL_SOCKET, SO_BINDTODEVICE, request.ifr_name, IFNAMSIZ), "SO_BINDTODEVICE");
  const int on = 1;  // the address may come back only after the interface
  check(setsockopt(udp.get(), IPPROTO_IP, IP_FREEBIND, &on, sizeof on), "IP_FREEBIND");
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(info[1].As<Napi::Number>().Uint32Value());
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
  exports["lockFile"] = Napi::Function::New(env, lockFile);
  exports["openUdp"] = Napi::Function::New(env, openUdp);
}

}  // namespace profinet
