// The engine without Node, for sanitizers and for other processors.
//   engine_test             the frame check and the schedule
//   engine_test NEAR FAR    also two engines at the ends of a veth pair
#include <linux/filter.h>
#include <net/if.h>
#include <signal.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <random>

#include "../../native/engine.h"
#include "../../native/thread.h"

using namespace profinet;

#define EXPECT(condition) ((condition) ? void() : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

static thread_local bool isMainThread = false;
static std::atomic<int> engineAllocations{0};

[[gnu::noinline]] void* operator new(size_t size) {
  if (!isMainThread) engineAllocations++;
  return malloc(size);
}
[[gnu::noinline]] void operator delete(void* block) noexcept { free(block); }
[[gnu::noinline]] void operator delete(void* block, size_t) noexcept { free(block); }

constexpr uint64_t kSource = 0x020000000001;

static std::unique_ptr<Relation> makeRelation(int interface, uint16_t frameId, size_t length, Nanoseconds period,
                                              Nanoseconds hold = 60 * kSecond) {
  ProviderSettings provider{};
  provider.header = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2, 0, 0, 0, 0, 1, 0x81, 0, 0xc0, 0, 0x88, 0x92,
                     static_cast<uint8_t>(frameId >> 8), static_cast<uint8_t>(frameId)};
  provider.length = length;
  provider.period = period;
  provider.applicationTimeout = 3600 * kSecond;
  ConsumerSettings consumer{frameId, kSource, kSource + 1, length, period, hold, hold / 2, {}};
  // The tests without an interface need no privilege.
  return std::make_unique<Relation>(interface, interface ? std::make_shared<SendQueue>() : nullptr, provider, consumer);
}

static bool feed(Relation& relation, uint16_t counter, uint8_t value, const Reception& reception) {
  uint8_t frame[60] = {0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1};
  frame[16] = value;
  frame[56] = static_cast<uint8_t>(counter >> 8);
  frame[57] = static_cast<uint8_t>(counter);
  frame[58] = 0x35;
  return relation.receive(frame, sizeof frame, reception);
}

static uint8_t valueOf(Relation& relation) {
  Image image;
  relation.read(image.data());
  return image[0];
}

template <typename Done>
static void await(Done done) {
  for (const Nanoseconds limit = monotonicNow() + 20 * kSecond; !done(); usleep(50)) EXPECT(monotonicNow() < limit);
}

static std::unique_ptr<Engine> listeningEngine(double spinShare) {
  auto engine = std::make_unique<Engine>(EngineSettings{0, -1, spinShare, true, false});
  const sock_filter acceptAll = BPF_STMT(BPF_RET | BPF_K, 0xffff);
  engine->socket().setFilter(reinterpret_cast<const uint8_t*>(&acceptAll), sizeof acceptAll);
  return engine;
}

// Each frame has a heap block of exactly its size, so that a read past its end is caught.
static void fuzzFrameCheck(int rounds) {
  std::mt19937 random(1);
  int64_t accepted = 0;
  for (int round = 0; round < rounds / 100; round++) {
    const size_t length = 40 + random() % 1401;
    const auto relation = makeRelation(0, 0x8000, length, kMillisecond);
    int lastCounter = -1;
    for (int i = 0; i < 100; i++) {
      std::vector<uint8_t> frame(random() % 4 ? length + 20 : random() % (kMaxFrameBytes + 1), random());
      const size_t size = frame.size();
      if (size >= 20) {
        memcpy(&frame[6], "\2\0\0\0\0\1", 6);
        const uint8_t trailer[] = {static_cast<uint8_t>(random()), static_cast<uint8_t>(random()), 0x35, 0};
        memcpy(&frame[size - 4], trailer, 4);
        frame[random() % 2 ? random() % 16 : size - 1 - random() % 4] ^= random() % 2 << random() % 8;
      }
      const int counter = size >= 20 ? frame[size - 4] * 256 + frame[size - 3] : 0, step = (counter - lastCounter) & 0xffff;
      const bool good = size == length + 20 && !memcmp(&frame[6], "\2\0\0\0\0", 5) && (frame[11] == 1 || frame[11] == 2) &&
                        (frame[size - 2] & 0x84) == 4 && frame[size - 1] == 0 &&
                        (lastCounter < 0 || (step > 0 && step <= 61440));
      const int64_t before = relation->statistic(kReceived);
      relation->receive(frame.data(), size, {random() % kLanes, i, i, false});
      EXPECT(relation->statistic(kReceived) - before == good);
      if (!good) continue;
      Image image;
      relation->read(image.data());
      EXPECT(!memcmp(image.data(), &frame[16], length) && image[length] == frame[size - 2]);
      lastCounter = counter;
      accepted++;
    }
  }
  EXPECT(accepted > rounds / 4 && accepted < rounds * 3 / 4);
}

static void testScheduleAndWatchdog() {
  const auto relation = makeRelation(0, 0x8000, 40, kMillisecond);
  const Nanoseconds start = 400 * 86400 * kSecond;  // far beyond 32 bits
  relation->start(start);
  const Nanoseconds due = relation->nextSend();
  const auto counterAt = [&](Nanoseconds now) { return bigEndian16(relation->buildFrame(0, *relation->claimCycle(now), 0) + 60); };
  const uint16_t first = counterAt(due);
  EXPECT(due > start && due <= start + kMillisecond && first % 32 == 0);
  EXPECT(!relation->claimCycle(due + kMillisecond - 1));
  const Nanoseconds late = due + 3 * kMillisecond + kMicrosecond;
  EXPECT(static_cast<uint16_t>(counterAt(late) - first) == 96);
  EXPECT(relation->statistic(kLate) == 2 && relation->nextSend() == due + 4 * kMillisecond);

  EXPECT(relation->nextSendAfter(due + 4 * kMillisecond) == due + 5 * kMillisecond);
  EXPECT(!relation->judge(start + 999 * kSecond));
  feed(*relation, 0, 0, {0, start, start, false});
  // Our own stall is forgiven once, and the peer's silence is not.
  relation->forgiveStall(start + 61 * kSecond, 10 * kSecond);
  relation->forgiveStall(start + 69 * kSecond, 10 * kSecond);
  EXPECT(!relation->judge(start + 69 * kSecond) && relation->judge(start + 70 * kSecond + kMicrosecond));
  EXPECT(relation->nextSend() == kNever && (relation->takeEvents() & kTimedOut));
}

static void testFramesOnTwoLanes() {
  const auto relation = makeRelation(0, 0x8000, 40, kMillisecond, 3 * kMillisecond);
  const auto inCycle = [&](int cycle, size_t lane, uint8_t value, bool shared = false) {
    return feed(*relation, static_cast<uint16_t>(32 * cycle), value, {lane, cycle * kMillisecond, cycle * kMillisecond, shared});
  };
  // A lane's own last image may be out of date, and a change of lanes alone is no event.
  EXPECT(inCycle(1, 0, 7) && inCycle(2, 1, 8) && inCycle(3, 0, 7) && valueOf(*relation) == 7);
  EXPECT(inCycle(4, 1, 7) && !inCycle(5, 0, 7) && !inCycle(6, 1, 7) && valueOf(*relation) == 7);
  // The first lane stalls with a frame in hand, for so long that its counter looks new. The peer is not to blame.
  EXPECT(inCycle(8, 1, 9, true));
  for (int cycle = 9; cycle < 200; cycle++) inCycle(cycle, 1, 9, true);
  EXPECT(!inCycle(7, 0, 1) && valueOf(*relation) == 9 && !(relation->takeEvents() & kPeerWasLate));
  EXPECT(relation->statistic(kReceived) == 199 && relation->statistic(kMissed) + relation->statistic(kRejected) == 0);
  EXPECT(inCycle(201, 1, 9) && relation->statistic(kMissed) == 1 && relation->takeEvents() == kPeerWasLate);
}

static void testFramesThatWaited() {
  const auto relation = makeRelation(0, 0x8000, 40, kMillisecond, 3 * kMillisecond);
  const auto readIn = [&](int now, int cycle, size_t lane, uint8_t value) {
    return feed(*relation, static_cast<uint16_t>(32 * cycle), value, {lane, cycle * kMillisecond, now * kMillisecond, false});
  };
  EXPECT(readIn(1, 1, 0, 7) && readIn(2, 2, 1, 8));
  EXPECT(!readIn(7, 3, 0, 9) && valueOf(*relation) == 8);
  // The lane's own last image has this value too, and is not the newest.
  EXPECT(readIn(7, 4, 0, 7) && valueOf(*relation) == 7);
  // A backlog that never clears must not keep the old image valid.
  for (int cycle = 5; cycle < 10; cycle++) EXPECT(!readIn(cycle + 4, cycle, 0, 9));
  EXPECT(valueOf(*relation) == 7 && relation->statistic(kMissed) == 0);
  EXPECT(!relation->judge(11 * kMillisecond) && relation->judge(12 * kMillisecond));
}

static void testSurvivedGap() {
  const auto relation = makeRelation(0, 0x8000, 40, kMillisecond, 3 * kMillisecond);
  relation->reportOwnGap(10 * kMillisecond, 5 * kMillisecond, Delay::kStall);
  feed(*relation, 32, 0, {0, 13 * kMillisecond, 15 * kMillisecond, false});
  EXPECT(relation->statistic(kOwnNearMissTime) == 10 * kMillisecond);
  feed(*relation, 64, 0, {0, 14 * kMillisecond, 15 * kMillisecond, false});
  EXPECT(relation->statistic(kOwnNearMissTime) == 0);
}

static void testWallClockSteps() {
  for (const Nanoseconds step : {3600 * kSecond, -3600 * kSecond, 5 * kMillisecond}) {
    ArrivalClock clock;
    Nanoseconds offset = 1800000000 * kSecond, now = 50 * kSecond;
    const auto readSocket = [&] { now += kMillisecond, clock.compare(now, now + offset, now); };
    readSocket();
    EXPECT(clock.arrivalOf(now - 300 + offset, now) == now - 300);
    clock.drained();
    offset += step;
    for (int round = 0; round < 2; round++) {
      readSocket();
      EXPECT(clock.arrivalOf(now - 900 + offset - step, now) == now - 900);
      EXPECT(clock.arrivalOf(now - 300 + offset, now) == now - 300);
      clock.drained();
    }
    // A frame that has really waited keeps its age.
    readSocket();
    EXPECT(clock.arrivalOf(now - 3700 * kSecond + offset, now) == now - 3700 * kSecond);
  }
}

static void testDelays() {
  const DelayProbe::Counts before{7 * kSecond, 3};
  const auto cause = [&](Nanoseconds queued, long faults) {
    return DelayProbe::explain(before, {before.runQueue + queued, before.majorFaults + faults}, 4 * kMillisecond);
  };
  EXPECT(cause(3 * kMillisecond, 0) == Delay::kRunQueue && cause(kMillisecond, 1) == Delay::kPageFault);
  EXPECT(cause(kMillisecond, 0) == Delay::kStall);
}

// Relations come and go, and images change without pause, while both engines and their backups run.
static void testTwoEngines(const char* near, const char* far) {
  const auto sender = listeningEngine(0.1), receiver = listeningEngine(0);
  const auto add = [](Engine& engine, const char* interface, uint16_t frameId) {
    return engine.add(makeRelation(if_nametoindex(interface), frameId, kMaxDataBytes, 16 * kTick));
  };
  const size_t out = add(*sender, near, 0x8000), in = add(*receiver, far, 0x8000);
  Image image;
  int changes = 0;
  const Nanoseconds limit = monotonicNow() + 60 * kSecond;
  for (int round = 0; changes < 300; round++) {
    EXPECT(monotonicNow() < limit);
    image.fill(static_cast<uint8_t>(round));
    image.back() = 0x35;
    sender->find(out)->write(image.data());
    sender->showLife();
    Engine& engine = round % 2 ? *sender : *receiver;
    const size_t passing = add(engine, round % 2 ? near : far, static_cast<uint16_t>(0x8001 + round % 5));
    usleep(round % 7 * 100);
    engine.remove(passing);
    receiver->acknowledgeEvents();
    if (!(receiver->find(in)->takeEvents() & kImageChanged)) continue;
    receiver->find(in)->read(image.data());
    EXPECT(!memcmp(image.data(), image.data() + 1, kMaxDataBytes - 1));
    changes++;
  }
  EXPECT(engineAllocations == 0);
}

// A thread that stalled between building a frame and sending it brings a time from before the stall.
static void testFrameBuiltLongAgo(const char* interface) {
  const DelayProbe probe;
  Sender sender(0, probe);
  Roster roster(1);
  Roster::View view;
  Relation& relation = *roster.find(roster.add(makeRelation(if_nametoindex(interface), 0x8000, 40, kMillisecond)));
  roster.refresh(0, view);
  const Nanoseconds now = monotonicNow();
  relation.start(now - kSecond);
  sender.sendDue(view, now - 110 * kMillisecond, now);
  EXPECT(relation.statistic(kSent) == 0);
  // Far enough ahead that no stall of this test makes it old.
  sender.sendDue(view, now + 60 * kSecond, now);
  EXPECT(relation.statistic(kSent) == 1);
}

static pid_t threadNamed(const std::string& wanted) {
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string name;
    std::ifstream(task.path() / "comm") >> name;
    if (name == wanted) return std::stoi(task.path().filename());
  }
  return 0;
}

static void testThreadsStayApart() {
  const auto engine = listeningEngine(0);
  const pid_t threads[] = {threadNamed("profinet-cyclic"), threadNamed("profinet-backup")};
  const cpu_set_t all = coresOf(pthread_self());
  for (const pid_t thread : threads) EXPECT(sched_setaffinity(thread, sizeof all, &all) == 0);
  await([&] {
    usleep(20000);
    engine->showLife();
    cpu_set_t first, second, common;
    EXPECT(sched_getaffinity(threads[0], sizeof first, &first) == 0 && sched_getaffinity(threads[1], sizeof second, &second) == 0);
    CPU_AND(&common, &first, &second);
    return CPU_COUNT(&common) == 0;
  });
}

static std::atomic<bool> stallWanted{false}, stalled{false};

// A signal stops one thread wherever it happens to be, as a hypervisor does. The other
// must still send, receive, take relations up, and judge.
static void testStalledThread(const char* near, const char* far, const char* threadName, double spinShare) {
  const auto engine = listeningEngine(spinShare);
  const pid_t thread = threadNamed(threadName);
  const auto peer = listeningEngine(0);
  const auto add = [](Engine& to, const char* interface, uint16_t frameId, Nanoseconds hold = 60 * kSecond) {
    return to.add(makeRelation(if_nametoindex(interface), frameId, 40, 16 * kTick, hold));
  };
  Relation &relation = *engine->find(add(*engine, near, 0x8000)), &peers = *peer->find(add(*peer, far, 0x8000));
  struct sigaction stall {};
  stall.sa_handler = [](int) {
    for (stalled = true; stallWanted;) usleep(100);
    stalled = false;
  };
  sigaction(SIGUSR1, &stall, nullptr);
  await([&] { return relation.statistic(kSent) > 0; });
  Image image{};
  image[40] = 0x35;
  for (int round = 1; round <= 100; round++) {
    stallWanted = true;
    EXPECT(tgkill(getpid(), thread, SIGUSR1) == 0);
    await([] { return stalled.load(); });
    image[0] = static_cast<uint8_t>(round);
    peers.write(image.data());
    await([&, before = relation.statistic(kSent)] { return relation.statistic(kSent) >= before + 2; });
    await([&] { return valueOf(relation) == round; });
    if (round % 25 == 0) {
      const size_t ours = add(*engine, near, 0x8001, 20 * kMillisecond), theirs = add(*peer, far, 0x8001);
      peer->find(theirs)->write(image.data());
      await([&] { return engine->find(ours)->statistic(kReceived) > 0; });
      peer->remove(theirs);
      await([&] { return engine->find(ours)->takeEvents() & kTimedOut; });
      engine->remove(ours);
    }
    stallWanted = false;
    await([] { return !stalled; });
    usleep(5 * round);
  }
}

int main(int count, char** words) {
  isMainThread = true;
  fuzzFrameCheck(200000);
  testScheduleAndWatchdog();
  testFramesOnTwoLanes();
  testFramesThatWaited();
  testSurvivedGap();
  testWallClockSteps();
  testDelays();
  if (count == 3) testFrameBuiltLongAgo(words[1]);
  if (count == 3) testTwoEngines(words[1], words[2]);
  if (const auto cores = divideCores(-1); count == 3 && CPU_COUNT(&cores[1]) > 0) {
    testThreadsStayApart();
    testStalledThread(words[1], words[2], "profinet-cyclic", 0.2);
    testStalledThread(words[1], words[2], "profinet-backup", 0);
  }
  puts(count == 3 ? "all passed" : "passed without sockets");
}
