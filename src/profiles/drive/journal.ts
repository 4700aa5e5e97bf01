// What the profile knows about a station beyond its telegrams' bytes, for the live page.
import { Recent } from "../../base/support/recent.js";
import type { Telegram } from "./wire/telegrams.js";

const [MAX_SLOTS, MAX_CALLS] = [64, 6];

interface JournalAxis {
  subslot: number | undefined;
  layout: Telegram | undefined;
  referenceRpm: number | undefined;
}

export class Journal {
  readonly axes = new Map<number, () => JournalAxis>();
  readonly #calls = new Recent<number, { time: number; text: string }[]>(MAX_SLOTS);

  noteCall(slot: number, text: string): void {
    this.#calls.set(slot, [{ time: Date.now(), text }, ...this.callsTo(slot)].slice(0, MAX_CALLS));
  }

  /** The newest first. */
  callsTo(slot: number): { time: number; text: string }[] {
    return this.#calls.get(slot) ?? [];
  }
}

const journals = new WeakMap<object, Journal>();

/** Of a device, in either role. */
export function journalOf(owner: object): Journal {
  if (!journals.has(owner)) journals.set(owner, new Journal());
  return journals.get(owner)!;
}
