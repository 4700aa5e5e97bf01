#include "engine.h"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>

#include <algorithm>

namespace profinet {
namespace {

// More than the socket's queue holds, so that it is really drained, and yet a flood cannot hold off a watchdog.
constexpr int kMaxDrainBatches = 64;

int newEventFd() { return check(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "eventfd"); }

void clear(const Descriptor& event) {
  eventfd_t ignored;
  eventfd_read(event.get(), &ignored);
}

}  // namespace

Engine::Engine(const EngineSettings& settings)
    : settings_(settings), toThread_(newEventFd()), toJavaScript_(newEventFd()), byFrameId_(UINT16_MAX + 1) {
  running_.reserve(kMaxRelations);
  listedFrameIds_.reserve(kMaxRelations);
  for (size_t i = 0; i < kBatch; i++) {
    receiveVectors_[i] = {frames_[i], kMaxFrameBytes};
    receiveMessages_[i].msg_hdr.msg_iov = &receiveVectors_[i];
    receiveMessages_[i].msg_hdr.msg_control = &controls_[i];
    receiveMessages_[i].msg_hdr.msg_controllen = sizeof(ControlBuffer);
    sendMessages_[i].msg_hdr.msg_iov = &sendVectors_[i];
    receiveMessages_[i].msg_hdr.msg_iovlen = sendMessages_[i].msg_hdr.msg_iovlen = 1;
  }
  thread_ = std::thread([this] { run(); });
  pthread_setname_np(thread_.native_handle(), "profinet-cyclic");
  sched_param parameters{};
  parameters.sched_priority = settings.priority;
  realTime_ = settings.priority > 0 && pthread_setschedparam(thread_.native_handle(), SCHED_FIFO, &parameters) == 0;
}

Engine::~Engine() {
  stopping_ = true;
  requestAttention();
  thread_.join();
}

size_t Engine::add(std::unique_ptr<Relation> relation) {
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
    if (changed_.exchange(false)) applyChanges();
    // Taken before the socket is drained: every frame that arrived by this time counts.
    const Nanoseconds drainStart = monotonicNow();
    if (drainStart - expectedAwake_ > 0) {
      for (Relation* relation : running_) relation->forgiveStall(drainStart, drainStart - expectedAwake_);
    }
    int batches = 0;
    do sendDue();
    while (receiveBatch() && ++batches < kMaxDrainBatches);
    if (drainStart >= nextWatchdog_) judgeWatchdogs(drainStart);
    notify();
    sleep();
  }
}

void Engine::applyChanges() {
  for (const uint16_t frameId : listedFrameIds_) byFrameId_[frameId] = nullptr;
  listedFrameIds_.clear();
  running_.clear();
  nextSend_ = kNever;
  const Nanoseconds now = monotonicNow();
  for (Slot& slot : slots_) {
    SlotState state = slot.state;
    if (state == SlotState::kStarting && slot.state.compare_exchange_strong(state, SlotState::kRunning)) {
      slot.relation->start(now);
    }
    if (state == SlotState::kClosing) slot.state = SlotState::kFree;
    if (state == SlotState::kClosing || state == SlotState::kFree) continue;
    Relation* relation = slot.relation.get();
    running_.push_back(relation);
    listedFrameIds_.push_back(relation->consumer.frameId);
    byFrameId_[relation->consumer.frameId] = relation;
    nextSend_ = std::min(nextSend_, relation->nextSend());
  }
}

void Engine::sendDue() {
  const Nanoseconds now = monotonicNow();
  if (now < nextSend_) return;
  const bool alive = now - lastLife_.load(std::memory_order_relaxed) < settings_.applicationTimeout;
  size_t count = 0;
  nextSend_ = kNever;
  for (Relation* relation : running_) {
    if (relation->nextSend() <= now) {
      senders_[count] = relation;
      sendVectors_[count] = {relation->takeDueFrame(now, alive), relation->frameBytes()};
      if (++count == kBatch) sendBatch(std::exchange(count, 0));
    }
    nextSend_ = std::min(nextSend_, relation->nextSend());
  }
  sendBatch(count);
}

void Engine::sendBatch(size_t count) {
  for (size_t done = 0; done < count;) {
    const int sent = sendmmsg(socket_.fd(), sendMessages_ + done, static_cast<unsigned>(count - done), 0);
    // A frame that fails, as it does while the link is down, must not hold back the others.
    for (int i = 0; i < std::max(sent, 1); i++) senders_[done++]->countSend(sent > 0);
  }
}

// True if more frames may be waiting.
bool Engine::receiveBatch() {
  const int count = recvmmsg(socket_.fd(), receiveMessages_, kBatch, 0, nullptr);
  if (count < 0) return errno != EAGAIN;
  const Nanoseconds now = monotonicNow();
  for (int i = 0; i < count; i++) {
    msghdr& message = receiveMessages_[i].msg_hdr;
    const size_t length = receiveMessages_[i].msg_len;
    const uint8_t* frame = frames_[i];
    if (Relation* relation = length < kReceivedHeaderBytes ? nullptr : byFrameId_[bigEndian16(frame + 14)]) {
      eventsRaised_ |= relation->receive(frame, length, readFrameInfo(message).timestamp, now);
      nextWatchdog_ = std::min(nextWatchdog_, relation->watchdog());
    }
    message.msg_controllen = sizeof(ControlBuffer);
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
  if (std::exchange(eventsRaised_, false) && !notified_.exchange(true)) eventfd_write(toJavaScript_.get(), 1);
}

void Engine::sleep() {
  expectedAwake_ = std::min(nextSend_, nextWatchdog_);
  const timespec timeout = toTimespec(std::clamp<Nanoseconds>(expectedAwake_ - monotonicNow(), 0, kSecond));
  pollfd sources[] = {{socket_.fd(), POLLIN, 0}, {toThread_.get(), POLLIN, 0}};
  if (ppoll(sources, 2, &timeout, nullptr) > 0 && sources[1].revents) clear(toThread_);
}

}  // namespace profinet
