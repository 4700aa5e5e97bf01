// The node profinet-io-record: it reads and writes a remote device's records, as bytes or as parameters by name.
import { z } from "zod";
import { SerialQueue } from "../../../base/support/async.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { parseHexBytes } from "../../../base/support/quantities.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import { RemoteDeviceNode } from "../devices/remote-device.js";
import type { SharedDevice } from "../devices/shared-device.js";
import { withFix } from "../rights.js";
import type { Config, Message } from "../runtime.js";
import { fieldsOf, word } from "../settings.js";
import { failed, good } from "../status.js";
import type { FlowNode } from "./flow-node.js";

const MAX_WAITING = 32;

const addressShape = { slot: word.optional(), subslot: word.optional(), index: word.optional() };
const shape = {
  ...addressShape,
  action: z.enum(["read", "write", "read-parameters", "write-parameters"]).default("read"),
};

function bytesIn(payload: unknown): Uint8Array {
  if (payload instanceof Uint8Array) return payload;
  if (typeof payload === "string") return parseHexBytes(payload);
  throw invalidArgument("the payload must be a Buffer, or hex as text");
}

export function startRecord(flow: FlowNode, config: Config, shared: SharedDevice): void {
  if (!(shared instanceof RemoteDeviceNode)) throw invalidArgument("records need a remote device");
  const { action, ...fixed } = fieldsOf(config, shape);
  const { signal } = flow.lifetime;
  const calls = new SerialQueue("messages", MAX_WAITING);
  let outcome = good("connected");

  /** Resolves to the new payload. */
  async function call(device: Remote, message: Message): Promise<unknown> {
    // A message never turns a node to another place than its dialog shows.
    const { slot, index, ...rest } = fieldsOf({ ...message, ...fixed }, addressShape);
    const subslot = fixed.slot === undefined ? rest.subslot : fixed.subslot;
    if (slot === undefined) throw invalidArgument("choose a slot in the node, or give msg.slot");
    const { payload } = message;
    if (action === "read-parameters") return device.slot(slot, subslot).readParameters({ signal });
    if (action === "write-parameters") await device.slot(slot, subslot).setParameters(payload as Message, { signal });
    else {
      if (index === undefined) throw invalidArgument("give an index in the node, or msg.index");
      const address = { slot, subslot: subslot ?? device.slot(slot).subslot, index };
      if (action === "read") return device.readRecord(address, { signal });
      await device.writeRecord(address, bytesIn(payload), { signal });
    }
    return payload;
  }

  const refresh = (): void => flow.status.show(shared.outage ?? outcome);
  flow.follow(shared, refresh);
  flow.onInput((message, send) =>
    calls.run(async () => {
      const device = await shared.started(signal);
      try {
        message.payload = await call(device, message);
        outcome = good("done");
        send(message);
      } catch (error) {
        outcome = device.connected ? failed(withFix(error)) : outcome;
        throw error;
      } finally {
        if (!signal.aborted) refresh();
      }
    }),
  );
}
