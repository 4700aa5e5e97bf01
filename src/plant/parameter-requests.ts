// Reads and changes of parameters that come from outside the process.
import { z } from "zod";
import type { Value } from "../base/model/data-items.js";
import { invalidArgument } from "../base/support/errors.js";
import { quoted, suggestion, tidied } from "../base/support/text.js";
import { checked, settings } from "../base/support/validation.js";
import type { RemoteDevice } from "../roles/controller/api.js";
import { namedValues, placeShape } from "./outside-writes.js";

const request = settings({
  ...placeShape,
  parameters: z.union([z.literal("read"), namedValues], 'must map names to values, or be "read"'),
});

export interface ParameterReport {
  device: string;
  slot: number;
  subslot: number;
  /** Whether the values were read back, or are those that the controller writes. */
  source: "device" | "controller";
  values: Record<string, Value>;
}

export async function applyParameterRequest(devices: readonly RemoteDevice[], json: unknown): Promise<ParameterReport> {
  const { device, slot, subslot, parameters } = checked(request, json);
  const remote = devices.find(({ name }) => name === device || (device === undefined && devices.length === 1));
  if (!remote) {
    const names = devices.map(({ name }) => name);
    throw invalidArgument(`there is no device ${quoted(device ?? "")}; ${suggestion(device ?? "", names)}`);
  }
  const submodule = remote.slot(slot, subslot);
  const place = { device: remote.name, slot, subslot: submodule.subslot };
  if (parameters === "read") return { ...place, source: "device", values: await submodule.readParameters() };
  // The channels of one module often share their names, and the first is no better a guess than another.
  const rivals = remote.submodules.filter((one) => one.slot === slot && one.subslot !== submodule.subslot);
  const shared = Object.keys(parameters).find((name) =>
    rivals.some((one) =>
      Object.keys(remote.slot(slot, one.subslot).parameters()).some((other) => tidied(other) === tidied(name)),
    ),
  );
  if (subslot === undefined && shared !== undefined)
    throw invalidArgument(`say which subslot of slot ${slot} is to have ${quoted(shared)} changed`);
  await submodule.setParameters(parameters as Record<string, Value>);
  return { ...place, source: "controller", values: submodule.parameters() };
}
