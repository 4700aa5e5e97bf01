import { type Command, Option } from "commander";
import { invalidArgument } from "../../base/support/errors.js";
import { withoutUndefined } from "../../base/support/objects.js";

export interface RingFlags {
  mrp?: string;
  mrpDomain?: string;
  mrpRecovery?: string;
}

export function addRingFlags(command: Command, conflicts: string[] = []): Command {
  for (const [flag, help] of [
    ["--mrp <client|manager|auto>", "this station's role in a ring; -i must be a bridge of two ports"],
    ["--mrp-domain <name>", "the ring's name (default: default-mrpdomain)"],
    ["--mrp-recovery <200ms|500ms>", "the ring's set of timers (default: 200ms)"],
  ] as const)
    command.addOption(new Option(flag, help).conflicts(conflicts));
  return command;
}

/** The flags, over what a configuration file says. */
export function ringFrom({ mrp, mrpDomain, mrpRecovery }: RingFlags, base?: unknown): object | undefined {
  const flags = withoutUndefined({ role: mrp, domain: mrpDomain, recovery: mrpRecovery });
  if (Object.keys(flags).length === 0) return undefined;
  if ((mrp ?? base) === undefined) throw invalidArgument("--mrp-domain and --mrp-recovery need --mrp");
  return { ...(typeof base === "string" ? { role: base } : (base as object)), ...flags };
}
