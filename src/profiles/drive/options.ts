// Checks that both sides share.
import { z } from "zod";
import { invalidArgument } from "../../base/support/errors.js";
import { listed, quoted, tidied } from "../../base/support/text.js";
import { checkedBy, decimal, integer } from "../../base/support/validation.js";
import { type Telegram, telegramNumbered, TELEGRAMS } from "./wire/telegrams.js";

export const [MIN_RPM, MAX_RPM] = [1, 1_000_000];

export const decimalIn = (min: number, max: number): z.ZodType<number, string | number> =>
  decimal.refine((value) => value >= min && value <= max, `must be from ${min} to ${max}`);

/** A nameplate's `3.000` is 3000 in much of Europe, and a reference speed of 3 would make every setpoint the highest. */
export function unambiguousRpm<Value>(value: Value): Value {
  const text = typeof value === "string" ? tidied(value) : "";
  if (!/^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(text)) return value;
  throw invalidArgument(
    `${quoted(text)} may mean two speeds. Write ${text.replace(".", "")} or ${Number(text).toFixed(text.endsWith("0") ? 2 : 4)}`,
  );
}

export const rpmIn = (min: number, max: number): z.ZodType<number, string | number> =>
  z.custom<string | number>().transform(checkedBy(unambiguousRpm)).pipe(decimalIn(min, max));

export const rpmOption = rpmIn(MIN_RPM, MAX_RPM);
export const slotOption = integer(0, 0x7fff).optional();

export const telegramOption = integer(0, 0xffff).transform(
  checkedBy((number): Telegram => {
    const telegram = telegramNumbered(number);
    if (telegram) return telegram;
    throw invalidArgument(`${number} is none of the known ones: ${listed(TELEGRAMS.map((one) => one.number))}`);
  }),
);

/** The one that the user names, or the only one. */
export function chooseSlot(slots: readonly number[], slot: number | undefined, what: string): number {
  if (slot === undefined ? slots.length === 1 : slots.includes(slot)) return slot ?? slots[0]!;
  if (slots.length === 0) throw invalidArgument(`no slot has ${what}`);
  throw invalidArgument(
    slot === undefined
      ? `the slots ${listed(slots)} each have ${what}. Say which is meant, as --axis or slot`
      : `slot ${slot} does not have ${what}. These do: ${listed(slots)}`,
  );
}
