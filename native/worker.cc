#include "worker.h"

#include <sys/prctl.h>

#include <algorithm>

#include "thread.h"

namespace profinet {
namespace {

constexpr Nanoseconds kSecondThreadDelay = 50 * kMicrosecond;
// Less than half of the shortest cycle, which is the least that a relation forgives.
constexpr Nanoseconds kLeastStall = 100 * kMicrosecond;
// More than the socket's queue holds, so that it is really drained, and yet a flood cannot hold off a watchdog.
constexpr int kMaxDrainBatches = 128;
// Frames that come closer together than this are read in batches, so that a flood cannot take the whole core.
constexpr Nanoseconds kReceivePause = 150 * kMicrosecond;

// The lead grows a thousand times as fast as it shrinks, so it settles where one wake-up in a thousand is too late.
constexpr Nanoseconds kLeadUp = 20 * kMicrosecond, kLeadDown = kLeadUp / 1000, kMaxLead = 300 * kMicrosecond;
constexpr Nanoseconds kLeadStep = 8 * kMicrosecond, kRehearsal = 10 * kMicrosecond;

Nanoseconds later(Nanoseconds time, Nanoseconds by) { return time == kNever ? kNever : time + by; }

}  // namespace

Worker::Worker(Team& team, size_t lane, double spinShare)
    : team_(team), lane_(lane), delay_(lane == 0 ? 0 : kSecondThreadDelay), spinShare_(spinShare) {}

void Worker::run() {
  prctl(PR_SET_TIMERSLACK, 1);
  probe_.start();
  while (!team_.stopping) {
    refresh();
    if (plannedAfter_ != team_.attended) plan();
    serve(sleep());
  }
}

void Worker::refresh() {
  if (!team_.roster.refresh(lane_, relations_)) return;
  const Nanoseconds from = std::max(monotonicNow(), team_.attended.load());
  for (const auto& [key, relation] : relations_) relation->start(from);
  plannedAfter_ = kNoPlan;
}

void Worker::plan() {
  plannedAfter_ = team_.attended;
  deadline_ = watchdog_ = kNever;
  for (const auto& [key, relation] : relations_) {
    deadline_ = std::min(deadline_, relation->nextSendAfter(plannedAfter_));
    watchdog_ = std::min(watchdog_, relation->watchdog());
  }
  deadlineAfter_ = kNever;
  if (deadline_ == kNever) return;
  for (const auto& [key, relation] : relations_) deadlineAfter_ = std::min(deadlineAfter_, relation->nextSendAfter(deadline_));
}

Nanoseconds Worker::turnFor(Nanoseconds deadline, Nanoseconds deadlineBefore) const {
  const double mostSpin = static_cast<double>(deadline - deadlineBefore) * spinShare_;
  const auto lead = static_cast<Nanoseconds>(std::min(mostSpin, static_cast<double>(team_.lead)));
  // In steps, so that the alarm that was set in advance is usually still right.
  return later(deadline, delay_ - lead / kLeadStep * kLeadStep);
}

// Only the leader wakes for frames. Returns whether some may be waiting for it.
bool Worker::sleep() {
  const bool leading = team_.leader == lane_, pausing = leading && monotonicNow() < listenFrom_;
  turnAt_ = turnFor(deadline_, plannedAfter_);
  team_.awakeBy[lane_] = wakeAt_ = std::min(turnAt_, later(watchdog_, delay_));
  const int alarm = alarm_.set(wakeAt_, wakeAt_ < turnAt_ ? turnAt_ : turnFor(deadlineAfter_, deadline_));
  pollfd sources[] = {{alarm, POLLIN, 0}, {signal_.fd(), POLLIN, 0}, {team_.socket.fd(), POLLIN, 0}};
  sleepUntil(pausing && listenFrom_ < wakeAt_ ? listenFrom_ : kNever, sources, leading && !pausing ? 3 : 2);
  if (sources[1].revents) signal_.clear();
  return pausing || sources[2].revents;
}

void Worker::serve(bool framesWaiting) {
  // Taken before the socket is drained: every frame that arrived by this time counts.
  const Nanoseconds now = monotonicNow(), lateness = now - wakeAt_;
  const bool tookOver = takeTurn();
  refresh();
  if (lateness > kLeastStall) {
    for (const auto& [key, relation] : relations_) relation->forgiveStall(now, lateness);
  }
  // Frames have usually wound the watchdog up since it was planned for.
  if (now >= watchdog_) plan();
  const bool expired = now >= watchdog_;
  if (framesWaiting || tookOver || expired) drain();
  if (expired) judge(now);
  if (std::exchange(raisedEvents_, false)) team_.notify();
  probe_.keepUp();
}

// Sends what is due, unless the other thread came first. Returns whether that made this one the leader.
bool Worker::takeTurn() {
  const Nanoseconds now = monotonicNow();
  if (now < turnAt_) return false;
  turnAt_ = kNever;
  if (team_.attended >= deadline_ || raiseTo(team_.attended, std::max(deadline_, now)) >= deadline_) return false;
  const bool tookOver = team_.leader != lane_;
  if (tookOver) team_.leader = lane_;
  if (spinShare_ > 0) {
    // Waking up takes a time that varies; reading the clock does not.
    learnLead(deadline_ - now);
    if (deadline_ - now > kRehearsal) sender_.rehearse(relations_, deadline_);
    spinUntil(deadline_);
  }
  refresh();
  raisedEvents_ |= sender_.sendDue(relations_, monotonicNow(), team_.lastLife);
  return tookOver;
}

void Worker::learnLead(Nanoseconds spare) {
  team_.lead = std::clamp<Nanoseconds>(team_.lead + (spare > kRehearsal ? -kLeadDown : kLeadUp), 0, kMaxLead);
}

void Worker::drain() {
  for (int batches = 0; batches < kMaxDrainBatches; batches++) {
    const Receiver::Outcome outcome = receiver_.receiveBatch(relations_);
    raisedEvents_ |= outcome.raisedEvents;
    watchdog_ = std::min(watchdog_, outcome.watchdog);
    if (outcome.frames > 0) {
      const Nanoseconds now = monotonicNow();
      if (now - std::exchange(lastReceive_, now) < kReceivePause || outcome.frames > 2) listenFrom_ = now + kReceivePause;
    }
    if (!outcome.more) return;
    takeTurn();
  }
}

void Worker::judge(Nanoseconds now) {
  // The missing frame may be in the other thread's hands, or behind an interrupt on its stalled core.
  const bool otherHolds = team_.holding[otherLane(lane_)];
  const Nanoseconds otherLateness = now - team_.awakeBy[otherLane(lane_)];
  for (const auto& [key, relation] : relations_) {
    if (now < relation->watchdog()) continue;
    relation->forgiveStall(now, std::max(otherLateness, otherHolds ? relation->consumer.period : 0));
    raisedEvents_ |= relation->judge(now);
  }
  plannedAfter_ = kNoPlan;
}

}  // namespace profinet
