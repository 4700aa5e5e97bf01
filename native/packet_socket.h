#pragma once

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <sys/socket.h>

#include "posix.h"

namespace profinet {

constexpr size_t kMacPairBytes = 2 * ETH_ALEN;
constexpr size_t kTagBytes = 4;
constexpr size_t kMaxFrameBytes = 1522;
constexpr int kRealTimePriority = 6;

// What the kernel knows about a received frame beyond its bytes.
struct FrameInfo {
  Nanoseconds timestamp = 0;  // since 1970
  int tag = -1;               // the kernel has taken it out of the frame
};

struct alignas(cmsghdr) ControlBuffer {
  char bytes[CMSG_SPACE(sizeof(timespec)) + CMSG_SPACE(sizeof(tpacket_auxdata))];
};

FrameInfo readFrameInfo(msghdr& message);

// A non-blocking AF_PACKET socket. It hears nothing until it is bound, so a filter set first has no gap.
class PacketSocket {
 public:
  explicit PacketSocket(int bufferBytes, bool withOutgoing = false);

  void setFilter(const uint8_t* program, size_t bytes);
  void bind(int interfaceIndex, uint16_t etherType);
  void join(int interfaceIndex, const uint8_t* multicastMac);
  int fd() const { return socket_.get(); }

 private:
  Descriptor socket_;
};

}  // namespace profinet
