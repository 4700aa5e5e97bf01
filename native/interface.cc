// System calls that Node lacks. An interface's state comes from sockets, since /sys may show another namespace.
#include <arpa/inet.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <netinet/ip_icmp.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cstring>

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

void bindToInterface(int fd, Napi::Value name) {
  const ifreq request = requestFor(name);
  check(setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, request.ifr_name, IFNAMSIZ), "SO_BINDTODEVICE");
}

sockaddr_in socketAddress(Napi::Value ip, int port) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(ip.As<Napi::Number>().Uint32Value());
  address.sin_port = htons(static_cast<uint16_t>(port));
  return address;
}

// (interface, address, port). Node cannot tie a socket to an interface, so it is handed this descriptor.
Napi::Value openUdp(const Napi::CallbackInfo& info) {
  Descriptor udp(udpSocket());
  bindToInterface(udp.get(), info[0]);
  const int on = 1;  // the address may come back only after the interface
  check(setsockopt(udp.get(), IPPROTO_IP, IP_FREEBIND, &on, sizeof on), "IP_FREEBIND");
  sockaddr_in address = socketAddress(info[1], integer(info[2]));
  check(bind(udp.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), "bind");
  return Napi::Number::New(info.Env(), udp.release());
}

// (interface, address, echo request, timeout in ms). Waits for the reply, and returns the round trip in ms if it came.
Napi::Value exchangeEcho(const Napi::CallbackInfo& info) {
  constexpr size_t kIdentityOffset = 4;  // from here on, a reply repeats its request
  const Descriptor icmp(check(socket(AF_INET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMP), "socket"));
  bindToInterface(icmp.get(), info[0]);
  const sockaddr_in peer = socketAddress(info[1], 0);
  auto request = typedArray<uint8_t>(info[2], ICMP_MINLEN);
  const size_t length = request.ByteLength();
  const Nanoseconds start = monotonicNow(), end = start + integer(info[3]) * kSecond / 1000;
  // A request that cannot be sent has no reply, like any that is lost.
  if (connect(icmp.get(), reinterpret_cast<const sockaddr*>(&peer), sizeof peer) == 0) send(icmp.get(), request.Data(), length, 0);
  for (Nanoseconds now = start; now < end; now = monotonicNow()) {
    pollfd readable{icmp.get(), POLLIN, 0};
    const timespec left = toTimespec(end - now);
    ppoll(&readable, 1, &left, nullptr);
    uint8_t packet[256] = {};
    const ssize_t received = recv(icmp.get(), packet, sizeof packet, 0);
    const uint8_t* reply = packet + (packet[0] & 15) * 4;
    if (packet + std::max<ssize_t>(received, 0) == reply + length && reply[0] == ICMP_ECHOREPLY &&
        memcmp(reply + kIdentityOffset, request.Data() + kIdentityOffset, length - kIdentityOffset) == 0) {
      return Napi::Number::New(info.Env(), static_cast<double>(monotonicNow() - start) / 1e6);
    }
  }
  return info.Env().Undefined();
}

}  // namespace

void exportInterface(Napi::Env env, Napi::Object exports) {
  exports["linkSettings"] = Napi::Function::New(env, linkSettings);
  exports["bridgeMembers"] = Napi::Function::New(env, bridgeMembers);
  exports["exchangeEcho"] = Napi::Function::New(env, exchangeEcho);
  exports["openUdp"] = Napi::Function::New(env, openUdp);
}

}  // namespace profinet
