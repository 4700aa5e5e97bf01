// One of the engine's threads. A stall usually hits one core, so there are two, on different cores, and each can do
// the whole job. The first sleeps until a deadline and the second a little longer. Whichever is awake first sends,
// and listens until the next deadline.
#pragma once

#include "alarm_clock.h"
#include "receiver.h"
#include "sender.h"
#include "team.h"

namespace profinet {

class Worker {
 public:
  // `spinShare` is how much of the time between deadlines it may spin away.
  Worker(Team& team, size_t lane, double spinShare);

  void run();
  // For any thread: the roster has changed, or the team is stopping.
  void wake() { signal_.raise(); }

 private:
  void refresh();
  void plan();
  Nanoseconds turnFor(Nanoseconds deadline, Nanoseconds deadlineBefore) const;
  bool sleep();
  void serve(bool framesWaiting);
  bool takeTurn();
  void learnLead(Nanoseconds spare);
  void drain();
  void judge(Nanoseconds now);

  Team& team_;
  const size_t lane_;
  const Nanoseconds delay_;
  const double spinShare_;
  Signal signal_;
  AlarmClock alarm_;
  Roster::View relations_;
  DelayProbe probe_;
  Sender sender_{lane_, probe_};
  Receiver receiver_{team_.socket, lane_, team_.holding};

  // The plan holds while the team has attended to nothing later than `plannedAfter_`.
  static constexpr Nanoseconds kNoPlan = -1;
  Nanoseconds plannedAfter_ = kNoPlan, deadline_ = kNever, deadlineAfter_ = kNever, watchdog_ = kNever;
  Nanoseconds turnAt_ = kNever, wakeAt_ = kNever, lastReceive_ = 0, listenFrom_ = 0;
  bool raisedEvents_ = false;
};

}  // namespace profinet
