// One thread's means of receiving. Two of them may read the same socket.
#pragma once

#include "arrival_clock.h"
#include "packet_socket.h"
#include "roster.h"

namespace profinet {

class Receiver {
 public:
  static constexpr size_t kBatch = 64;

  struct Outcome {
    size_t frames = 0;
    bool more = false;  // may be waiting
    bool raisedEvents = false;
    Nanoseconds watchdog = kNever;  // the earliest of those that the frames have wound up
  };

  // `holding` has a flag for each lane, which is set while it may hold frames that it has not yet delivered.
  Receiver(const PacketSocket& socket, size_t lane, std::atomic<bool>* holding);

  Outcome receiveBatch(const Roster::View& relations);

 private:
  const int socket_;
  const size_t lane_;
  std::atomic<bool>* const holding_;
  ArrivalClock clock_;
  mmsghdr messages_[kBatch]{};
  iovec vectors_[kBatch]{};
  sockaddr_ll addresses_[kBatch]{};
  ControlBuffer controls_[kBatch]{};
  uint8_t frames_[kBatch][kMaxFrameBytes]{};
};

}  // namespace profinet
