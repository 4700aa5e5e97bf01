#include "engine.h"

#include <linux/filter.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>

#include <algorithm>

#include "thread.h"

namespace profinet {
namespace {

constexpr int kBufferBytes = 1 << 21;
// More than the socket's queue holds, so that it is really drained, and yet a flood cannot hold off a watchdog.
constexpr int kMaxDrainBatches = 128;
// Frames that come closer together than this are read in batches, so that a flood cannot take the whole core.
constexpr Nanoseconds kReceivePause = 150 * kMicrosecond;
constexpr Nanoseconds kBackupDelay = 15 * kMicrosecond;

int newEventFd() { return check(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "eventfd"); }

void clear(const Descriptor& event) {
  eventfd_t ignored;
  eventfd_read(event.get(), &ignored);
}

std::pair<int, uint16_t> keyOf(const Relation* relation) { return {relation->interface, relation->consumer.frameId}; }

}  // namespace

Engine::Engine(const EngineSettings& settings)
    : settings_(settings),
      socket_(kBufferBytes),
      toThread_(newEventFd()),
      toBackup_(newEventFd()),
      toJavaScript_(newEventFd()) {
  const sock_filter dropAll = BPF_STMT(BPF_RET | BPF_K, 0);
  socket_.setFilter(reinterpret_cast<const uint8_t*>(&dropAll), sizeof dropAll);
  socket_.bind(0, kProfinetEtherType);
  running_.reserve(kMaxRelations);
  for (size_t i = 0; i < kBatch; i++) {
    receiveVectors_[i] = {frames_[i], kMaxFrameBytes};
    msghdr& message = receiveMessages_[i].msg_hdr;
    message.msg_name = &receiveAddresses_[i];
    message.msg_namelen = sizeof(sockaddr_ll);
    message.msg_iov = &receiveVectors_[i];
    message.msg_iovlen = 1;
    message.msg_control = &controls_[i];
    message.msg_controllen = sizeof(ControlBuffer);
  }
  try {
    startThreads();
  } catch (...) {
    stopThreads();
    throw;
  }
}

Engine::~Engine() { stopThreads(); }

void Engine::startThreads() {
  const bool withBackup = settings_.backup && spareCore() >= 0;
  const int core = settings_.core < 0 && withBackup ? spareCore() : settings_.core;
  if (settings_.lockMemory) {
    lockLibraries();
    lockBytes(this, sizeof *this);
    lockBytes(running_.data(), kMaxRelations * sizeof(Relation*));
  }
  thread_ = std::thread([this] { run(); });
  if (settings_.lockMemory) lockStack(thread_);
  pthread_setname_np(thread_.native_handle(), "profinet-cyclic");
  realTime_ = makeRealTime(thread_, settings_.priority);
  if (core >= 0) pinTo(thread_, core);
  if (!withBackup) return;
  backup_ = std::thread([this] { runBackup(); });
  if (settings_.lockMemory) lockStack(backup_);
  pthread_setname_np(backup_.native_handle(), "profinet-backup");
  makeRealTime(backup_, settings_.priority);
  pinAwayFrom(backup_, core);
}

void Engine::stopThreads() {
  stopping_ = true;
  requestAttention();
  eventfd_write(toBackup_.get(), 1);
  if (thread_.joinable()) thread_.join();
  if (backup_.joinable()) backup_.join();
}

size_t Engine::add(std::unique_ptr<Relation> relation) {
  if (settings_.lockMemory) lockBytes(relation.get(), sizeof(Relation));
  for (size_t id = 0; id < kMaxRelations; id++) {
    if (slots_[id].state != SlotState::kFree) continue;
    slots_[id].relation = std::move(relation);
    slots_[id].state = SlotState::kStarting;
    requestAttention();
    return id;
  }
  fail("adding a relation", ENOSPC);
}

void Engine::remove(size_t id) {
  if (!find(id)) return;
  slots_[id].state = SlotState::kClosing;
  requestAttention();
}

Relation* Engine::find(size_t id) {
  const SlotState state = id < kMaxRelations ? slots_[id].state.load() : SlotState::kFree;
  return state == SlotState::kStarting || state == SlotState::kRunning ? slots_[id].relation.get() : nullptr;
}

void Engine::acknowledgeEvents() {
  clear(toJavaScript_);
  notified_ = false;
}

void Engine::requestAttention() {
  changed_ = true;
  eventfd_write(toThread_.get(), 1);
}

void Engine::run() {
  prctl(PR_SET_TIMERSLACK, 1);
  while (!stopping_) {
    serve();
    wait();
  }
}

void Engine::serve() {
  // Taken before the socket is drained: every frame that arrived by this time counts.
  const Nanoseconds drainStart = monotonicNow();
  if (changed_.load(std::memory_order_relaxed) && changed_.exchange(false)) applyChanges();
  sendDue();
  if (drainStart - expectedAwake_ > kTick) {
    for (Relation* relation : running_) relation->forgiveStall(drainStart, drainStart - expectedAwake_);
  }
  for (int batches = 0; receiveBatch() && batches < kMaxDrainBatches; batches++) sendDue();
  // `nextWatchdog_` may be out of date. Renewing it now, if it comes before the next frame, saves a wake-up.
  if (nextWatchdog_ <= std::max(drainStart, nextSend_.load())) judgeWatchdogs(drainStart);
  if (std::exchange(eventsRaised_, false)) notify();
}

Nanoseconds Engine::spinStartFor(Nanoseconds deadline) const {
  if (deadline == kNever) return kNever;
  const auto share = static_cast<Nanoseconds>(static_cast<double>(deadline - lastSend_) * settings_.spinShare);
  return deadline - std::clamp<Nanoseconds>(share, 0, settings_.lead);
}

// Waking up takes a time that varies; reading the clock does not. So it wakes early, and spins to the deadline.
void Engine::wait() {
  const Nanoseconds deadline = nextSend_, spinStart = spinStartFor(deadline);
  expectedAwake_ = std::min(deadline, nextWatchdog_);
  if (monotonicNow() < spinStart) {
    const bool listening = monotonicNow() >= listenFrom_;
    pollfd sources[] = {{toThread_.get(), POLLIN, 0}, {socket_.fd(), POLLIN, 0}};
    sleepUntil(std::min({spinStart, nextWatchdog_, listening ? kNever : listenFrom_}), sources, listening ? 2 : 1);
    if (sources[0].revents) clear(toThread_);
  }
  const Nanoseconds now = monotonicNow();
  if (now < spinStart || now >= deadline) return;
  sender_.rehearse(running_, deadline);
  spinUntil(deadline, [] { return false; });
}

// A stall usually hits one core. This thread is on another, and steps in if the deadline passes unserved.
void Engine::runBackup() {
  prctl(PR_SET_TIMERSLACK, 1);
  // While the first thread is stalled, its deadline stands still, and this one moves on.
  Nanoseconds ownDeadline = 0;
  while (!stopping_) {
    const Nanoseconds deadline = std::max(nextSend_.load(), ownDeadline), spinStart = spinStartFor(deadline);
    pollfd source{toBackup_.get(), POLLIN, 0};
    sleepUntil(spinStart, &source, 1);
    if (source.revents) {
      clear(toBackup_);
      ownDeadline = 0;
    }
    if (monotonicNow() < spinStart) continue;
    const auto served = [&] { return nextSend_.load(std::memory_order_relaxed) > deadline; };
    spinUntil(deadline + kBackupDelay, served);
    if (served()) continue;
    const std::lock_guard<std::mutex> lock(runningLock_);
    ownDeadline = sendWith(backupSender_, monotonicNow());
  }
}

void Engine::applyChanges() {
  const std::lock_guard<std::mutex> lock(runningLock_);
  running_.clear();
  Nanoseconds next = kNever;
  const Nanoseconds now = monotonicNow();
  for (Slot& slot : slots_) {
    SlotState state = slot.state;
    if (state == SlotState::kStarting && slot.state.compare_exchange_strong(state, SlotState::kRunning)) {
      slot.relation->start(now);
    }
    if (state == SlotState::kClosing) slot.state = SlotState::kFree;
    if (state == SlotState::kClosing || state == SlotState::kFree) continue;
    running_.push_back(slot.relation.get());
    next = std::min(next, slot.relation->nextSend());
  }
  std::sort(running_.begin(), running_.end(), [](const Relation* a, const Relation* b) { return keyOf(a) < keyOf(b); });
  nextSend_ = next;
  if (settings_.backup) eventfd_write(toBackup_.get(), 1);
}

void Engine::sendDue() {
  const Nanoseconds now = monotonicNow();
  if (now >= nextSend_) nextSend_ = sendWith(sender_, now);
}

// Returns the next deadline.
Nanoseconds Engine::sendWith(Sender& sender, Nanoseconds now) {
  const auto [next, raisedEvents] = sender.sendDue(running_, now, lastLife_.load(std::memory_order_relaxed));
  lastSend_.store(now, std::memory_order_relaxed);
  if (raisedEvents) notify();
  return next;
}

Relation* Engine::receiverOf(int interface, uint16_t frameId) const {
  const std::pair<int, uint16_t> key{interface, frameId};
  const auto before = [](const Relation* relation, const auto& wanted) { return keyOf(relation) < wanted; };
  const auto found = std::lower_bound(running_.begin(), running_.end(), key, before);
  return found != running_.end() && keyOf(*found) == key ? *found : nullptr;
}

// True if more frames may be waiting.
bool Engine::receiveBatch() {
  const int count = recvmmsg(socket_.fd(), receiveMessages_, kBatch, 0, nullptr);
  if (count < 0) return errno != EAGAIN;
  const Nanoseconds now = monotonicNow();
  if (now - lastReceive_ < kReceivePause || count > 2) listenFrom_ = now + kReceivePause;
  lastReceive_ = now;
  for (int i = 0; i < count; i++) {
    msghdr& message = receiveMessages_[i].msg_hdr;
    const size_t length = receiveMessages_[i].msg_len;
    const uint8_t* frame = frames_[i];
    Relation* relation =
        length < kReceivedHeaderBytes ? nullptr : receiverOf(receiveAddresses_[i].sll_ifindex, bigEndian16(frame + 14));
    if (relation) {
      eventsRaised_ |= relation->receive(frame, length, readFrameInfo(message).timestamp, now);
      nextWatchdog_ = std::min(nextWatchdog_, relation->watchdog());
    }
    message.msg_controllen = sizeof(ControlBuffer);
    message.msg_namelen = sizeof(sockaddr_ll);
  }
  return static_cast<size_t>(count) == kBatch;
}

void Engine::judgeWatchdogs(Nanoseconds now) {
  nextWatchdog_ = kNever;
  for (Relation* relation : running_) {
    eventsRaised_ |= relation->judge(now);
    nextWatchdog_ = std::min(nextWatchdog_, relation->watchdog());
  }
}

void Engine::notify() {
  if (!notified_.exchange(true)) eventfd_write(toJavaScript_.get(), 1);
}

}  // namespace profinet
