// The node profinet-io-out: it writes data that is sent, and makes it safe when the flow stops or falls silent.
import { formatPosition } from "../../../base/model/address.js";
import { Countdown, systemClock } from "../../../base/platform/clock.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { duration } from "../../../base/support/validation.js";
import type { SharedDevice } from "../devices/shared-device.js";
import { SoftDeviceNode } from "../devices/soft-device.js";
import type { Config, Status } from "../runtime.js";
import { fieldsOf, passedOn, placeShape } from "../settings.js";
import { doubtful, good } from "../status.js";
import type { FlowNode } from "./flow-node.js";
import { Writer } from "./writer.js";

const shape = { ...placeShape, safe: passedOn, timeout: duration.optional() };

export function startOut(flow: FlowNode, config: Config, shared: SharedDevice): void {
  const { slot, subslot, item, safe, timeout } = fieldsOf(config, shape);
  const marksBad = shared instanceof SoftDeviceNode;
  let writer: Writer | undefined;
  let idle = "no value yet";

  /** A PLC that chooses another access point replaces the submodules of its slot. */
  function presentWriter(): Writer | undefined {
    const submodule = shared.device?.slot(slot, subslot);
    if (!submodule) return undefined;
    const { provided } = submodule;
    if (provided.length === 0) throw invalidArgument(`slot ${formatPosition(submodule)} takes no data from this node`);
    if (writer?.target !== provided) writer = new Writer(provided, { item, safe, marksBad });
    return writer;
  }

  function statusOf(present: Writer | undefined): Status {
    if (!present?.active) return shared.outage ?? doubtful(idle);
    return shared.outage ?? (present.target.accepted ? good("sending") : doubtful("not accepted"));
  }

  const refresh = (): void => flow.status.show(statusOf(presentWriter()));

  function makeSafe(why: string): void {
    silence.stop();
    writer?.makeSafe();
    idle = why;
  }

  const timedOut = (): void => makeSafe("safe: timed out");
  const silence = new Countdown(systemClock, "silence", timedOut);
  flow.lifetime.defer(() => makeSafe("stopped"));
  flow.follow(shared, refresh);
  flow.onInput(async ({ payload }) => {
    const arrived = systemClock.now();
    await shared.started(flow.lifetime.signal);
    flow.lifetime.signal.throwIfAborted();
    if (payload === null) makeSafe("safe");
    else {
      presentWriter()?.write(payload);
      // A value that has waited for a slow start is no fresher for that.
      const left = timeout && timeout - (systemClock.now() - arrived);
      if (left !== undefined && left <= 0) timedOut();
      else if (left) silence.start(left);
    }
    refresh();
  });
}
