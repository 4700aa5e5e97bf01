// The values that the broker may set.
import { findItem, readItem } from "../model/data-items.js";
import { invalidArgument, ProfinetError } from "../support/errors.js";
import { quoted } from "../support/text.js";
import { checked } from "../support/validation.js";
import { applyValues, namedValues } from "../view/values.js";
import type { View } from "../view/view.js";
import type { MqttSettings } from "./options.js";

type Permit = MqttSettings["writes"][number];

export class Writes {
  /** Throws if a permit names nothing, or its safe value does not fit. */
  constructor(
    private readonly view: View,
    private readonly permits: readonly Permit[],
  ) {
    for (const permit of permits) this.#makeSafe(permit);
  }

  apply(place: Parameters<View["provided"]>[0], json: unknown): void {
    const target = this.view.provided(place);
    const values = checked(namedValues, json);
    for (const name of Object.keys(values)) {
      const item = findItem(target.items, name, "data item");
      const allowed = this.permits.some((permit) =>
        this.#ifPlugged(
          () => this.view.provided(permit) === target && findItem(target.items, permit.name, "data item") === item,
        ),
      );
      if (!allowed) throw invalidArgument(`the configuration does not allow writes to ${quoted(name)}`);
    }
    applyValues(target, { values });
  }

  makeAllSafe(): void {
    for (const permit of this.permits) this.#ifPlugged(() => this.#makeSafe(permit));
  }

  #makeSafe(permit: Permit): void {
    const target = this.view.provided(permit);
    const item = findItem(target.items, permit.name, "data item");
    target.set(item.name, permit.safe ?? readItem(item, Buffer.alloc(target.length)));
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
