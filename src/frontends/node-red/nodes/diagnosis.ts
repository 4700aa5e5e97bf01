// The node profinet-io-diagnosis: what is wrong with a device, and its alarms. A soft device's are set through it.
import { z } from "zod";
import { keyOf } from "../../../base/model/address.js";
import { type Diagnosis, identityOf, report, type Severity } from "../../../base/model/diagnosis.js";
import { diagnosisInput } from "../../../base/model/diagnosis-input.js";
import { checked } from "../../../base/support/validation.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import { SoftDevice } from "../../../roles/device/device.js";
import type { Submodule } from "../../../roles/device/submodule.js";
import type { SharedDevice } from "../devices/shared-device.js";
import type { Config, Message, Status } from "../runtime.js";
import { word } from "../settings.js";
import { doubtful, good } from "../status.js";
import type { FlowNode } from "./flow-node.js";

type Entry = { severity: Severity; text: string };
/** Where nothing is known, an empty list would be an all-clear. */
type State = { payload: Entry[]; valid: true } | { payload: null; valid: false; reason: "disconnected" | "unreadable" };

const wanted = z.object({
  payload: z.array(z.looseObject({ slot: word, subslot: word.optional() }), "must be a list of diagnoses").max(64),
});

/** Undefined while it is being read. */
function stateOfRemote({ connected, diagnosisState, diagnoses, differences }: Remote): State | undefined {
  if (!connected) return { payload: null, valid: false, reason: "disconnected" };
  if (diagnosisState === "reading") return undefined;
  if (diagnosisState === "unreadable") return { payload: null, valid: false, reason: "unreadable" };
  const modules = differences.map(({ slot, subslot, kind, text }) => {
    const severity: Severity = kind === "substitute" ? "advice" : "fault";
    return { slot, subslot, severity, text, difference: kind };
  });
  return { payload: [...modules, ...diagnoses], valid: true };
}

function stateOf({ device, problem }: SharedDevice): State | undefined {
  if (!device) return problem && { payload: null, valid: false, reason: "disconnected" };
  if (!(device instanceof SoftDevice)) return stateOfRemote(device);
  const payload = device.submodules.flatMap((one) =>
    one.diagnoses.map((entry) => report(one, entry, device.catalogue)),
  );
  return { payload, valid: true };
}

function statusOf({ payload }: State): Status {
  if (!payload) return doubtful("unreadable");
  if (payload.length === 0) return good("no faults");
  const fault = payload.find(({ severity }) => severity === "fault");
  const count = payload.length > 1 ? `(${payload.length}) ` : "";
  return { fill: fault ? "red" : "yellow", shape: "dot", text: count + (fault ?? payload[0]!).text };
}

const copied = (entries: Entry[]): Entry[] =>
  entries.map((one) => ({
    ...one,
    ...("data" in one && one.data instanceof Buffer && { data: Buffer.from(one.data) }),
  }));

/** The diagnoses that one node has raised on a soft device. */
class Raised {
  readonly #entries = new Map<string, [Submodule, Diagnosis]>();

  replace(device: SoftDevice, message: Message): void {
    const next = new Map(
      checked(wanted, message).payload.map(({ slot, subslot, ...rest }) => {
        const [submodule, diagnosis] = [device.slot(slot, subslot), checked(diagnosisInput, rest)];
        return [`${keyOf(submodule)}/${identityOf(diagnosis)}`, [submodule, diagnosis]] as const;
      }),
    );
    this.clear(next);
    for (const [key, [submodule, diagnosis]] of next) {
      submodule.addDiagnosis(diagnosis);
      this.#entries.set(key, [submodule, diagnosis]);
    }
  }

  clear(keep?: ReadonlyMap<string, unknown>): void {
    for (const [key, [submodule, diagnosis]] of this.#entries) {
      if (keep?.has(key)) continue;
      submodule.removeDiagnosis(diagnosis);
      this.#entries.delete(key);
    }
  }
}

export function startDiagnosis(flow: FlowNode, _: Config, shared: SharedDevice): void {
  const { node, lifetime } = flow;
  const raised = new Raised();
  let sent: string | undefined;

  function refresh(): void {
    const state = stateOf(shared);
    const status = shared.outage ?? (state && statusOf(state));
    if (status) flow.status.show(status);
    if (!state || JSON.stringify(state) === sent) return;
    sent = JSON.stringify(state);
    node.send([{ topic: shared.topic, ...state, payload: state.payload && copied(state.payload) }, null]);
  }

  flow.follow(shared, refresh);
  lifetime.defer(() => raised.clear());
  lifetime.defer(
    shared.alarms.subscribe((alarm) => {
      const payload = { ...alarm, diagnoses: copied(alarm.diagnoses), data: Buffer.from(alarm.data) };
      node.send([null, { topic: shared.topic, payload }]);
    }),
  );
  flow.onInput(async (message) => {
    const device = await shared.started(lifetime.signal);
    lifetime.signal.throwIfAborted();
    if (device instanceof SoftDevice) raised.replace(device, message);
    else sent = undefined;
    refresh();
  });
}
