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

constexpr Nanoseconds kMillisecond = 1000 * kMicrosecond;
constexpr uint64_t kSource = 0x020000000001;

static std::unique_ptr<Relation> makeRelation(int interface, uint16_t frameId, size_t length, Nanoseconds period) {
  ProviderSettings provider{};
  provider.header = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2, 0, 0, 0, 0, 1, 0x81, 0, 0xc0, 0, 0x88, 0x92,
                     static_cast<uint8_t>(frameId >> 8), static_cast<uint8_t>(frameId)};
  provider.length = length;
  provider.period = period;
  provider.applicationTimeout = 3600 * kSecond;
  ConsumerSettings consumer{frameId, kSource, kSource + 1, length, period, 60 * kSecond, 30 * kSecond, {}};
  return std::make_unique<Relation>(interface, provider, consumer);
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
      relation->receive(frame.data(), size, random(), i);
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

  uint8_t frame[60] = {0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1};
  frame[58] = 0x35;
  EXPECT(!relation->judge(start + 999 * kSecond));
  relation->receive(frame, sizeof frame, 0, start);
  // Our own stall is forgiven once, and the peer's silence is not.
  relation->forgiveStall(start + 61 * kSecond, 10 * kSecond);
  relation->forgiveStall(start + 69 * kSecond, 10 * kSecond);
  EXPECT(!relation->judge(start + 69 * kSecond) && relation->judge(start + 70 * kSecond));
  EXPECT(relation->nextSend() == kNever && (relation->takeEvents() & kTimedOut));
}

// Relations come and go, and images change without pause, while both engines and their backups run.
static void testTwoEngines(const char* near, const char* far) {
  const EngineSettings settings{0, -1, 50 * kMicrosecond, 0.1, true, false};
  const auto sender = std::make_unique<Engine>(settings), receiver = std::make_unique<Engine>(settings);
  const sock_filter acceptAll = BPF_STMT(BPF_RET | BPF_K, 0xffff);
  receiver->socket().setFilter(reinterpret_cast<const uint8_t*>(&acceptAll), sizeof acceptAll);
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
  const PacketSocket socket(1 << 16);
  Sender sender(socket, 0);
  const auto relation = makeRelation(if_nametoindex(interface), 0x8000, 40, kMillisecond);
  const Nanoseconds now = monotonicNow();
  relation->start(now - kSecond);
  sender.sendDue({relation.get()}, now - 110 * kMillisecond, now);
  EXPECT(relation->statistic(kSent) == 0);
  // Far enough ahead that no stall of this test makes it old.
  sender.sendDue({relation.get()}, now + 60 * kSecond, now);
  EXPECT(relation->statistic(kSent) == 1);
}

static pid_t threadNamed(const std::string& wanted) {
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string name;
    std::ifstream(task.path() / "comm") >> name;
    if (name == wanted) return std::stoi(task.path().filename());
  }
  return 0;
}

static std::atomic<bool> stallWanted{false}, stalled{false};

// A signal stops one thread wherever it happens to be, as a hypervisor does.
static void testStalledThread(const char* interface, const char* threadName) {
  const auto engine = std::make_unique<Engine>(EngineSettings{0, -1, 50 * kMicrosecond, 0.2, true, false});
  const Relation& relation = *engine->find(engine->add(makeRelation(if_nametoindex(interface), 0x8000, 40, 8 * kTick)));
  struct sigaction stall {};
  stall.sa_handler = [](int) {
    for (stalled = true; stallWanted;) usleep(100);
    stalled = false;
  };
  sigaction(SIGUSR1, &stall, nullptr);
  const auto await = [](auto done) {
    for (const Nanoseconds limit = monotonicNow() + 20 * kSecond; !done(); usleep(50)) EXPECT(monotonicNow() < limit);
  };
  await([&] { return relation.statistic(kSent) > 0; });
  const pid_t thread = threadNamed(threadName);
  for (int round = 0; round < 200; round++) {
    stallWanted = true;
    EXPECT(tgkill(getpid(), thread, SIGUSR1) == 0);
    await([] { return stalled.load(); });
    await([&, before = relation.statistic(kSent)] { return relation.statistic(kSent) >= before + 2; });
    stallWanted = false;
    await([] { return !stalled; });
    usleep(round);
  }
}

int main(int count, char** words) {
  isMainThread = true;
  fuzzFrameCheck(200000);
  testScheduleAndWatchdog();
  if (count == 3) testFrameBuiltLongAgo(words[1]);
  if (count == 3) testTwoEngines(words[1], words[2]);
  if (count == 3 && spareCore() >= 0) {
    for (const char* name : {"profinet-cyclic", "profinet-backup"}) testStalledThread(words[1], name);
  }
  puts(count == 3 ? "all passed" : "passed without sockets");
}
