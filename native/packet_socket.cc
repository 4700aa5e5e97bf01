#include "packet_socket.h"

#include <arpa/inet.h>
#include <linux/filter.h>
#include <linux/if_ether.h>

#include <cstring>

namespace profinet {

PacketSocket::PacketSocket(int bufferBytes, bool withOutgoing)
    : socket_(check(socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket")) {
  const bool detailed = setOption(fd(), SOL_SOCKET, SO_TIMESTAMPNS, 1) && setOption(fd(), SOL_PACKET, PACKET_AUXDATA, 1);
  // Every kernel has these two, but qemu-user does not pass them on.
  if (!detailed && errno != ENOPROTOOPT) fail("setsockopt");
  // The rest only helps. An old kernel, or a process without CAP_NET_ADMIN, does without.
  setOption(fd(), SOL_SOCKET, SO_PRIORITY, kRealTimePriority);
  setOption(fd(), SOL_PACKET, PACKET_IGNORE_OUTGOING, !withOutgoing);
  if (!setOption(fd(), SOL_SOCKET, SO_RCVBUFFORCE, bufferBytes)) setOption(fd(), SOL_SOCKET, SO_RCVBUF, bufferBytes);
  if (!setOption(fd(), SOL_SOCKET, SO_SNDBUFFORCE, bufferBytes)) setOption(fd(), SOL_SOCKET, SO_SNDBUF, bufferBytes);
}

void PacketSocket::setFilter(const uint8_t* program, size_t bytes) {
  const sock_fprog filter{static_cast<unsigned short>(bytes / sizeof(sock_filter)),
                          reinterpret_cast<sock_filter*>(const_cast<uint8_t*>(program))};
  check(setsockopt(fd(), SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter), "SO_ATTACH_FILTER");
}

void PacketSocket::bind(int interfaceIndex, uint16_t etherType) {
  sockaddr_ll address{};
  address.sll_family = AF_PACKET;
  address.sll_protocol = htons(etherType);
  address.sll_ifindex = interfaceIndex;
  check(::bind(fd(), reinterpret_cast<sockaddr*>(&address), sizeof address), "bind");
}

void PacketSocket::join(int interfaceIndex, const uint8_t* multicastMac) {
  packet_mreq request{interfaceIndex, PACKET_MR_MULTICAST, ETH_ALEN, {}};
  memcpy(request.mr_address, multicastMac, ETH_ALEN);
  check(setsockopt(fd(), SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request, sizeof request), "PACKET_ADD_MEMBERSHIP");
}

FrameInfo readFrameInfo(msghdr& message) {
  FrameInfo info;
  for (cmsghdr* part = CMSG_FIRSTHDR(&message); part; part = CMSG_NXTHDR(&message, part)) {
    if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMPNS) {
      timespec stamp;
      memcpy(&stamp, CMSG_DATA(part), sizeof stamp);
      info.timestamp = toNanoseconds(stamp);
    } else if (part->cmsg_level == SOL_PACKET && part->cmsg_type == PACKET_AUXDATA) {
      tpacket_auxdata auxiliary;
      memcpy(&auxiliary, CMSG_DATA(part), sizeof auxiliary);
      if (auxiliary.tp_status & TP_STATUS_VLAN_VALID) info.tag = auxiliary.tp_vlan_tci;
    }
  }
  return info;
}

}  // namespace profinet
