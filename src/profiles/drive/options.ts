// Checks that both sides share.
import type { z } from "zod";
import { invalidArgument } from "../../base/support/errors.js";
import { listed } from "../../base/support/text.js";
import { checkedBy, decimal, integer } from "../../base/support/validation.js";
import { type Telegram, telegramNumbered, TELEGRAMS } from "./wire/telegrams.js";

export const [MIN_RPM, MAX_RPM] = [1, 1_000_000];

export const decimalIn = (min: number, max: number): z.ZodType<number, string | number> =>
  decimal.refine((value) => value >= min && value <= max, `must be from ${min} to ${max}`);

export const rpmOption = decimalIn(MIN_RPM, MAX_RPM);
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
