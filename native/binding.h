// What the files that face JavaScript share.
#pragma once

#include <napi.h>

#include "posix.h"

namespace profinet {

void exportEngine(Napi::Env env, Napi::Object exports);
void exportInterface(Napi::Env env, Napi::Object exports);
void exportLatency(Napi::Env env, Napi::Object exports);
void exportLocks(Napi::Env env, Napi::Object exports);
void exportNetlink(Napi::Env env, Napi::Object exports);
void exportOutlet(Napi::Env env, Napi::Object exports);
void exportPacketSocket(Napi::Env env, Napi::Object exports);
void exportTap(Napi::Env env, Napi::Object exports);

inline double number(Napi::Value value) { return value.As<Napi::Number>().DoubleValue(); }
inline int integer(Napi::Value value) { return value.As<Napi::Number>().Int32Value(); }

template <typename Element>
Napi::TypedArrayOf<Element> typedArray(Napi::Value value, size_t minimumLength = 0) {
  auto array = value.As<Napi::TypedArrayOf<Element>>();
  if (array.ElementSize() != sizeof(Element) || array.ElementLength() < minimumLength) fail("array check", EINVAL);
  return array;
}

}  // namespace profinet
