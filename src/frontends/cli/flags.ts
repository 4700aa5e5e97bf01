// Flags that several commands share.
import { type Command, Option } from "commander";
import { invalidArgument } from "../../base/support/errors.js";
import { withoutUndefined } from "../../base/support/objects.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted, tidied } from "../../base/support/text.js";
import { collect, once } from "./command.js";

export interface ModuleFlags {
  gsdml?: string;
  dap?: string;
  slot?: string[];
}

export function addModuleFlags(command: Command, severalFiles = false): Command {
  const gsdml = new Option("--gsdml <file>", "the device's description; the bundled one by default");
  return command
    .addOption(severalFiles ? gsdml.argParser(collect) : gsdml.argParser(once("--gsdml")))
    .option("--dap <id>", "its access point")
    .option(
      "--slot <n=module>",
      "a module by ID, ident number, order number or name; n/subslot=... for a submodule",
      collect,
    );
}

/** A word processor turns `--name` into `—name`, and a web page joins a flag to its value with a no-break space. */
export function refusePastedFlags(args: readonly string[]): void {
  for (const arg of args) {
    // What follows the flag's name may be a secret.
    const [flag] = /^-?[\u2010-\u2015\u2212][-\u2010-\u2015\u2212]?[a-z][a-z-]*/.exec(arg) ?? [];
    if (flag) throw invalidArgument(`${quoted(flag)} has a typographic dash. Type it again, with - or --`);
    const [joined] = /^-[a-z-]+(?=[\u00a0\u202f])|(?<=[\u00a0\u202f])--[a-z-]+/.exec(arg) ?? [];
    if (joined)
      throw invalidArgument(`there is a no-break space beside ${quoted(joined)}. Type it again as a plain one`);
  }
}

/** Commander takes "-12,5" and "-5 °C" for options. */
export function withNegativeValues(command: Command): Command {
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (args) => {
    const { operands, unknown } = parse(args);
    if (!/^-[.,]?\d/.test(unknown[0] ?? "")) return { operands, unknown };
    const rest = command.parseOptions(unknown.slice(1));
    return { operands: [...operands, unknown[0]!, ...rest.operands], unknown: rest.unknown };
  };
  return command;
}

/** `1=di-8` chooses a module, and `1/2=speed` one of its submodules. */
export function slotsFrom(flags: readonly string[] | undefined): Record<number, object> | undefined {
  if (!flags) return undefined;
  const slots: Record<number, { module?: string; submodules: Record<number, string> }> = {};
  for (const flag of flags) {
    const [, slot, subslot, choice] = /^\s*([\w#]+)(?:\s*\/\s*([\w#]+))?\s*=\s*(.+?)\s*$/s.exec(flag) ?? [];
    if (!slot || !choice) throw invalidArgument(`--slot ${quoted(flag)} is not like 1=MODULE`);
    const entry = (slots[parseInteger(slot, 0, 0x7fff)] ??= { submodules: {} });
    const inner = subslot === undefined ? undefined : parseInteger(subslot, 1, 0xffff);
    if ((inner === undefined ? entry.module : entry.submodules[inner]) !== undefined)
      throw invalidArgument(`--slot ${flag.split("=")[0]} is given twice`);
    if (inner === undefined) entry.module = choice;
    else entry.submodules[inner] = choice;
  }
  return slots;
}

export function portsFrom(flags: readonly string[] | undefined): Record<number, string> | undefined {
  if (!flags) return undefined;
  const ports: Record<number, string> = {};
  for (const flag of flags) {
    const [, port, setting] = /^\s*(\d+)\s*=\s*(\S+)\s*$/.exec(flag) ?? [];
    if (!port || !setting) throw invalidArgument(`--port ${quoted(flag)} is not like 2=off or 1=100`);
    if (Number(port) in ports) throw invalidArgument(`--port ${port} is given twice`);
    ports[Number(port)] = setting;
  }
  return ports;
}

export interface TimingFlags {
  timing?: string;
  priority?: string;
  core?: string;
  lockMemory?: boolean;
  keepAwake?: boolean;
}

export function addTimingFlags(command: Command): Command {
  return command
    .option("--timing <economy|balanced|strict>", "how much CPU to spend on sending punctually (default: balanced)")
    .option("--priority <n>", "the engine's real-time priority, or 0 for none (default: 49)")
    .option("--core <n>", "keep the engine on this core")
    .option("--lock-memory", "keep the engine's code and data from being paged out")
    .option("--keep-awake", "let no core sleep while data flows (default: only with --timing strict)")
    .option("--no-keep-awake", "let the cores sleep, even with --timing strict");
}

/** The flags, over what a configuration file says. */
export function timingFrom(
  { timing: mode, priority, core, lockMemory, keepAwake }: TimingFlags,
  base: unknown,
): object {
  return {
    ...(typeof base === "string" ? { mode: base } : (base as object)),
    ...withoutUndefined({ mode, priority, core, lockMemory, keepAwake }),
  };
}

export const TEMPORARY_HELP = "only until the station restarts; clears the stored value";

export const lasting = (temporary?: boolean): string => (temporary ? ", until it restarts" : "");

export const LINK_HELP = "the link between these two nodes (default: the controller's first)";

export function parseLink(text: string): [string, string] {
  const [one, other, ...more] = tidied(text).split(/ ?[,:] ?/);
  if (one && other && more.length === 0) return [one, other];
  throw invalidArgument(`--link ${quoted(text)} is not two nodes, like plc,switch-1`);
}
