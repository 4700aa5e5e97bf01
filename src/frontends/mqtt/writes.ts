// The values that the broker may set.
import { findData, sameItem } from "../../base/model/bits.js";
import { readItem } from "../../base/model/data-items.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted } from "../../base/support/text.js";
import { parseJson } from "../../base/support/typed-json.js";
import { checked } from "../../base/support/validation.js";
import type { LiveView } from "../../plant/live-view.js";
import { applyWrite, namedValues } from "../../plant/outside-writes.js";
import type { Permit } from "./broker.js";
import { nameIn, OWN_DEVICE } from "./topics.js";

const MAX_MESSAGE_BYTES = 2 ** 16;

function located<T>(permit: Permit, key: "name" | "safe" | undefined, use: () => T): T {
  try {
    return use();
  } catch (error) {
    throw error instanceof ProfinetError && permit.error ? permit.error(key, error.message) : error;
  }
}

export class Writes {
  /** Throws if a permit names nothing, or its safe value does not fit. */
  constructor(
    private readonly view: LiveView,
    private readonly permits: readonly Permit[],
  ) {
    for (const permit of permits) this.#makeSafe(permit);
  }

  get any(): boolean {
    return this.permits.length > 0;
  }

  /** `topic` is DEVICE/SLOT/SUBSLOT/set. */
  apply(topic: string, payload: Buffer): void {
    if (payload.length > MAX_MESSAGE_BYTES) throw invalidArgument(`it is longer than ${MAX_MESSAGE_BYTES} bytes`);
    const [device, slot = "", subslot = ""] = topic.split("/");
    const place = {
      device: this.view.role === "device" && device === OWN_DEVICE ? undefined : nameIn(device ?? ""),
      slot: parseInteger(slot, 0, 0xffff),
      subslot: parseInteger(subslot, 0, 0xffff),
    };
    const [target, named] = [this.view.provided(place), this.view.namedOutputs(place)];
    const values = checked(namedValues, parseJson(payload));
    for (const name of Object.keys(values)) {
      const item = named?.has(name) ? undefined : findData(target, name);
      const means = (other: string): boolean =>
        item ? !named?.has(other) && sameItem(findData(target, other), item) : other === name;
      const allowed = this.permits.some((permit) =>
        this.#ifPlugged(() => this.view.provided(permit) === target && means(permit.name)),
      );
      if (!allowed) throw invalidArgument(`the configuration does not allow writes to ${quoted(name)}`);
    }
    applyWrite(target, named, { values });
  }

  makeAllSafe(): void {
    for (const permit of this.permits) this.#ifPlugged(() => this.#makeSafe(permit));
  }

  #makeSafe(permit: Permit): void {
    const target = located(permit, undefined, () => this.view.provided(permit));
    const named = this.view.namedOutputs(permit);
    if (named?.has(permit.name)) return located(permit, "safe", () => named.makeSafe(permit.name, permit.safe));
    const item = located(permit, "name", () => findData(target, permit.name));
    located(permit, "safe", () => target.set(item.name, permit.safe ?? readItem(item, Buffer.alloc(target.length))));
  }

  /** A controller may have put another module into a device's slot since the start. */
  #ifPlugged<T>(use: () => T): T | undefined {
    try {
      return use();
    } catch (error) {
      if (error instanceof ProfinetError) return undefined;
      throw error;
    }
  }
}
