// The telegrams that a GSDML offers.
import type { AccessPoint } from "../../base/model/catalogue.js";
import { type ModuleChoice, standing } from "../../base/model/configuration.js";
import { membersOf } from "../../base/model/ranges.js";
import { type Telegram, telegramOf } from "./wire/telegrams.js";

export interface Offer {
  telegram: Telegram;
  /** The first slot that takes it, and what to plug there. */
  slot: number;
  choice: ModuleChoice;
}

/** Those that need no PROFIsafe, the simplest first. With `at`, those for that slot. */
export function telegramOffers({ modules }: AccessPoint, at?: number): Offer[] {
  const offers = modules.flatMap(({ type: module, allowed }) => {
    const slot = membersOf(allowed).find((one) => at === undefined || one === at);
    const fixed = standing(module.submodules, false);
    if (slot === undefined || [...fixed.values()].some(({ profisafe }) => profisafe)) return [];
    return module.submodules.flatMap(({ type, allowed: subslots }) => {
      const telegram = telegramOf({ ...type, inputLength: type.input.length, outputLength: type.output.length });
      const subslot = membersOf(subslots)[0]!;
      const submodules = fixed.has(subslot) ? undefined : { [subslot]: { submodule: type.id } };
      return telegram ? { telegram, slot, choice: { module: module.id, submodules } } : [];
    });
  });
  return offers.sort((a, b) => a.telegram.number - b.telegram.number);
}
