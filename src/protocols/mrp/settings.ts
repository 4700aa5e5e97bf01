// What a station is in a ring.
import { createHash } from "node:crypto";
import { z } from "zod";
import { stationName } from "../../base/model/station-name.js";
import type { Duration } from "../../base/support/quantities.js";
import { duration, integer, settings } from "../../base/support/validation.js";
import { decode, uuid } from "../../base/wire/schema.js";

export type RingRole = "client" | "manager" | "auto";

export interface RingOptions {
  /** Of all stations with "auto", one becomes the manager. */
  role: RingRole;
  /** The ring's name, such as `mrpdomain-1`. `default-mrpdomain` by default. */
  domain?: string | undefined;
  /** The set of timers: 200 ms, the default, or 500 ms. */
  recovery?: Duration | undefined;
  /** The lowest manages. 0x8000 for a manager by default, and 0xa000 for "auto". */
  priority?: number | undefined;
}

export interface RingTimers {
  testMs: number;
  shortTestMs: number;
  testMisses: number;
  topologyMs: number;
  topologyRepeats: number;
  linkDownMs: number;
  linkUpMs: number;
  linkRepeats: number;
}

export interface RingSettings {
  role: RingRole;
  domain: { name: string; uuid: string };
  priority: number;
  timers: RingTimers;
}

const repeats = { topologyRepeats: 3, linkRepeats: 4 };
export const TIMER_SETS = {
  200: { testMs: 20, shortTestMs: 10, testMisses: 3, topologyMs: 10, linkDownMs: 20, linkUpMs: 20, ...repeats },
  500: { testMs: 50, shortTestMs: 30, testMisses: 5, topologyMs: 20, linkDownMs: 100, linkUpMs: 100, ...repeats },
} satisfies Record<number, RingTimers>;

/** A client's counts only where it has to stand in for a manager. */
export const PRIORITIES = { manager: 0x8000, auto: 0xa000, client: 0xffff } satisfies Record<RingRole, number>;
const DEFAULT_DOMAIN = { name: "default-mrpdomain", uuid: "ffffffff-ffff-ffff-ffff-ffffffffffff" };

const fullForm = settings({
  role: z.enum(["client", "manager", "auto"], 'must be "client", "manager" or "auto"'),
  domain: stationName.refine((name) => name !== "", "must not be empty").optional(),
  recovery: duration.pipe(z.literal([200, 500], "must be 200ms or 500ms")).optional(),
  priority: integer(0, 0xfffe).optional(),
}).refine(({ role, priority }) => role !== "client" || priority === undefined, "a client has no priority");

/** A role alone, or with more. */
export const ringOption = z.preprocess(
  (given: RingRole | RingOptions) => (typeof given === "object" ? given : { role: given }),
  fullForm,
);
export type RingChoice = z.output<typeof ringOption>;

/** TIA Portal too takes the MD5 of the name. */
function domainNamed(name: string): RingSettings["domain"] {
  if (name === DEFAULT_DOMAIN.name) return DEFAULT_DOMAIN;
  return { name, uuid: decode(uuid, createHash("md5").update(name).digest()) };
}

export const recoveryMsOf = ({ recovery = 200 }: RingChoice): 200 | 500 => recovery;

export function ringSettingsOf(choice: RingChoice): RingSettings {
  const { role, domain = DEFAULT_DOMAIN.name, priority = PRIORITIES[role] } = choice;
  return { role, domain: domainNamed(domain), priority, timers: TIMER_SETS[recoveryMsOf(choice)] };
}
