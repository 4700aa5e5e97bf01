// The node profinet-io-in: a message whenever received data changes, or becomes valid or invalid.
import { isDeepStrictEqual } from "node:util";
import { formatPosition, keyOf, type Position } from "../../../base/model/address.js";
import { findData } from "../../../base/model/bits.js";
import { readItem, readItems } from "../../../base/model/data-items.js";
import type { InvalidReason } from "../../../base/model/process-data.js";
import type { DataEvent } from "../../../base/model/submodule.js";
import { Countdown, systemClock } from "../../../base/platform/clock.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { duration } from "../../../base/support/validation.js";
import type { SharedDevice } from "../devices/shared-device.js";
import { SoftDeviceNode } from "../devices/soft-device.js";
import type { Config } from "../runtime.js";
import { fieldsOf, placeShape } from "../settings.js";
import { doubtful, good, INVALID } from "../status.js";
import type { FlowNode } from "./flow-node.js";

interface Reading {
  payload: unknown;
  reason: InvalidReason | undefined;
}

function inShort(value: unknown): string {
  // A Float32 has no more digits than these.
  if (typeof value === "number" && !Number.isInteger(value)) return String(Number(value.toPrecision(7)));
  return ["number", "bigint", "boolean", "string"].includes(typeof value) ? String(value) : "valid";
}

export function startIn(flow: FlowNode, config: Config, shared: SharedDevice): void {
  const { slot, subslot, item, interval } = fieldsOf(config, { ...placeShape, interval: duration.optional() });
  let place: Position = { slot, subslot: subslot ?? 1 };
  let latest: (() => Reading) | undefined;
  let sent: Reading | undefined;

  const pause = new Countdown(systemClock, "interval", () => flow.guarded(sendIfNew));
  flow.lifetime.defer(() => pause.stop());

  function sendIfNew(): void {
    const reading = latest!();
    if (isDeepStrictEqual(reading, sent) || (pause.running && reading.reason === sent?.reason)) return;
    sent = reading;
    if (interval) pause.start(interval);
    const { reason } = reading;
    const topic = [shared.topic, place.slot, place.subslot, item ?? []].flat().join("/");
    // Read anew, since the nodes that follow may change the payload.
    flow.node.send({ topic, payload: latest!().payload, valid: !reason, ...(reason && { reason }) });
  }

  function take(event?: DataEvent<Position>): void {
    const submodule = shared.device!.slot(slot, subslot);
    const { received } = submodule;
    if (received.length === 0) throw invalidArgument(`slot ${formatPosition(submodule)} has no data for this node`);
    const chosen = item === undefined ? undefined : findData(received, item);
    const { data, reason } = event ?? { data: received.read(), reason: received.reason };
    // A PLC's outputs have a safe value. A sensor that has no reading must not seem to measure zero.
    const blank = reason !== undefined && !(shared instanceof SoftDeviceNode);
    place = submodule;
    latest = () => ({
      payload: blank ? null : chosen ? readItem(chosen, data) : readItems(received.items, data),
      reason,
    });
    sendIfNew();
  }

  flow.follow(shared, () => {
    if (shared.device) take();
    else if (shared.problem) {
      latest = () => ({ payload: null, reason: "disconnected" });
      sendIfNew();
    }
    const { payload, reason } = latest?.() ?? {};
    flow.status.show(shared.outage ?? (reason ? doubtful(INVALID[reason]) : good(inShort(payload))));
  });
  flow.lifetime.defer(
    shared.received.subscribe((event) => {
      if (latest && shared.device && keyOf(event.submodule) === keyOf(place)) flow.guarded(() => take(event));
    }),
  );
}
