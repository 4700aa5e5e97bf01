
#include <algorithm>
#include <map>
#include <optional>

#include "binding.h"
#include "engine.h"
#include "watcher.h"

namespace profinet {
namespace {

Nanoseconds ticks(Napi::Value value) { return integer(value) * kTick; }
Nanoseconds milliseconds(Napi::Value value) { return static_cast<Nanoseconds>(number(value) * 1e6); }

ProviderSettings providerFrom(Napi::Object from) {
  auto header = typedArray<uint8_t>(from.Get("header"), kSentHeaderBytes);
  auto offsets = typedArray<uint16_t>(from.Get("statusOffsets"));
  ProviderSettings settings{};
  std::copy_n(header.Data(), kSentHeaderBytes, settings.header.begin());
  settings.length = integer(from.Get("length"));
  settings.period = ticks(from.Get("periodTicks"));
  settings.offset = ticks(from.Get("offsetTicks"));
  settings.shift = ticks(from.Get("shiftTicks"));
  settings.applicationTimeout = milliseconds(from.Get("applicationTimeoutMs"));
  settings.statusOffsets.assign(offsets.Data(), offsets.Data() + offsets.ElementLength());
  settings.staleStatus = static_cast<uint8_t>(integer(from.Get("staleStatus")));
  return settings;
}

ConsumerSettings consumerFrom(Napi::Object from) {
  ConsumerSettings settings{};
  settings.frameId = static_cast<uint16_t>(integer(from.Get("frameId")));
  settings.firstSource = from.Get("firstSource").As<Napi::Number>().Int64Value();
  settings.lastSource = from.Get("lastSource").As<Napi::Number>().Int64Value();
  settings.length = integer(from.Get("length"));
  settings.period = ticks(from.Get("periodTicks"));
  settings.hold = ticks(from.Get("holdTicks"));
  settings.warningGap = milliseconds(from.Get("warningGapMs"));
  auto edges = typedArray<double>(from.Get("histogramEdgesUs"), settings.histogramEdges.size());
  for (size_t i = 0; i < settings.histogramEdges.size(); i++) {
    settings.histogramEdges[i] = static_cast<Nanoseconds>(edges[i] * kMicrosecond);
  }
  return settings;
}

class JsEngine : public Napi::ObjectWrap<JsEngine> {
 public:
  explicit JsEngine(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const auto from = info[0].As<Napi::Object>();
    EngineSettings settings{};
    settings.priority = integer(from.Get("priority"));
    settings.core = integer(from.Get("core"));
    settings.spinShare = number(from.Get("spinShare"));
    settings.secondThread = from.Get("secondThread").ToBoolean();
    settings.lockMemory = from.Get("lockMemory").ToBoolean();
    engine_ = std::make_unique<Engine>(settings);
    watcher_.emplace(engine_->eventFd(), info[1].As<Napi::Function>(), [this] { shutDown(); });
  }

  void setFilter(const Napi::CallbackInfo& info) {
    auto program = typedArray<uint8_t>(info[0]);
    engine().socket().setFilter(program.Data(), program.ByteLength());
  }

  Napi::Value realTime(const Napi::CallbackInfo& info) { return Napi::Boolean::New(info.Env(), engine().realTime()); }

  // Each station has one, so that a jam on its interface holds up no other.
  Napi::Value openQueue(const Napi::CallbackInfo& info) {
    queues_.emplace(++lastQueue_, std::make_shared<SendQueue>());
    return Napi::Number::New(info.Env(), lastQueue_);
  }

  void closeQueue(const Napi::CallbackInfo& info) { queues_.erase(integer(info[0])); }

  Napi::Value add(const Napi::CallbackInfo& info) {
    const auto queue = queues_.find(integer(info[0]));
    if (queue == queues_.end()) fail("send queue", ENOENT);
    auto added = std::make_unique<Relation>(integer(info[1]), queue->second, providerFrom(info[2].As<Napi::Object>()),
                                            consumerFrom(info[3].As<Napi::Object>()));
    added->write(typedArray<uint8_t>(info[4], added->provider.length + 1).Data());
    const size_t id = engine().add(std::move(added));
    idLimit_ = std::max(idLimit_, id + 1);
    return Napi::Number::New(info.Env(), static_cast<double>(id));
  }

  void remove(const Napi::CallbackInfo& info) { engine().remove(integer(info[0])); }

  void write(const Napi::CallbackInfo& info) {
    Relation& target = relation(info[0]);
    target.write(typedArray<uint8_t>(info[1], target.provider.length + 1).Data());
  }

  void read(const Napi::CallbackInfo& info) {
    Relation& source = relation(info[0]);
    source.read(typedArray<uint8_t>(info[1], source.consumer.length + 1).Data());
  }

  // Returns the present time, on the clock that the statistics' times come from.
  Napi::Value statistics(const Napi::CallbackInfo& info) {
    const Relation& source = relation(info[0]);
    auto values = typedArray<double>(info[1], kStatisticCount);
    for (int which = 0; which < kStatisticCount; which++) values.Data()[which] = static_cast<double>(source.statistic(which));
    return Napi::Number::New(info.Env(), static_cast<double>(monotonicNow()));
  }

  // Fills the array with `id << 8 | events`, and returns how many entries there are.
  Napi::Value takeEvents(const Napi::CallbackInfo& info) {
    auto entries = typedArray<uint32_t>(info[0], kMaxRelations);
    engine().acknowledgeEvents();
    uint32_t count = 0;
    for (uint32_t id = 0; id < idLimit_; id++) {
      Relation* source = engine_->find(id);
      if (const uint32_t events = source ? source->takeEvents() : 0) entries[count++] = id << 8 | events;
    }
    return Napi::Number::New(info.Env(), count);
  }

  void showLife(const Napi::CallbackInfo&) { engine().showLife(); }

  void close(const Napi::CallbackInfo&) { shutDown(); }

 private:
  Engine& engine() {
    if (!engine_) fail("engine", EBADF);
    return *engine_;
  }

  Relation& relation(Napi::Value id) {
    Relation* found = engine().find(integer(id));
    if (!found) fail("relation", ENOENT);
    return *found;
  }

  void shutDown() {
    watcher_.reset();
    engine_.reset();
    queues_.clear();
  }

  std::unique_ptr<Engine> engine_;
  std::optional<Watcher> watcher_;
  std::map<int, std::shared_ptr<SendQueue>> queues_;
  int lastQueue_ = 0;
  size_t idLimit_ = 0;
};

}  // namespace

void exportEngine(Napi::Env env, Napi::Object exports) {
  using Js = JsEngine;
  exports["Engine"] = Js::DefineClass(env, "Engine",
                                      {
                                          Js::InstanceMethod("setFilter", &Js::setFilter),
                                          Js::InstanceMethod("realTime", &Js::realTime),
                                          Js::InstanceMethod("openQueue", &Js::openQueue),
                                          Js::InstanceMethod("closeQueue", &Js::closeQueue),
                                          Js::InstanceMethod("add", &Js::add),
                                          Js::InstanceMethod("remove", &Js::remove),
                                          Js::InstanceMethod("write", &Js::write),
                                          Js::InstanceMethod("read", &Js::read),
                                          Js::InstanceMethod("statistics", &Js::statistics),
                                          Js::InstanceMethod("takeEvents", &Js::takeEvents),
                                          Js::InstanceMethod("showLife", &Js::showLife),
                                          Js::InstanceMethod("close", &Js::close),
                                      });
}

}  // namespace profinet
