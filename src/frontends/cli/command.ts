// What the commands have in common.
import type { Command } from "commander";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";

/** The command has said why it failed, and only the exit status is left. */
export class Failed extends Error {}

export function command(parent: Command, name: string, summary: string): Command {
  return parent.command(name).description(summary).option("--json", "print JSON");
}

export function networkCommand(parent: Command, name: string, summary: string): Command {
  return command(parent, name, summary)
    .option("-i, --interface <name>", "the network interface (required)")
    .option("-v, --verbose", "log in detail");
}

export function targetCommand(parent: Command, name: string, summary: string): Command {
  return networkCommand(parent, name, summary).argument("<target>", "a MAC address, a station name or an IP address");
}

export function parseWord(text: string): number {
  return parseInteger(text, 0, 0xffff);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that other commands take several times, so that none is dropped without a word. */
export function once(flag: string): (value: string, earlier?: string) => string {
  return (value, earlier = value) => {
    if (earlier !== value) throw invalidArgument(`${flag} is given twice, and this command takes one`);
    return value;
  };
}
