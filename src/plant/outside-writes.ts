// Writes from outside the process: stdin, HTTP and MQTT.
import { z } from "zod";
import { addressOfItem, findData } from "../base/model/bits.js";
import { readItem, writeItem } from "../base/model/data-items.js";
import type { Provided } from "../base/model/process-data.js";
import { invalidArgument } from "../base/support/errors.js";
import { quoted } from "../base/support/text.js";
import { checked, hexBytes, integer, settings } from "../base/support/validation.js";
import type { LiveView, NamedOutputs } from "./live-view.js";

export const placeShape = {
  device: z.string().optional(),
  slot: integer(0, 0xffff),
  subslot: integer(0, 0xffff).optional(),
};
export const namedValues = z.record(z.string(), z.unknown(), "must map names to values");
const request = settings({ ...placeShape, values: namedValues.optional(), data: hexBytes.optional() });

/** Applies all of them, or none. */
export function applyValues(
  target: Provided,
  { values = {}, data }: { values?: Record<string, unknown>; data?: Buffer },
): void {
  if (data && data.length !== target.length)
    throw invalidArgument(`data has ${data.length} bytes, but the submodule takes ${target.length}`);
  const bytes = Buffer.from(data ?? target.bytes);
  const bits = new Map<string, { name: string; state: unknown }>();
  const writes = Object.entries(values).map(([name, value]) => ({ name, value, item: findData(target, name) }));
  // A bit holds against the number that it is in, whatever the order of the keys.
  writes.sort((a, b) => Number(a.item.bitOffset !== undefined) - Number(b.item.bitOffset !== undefined));
  for (const { name, value, item } of writes) {
    writeItem(item, bytes, value);
    if (item.bitOffset === undefined) continue;
    const [address, state] = [addressOfItem(item), readItem(item, bytes)];
    const earlier = bits.get(address);
    if (earlier && earlier.state !== state)
      throw invalidArgument(
        `${quoted(earlier.name)} and ${quoted(name)} are both bit ${address}, but their values differ`,
      );
    bits.set(address, { name, state });
  }
  target.write(bytes);
}

/** As `applyValues`, where a profile may have names of its own for the same bytes. */
export function applyWrite(
  target: Provided,
  named: NamedOutputs | undefined,
  write: Parameters<typeof applyValues>[1],
): void {
  const isRaw = (name: string): boolean =>
    !named?.has(name) && (/^\d+\.\d$/.test(name) || target.items.some((item) => item.name === name));
  const names = Object.keys(write.values ?? {});
  if (!named || names.every(isRaw)) return applyValues(target, write);
  if (write.data || names.some(isRaw))
    throw invalidArgument("one write cannot mix the IODD's names with bytes or bits");
  named.set(write.values!);
}

export function applyRequest(view: LiveView, json: unknown): void {
  const write = checked(request, json);
  const reading = view.interpretation(write);
  const ownInputs = view.role === "device" ? reading : undefined;
  if (ownInputs?.set && !write.data) ownInputs.set(write.values ?? {});
  else if (ownInputs?.set) throw invalidArgument("this submodule takes values by name, and no data");
  else applyWrite(view.provided(write), view.namedOutputs(write), write);
}
