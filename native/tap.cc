// Every frame that passes a port, through a ring that the kernel fills by itself. It has no way to send.
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include "binding.h"
#include "packet_socket.h"

namespace profinet {
namespace {

constexpr unsigned kBlockBytes = 1 << 17;
constexpr unsigned kBlocks = 256;
constexpr size_t kRingBytes = size_t{kBlockBytes} * kBlocks;
constexpr unsigned kBlockMs = 20;  // after this long, the kernel hands over a block that is not full
constexpr uint32_t kSnapBytes = 16384;

// Comes before each frame of a batch. It is shorter than the kernel's header, so a batch never outgrows its block.
struct Record {
  double stampMs;
  uint32_t length;
  uint32_t wireLength;
};

double toMs(Nanoseconds time) { return static_cast<double>(time) / 1e6; }

class Ring {
 public:
  Ring() : socket_(check(socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket")) {
    set(SOL_PACKET, PACKET_VERSION, int{TPACKET_V3});
    set(SOL_SOCKET, SO_TIMESTAMPNS, 1);  // frames are then stamped as they arrive, not as they are queued
    set(SOL_PACKET, PACKET_RX_RING, tpacket_req3{kBlockBytes, kBlocks, kBlockBytes, kBlocks, kBlockMs, 0, 0});
    memory_ = mmap(nullptr, kRingBytes, PROT_READ | PROT_WRITE, MAP_SHARED, socket_.get(), 0);
    if (memory_ == MAP_FAILED) fail("mmap");
  }

  ~Ring() { munmap(memory_, kRingBytes); }

  // The port is promiscuous only through this socket, so the kernel undoes that however the process ends.
  void attach(int interfaceIndex) {
    sockaddr_ll address{};
    address.sll_family = AF_PACKET;
    address.sll_protocol = htons(ETH_P_ALL);
    address.sll_ifindex = interfaceIndex;
    check(bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), "bind");
    set(SOL_PACKET, PACKET_ADD_MEMBERSHIP, packet_mreq{interfaceIndex, PACKET_MR_PROMISC, 0, {}});
  }

  bool attached() const {
    sockaddr_ll address{};
    socklen_t length = sizeof address;
    check(getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&address), &length), "getsockname");
    return address.sll_ifindex > 0;
  }

  tpacket_block_desc& block() const {
    return *reinterpret_cast<tpacket_block_desc*>(static_cast<uint8_t*>(memory_) + size_t{at_} * kBlockBytes);
  }

  bool ready() const { return __atomic_load_n(&block().hdr.bh1.block_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER; }
  bool empty() const { return __atomic_load_n(&block().hdr.bh1.num_pkts, __ATOMIC_RELAXED) == 0; }

  // Whether frames were lost just before those of the present block.
  bool takeGap() { return std::exchange(gapBefore_[at_], false); }

  // Returns how many frames the kernel has dropped. It drops while it waits for the oldest block,
  // so they are missing before whatever it puts into that block next. Once the ring is three quarters full,
  // it also drops a frame that comes just as a block is being handed over.
  unsigned release() {
    block().hdr.bh1.num_pkts = 0;
    __atomic_store_n(&block().hdr.bh1.block_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
    tpacket_stats_v3 statistics{};
    socklen_t length = sizeof statistics;
    check(getsockopt(socket_.get(), SOL_PACKET, PACKET_STATISTICS, &statistics, &length), "PACKET_STATISTICS");
    gapBefore_[at_] = statistics.tp_drops > 0 || refilled_;
    refilled_ = statistics.tp_drops > 0 && ready();
    for (unsigned ahead = kBlocks / 4 * 3; statistics.tp_drops > 0 && ahead < kBlocks; ahead++)
      gapBefore_[(at_ + ahead) % kBlocks] = true;
    at_ = (at_ + 1) % kBlocks;
    return statistics.tp_drops;
  }

 private:
  template <typename Value>
  void set(int level, int name, const Value& value) {
    check(setsockopt(socket_.get(), level, name, &value, sizeof value), "setsockopt");
  }

  Descriptor socket_;
  void* memory_;
  unsigned at_ = 0;
  std::array<bool, kBlocks> gapBefore_{};
  bool refilled_ = false;  // the last block was full again at once, so some of its drops may belong to this one
};

// Puts back the tag that the kernel or the card has taken out. Returns where the next record begins.
uint8_t* copyFrame(const tpacket3_hdr& header, Nanoseconds origin, uint8_t* into) {
  const uint8_t* frame = reinterpret_cast<const uint8_t*>(&header) + header.tp_mac;
  const uint32_t length = std::min(header.tp_snaplen, kSnapBytes);
  const bool tagged = (header.tp_status & TP_STATUS_VLAN_VALID) && length >= kMacPairBytes;
  const uint32_t added = tagged ? kTagBytes : 0;
  const Record record{toMs(header.tp_sec * kSecond + header.tp_nsec - origin), length + added, header.tp_len + added};
  memcpy(into, &record, sizeof record);
  into += sizeof record;
  memcpy(into + added, frame, length);
  if (tagged) {
    const uint16_t type = header.tp_status & TP_STATUS_VLAN_TPID_VALID ? header.hv1.tp_vlan_tpid : ETH_P_8021Q;
    const uint16_t tag[] = {htons(type), htons(static_cast<uint16_t>(header.hv1.tp_vlan_tci))};
    memcpy(into, frame, kMacPairBytes);
    memcpy(into + kMacPairBytes, tag, kTagBytes);
  }
  return into + record.length;
}

bool isOutgoing(const tpacket3_hdr& header) {
  const uint8_t* address = reinterpret_cast<const uint8_t*>(&header) + TPACKET_ALIGN(sizeof header);
  return reinterpret_cast<const sockaddr_ll*>(address)->sll_pkttype == PACKET_OUTGOING;
}

class JsTap : public Napi::ObjectWrap<JsTap> {
 public:
  explicit JsTap(const Napi::CallbackInfo& info) : ObjectWrap(info), ring_(std::in_place) {}

  void attach(const Napi::CallbackInfo& info) { ring().attach(integer(info[0])); }
  Napi::Value attached(const Napi::CallbackInfo& info) { return Napi::Boolean::New(info.Env(), ring().attached()); }

  // The steady clock, and how far the clock that stamps the frames is ahead of it. Both start at 0.
  // `startTime` is the wall clock at that start, as it is set now.
  Napi::Value clocks(const Napi::CallbackInfo& info) {
    constexpr int kTries = 10;
    Nanoseconds steady = 0, wall = 0;
    for (int tries = 0; tries < kTries; tries++) {
      steady = monotonicNow();
      wall = wallNow();
      if (monotonicNow() - steady < 20 * kMicrosecond) break;
    }
    auto result = Napi::Object::New(info.Env());
    result["nowMs"] = toMs(steady - steadyOrigin_);
    result["aheadMs"] = toMs((wall - wallOrigin_) - (steady - steadyOrigin_));
    result["startTime"] = toMs(wall - (steady - steadyOrigin_));
    return result;
  }

  // The next block, if there is one.
  Napi::Value take(const Napi::CallbackInfo& info) {
    auto result = Napi::Object::New(info.Env());
    const bool ready = ring().ready();
    result["empty"] = !ready && ring().empty();
    result["afterGap"] = ring().takeGap();
    if (!ready) return result;

    const tpacket_hdr_v1& block = ring().block().hdr.bh1;
    const uint8_t* next = reinterpret_cast<const uint8_t*>(&ring().block()) + block.offset_to_first_pkt;
    uint8_t* end = batch_.data();
    unsigned outgoing = 0;
    for (unsigned count = 0; count < block.num_pkts; count++) {
      const auto& header = *reinterpret_cast<const tpacket3_hdr*>(next);
      end = copyFrame(header, wallOrigin_, end);
      outgoing += isOutgoing(header);
      next += header.tp_next_offset;
    }
    result["outgoing"] = outgoing;
    result["dropped"] = ring().release();
    result["records"] = Napi::Buffer<uint8_t>::Copy(info.Env(), batch_.data(), end - batch_.data());
    return result;
  }

  void close(const Napi::CallbackInfo&) { ring_.reset(); }

 private:
  Ring& ring() {
    if (!ring_) fail("tap", EBADF);
    return *ring_;
  }

  std::optional<Ring> ring_;
  std::array<uint8_t, kBlockBytes> batch_;
  const Nanoseconds steadyOrigin_ = monotonicNow();
  const Nanoseconds wallOrigin_ = wallNow();
};

}  // namespace

void exportTap(Napi::Env env, Napi::Object exports) {
  exports["Tap"] = JsTap::DefineClass(env, "Tap",
                                      {
                                          JsTap::InstanceMethod("attach", &JsTap::attach),
                                          JsTap::InstanceMethod("attached", &JsTap::attached),
                                          JsTap::InstanceMethod("clocks", &JsTap::clocks),
                                          JsTap::InstanceMethod("take", &JsTap::take),
                                          JsTap::InstanceMethod("close", &JsTap::close),
                                      });
}

}  // namespace profinet
