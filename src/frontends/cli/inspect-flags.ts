// The flags of the commands that look into one device.
import type { Command } from "commander";
import { parseInteger } from "../../base/support/quantities.js";
import type { InspectOptions } from "../../plant/inspection.js";
import { once, parseWord, targetCommand } from "./command.js";
import { type NetworkOptions, toolOptions, withBorrowing } from "./network.js";

export type DescribedFlags = NetworkOptions & { gsdml?: string; language?: string };

export function describedCommand(program: Command, name: string, summary: string): Command {
  return withBorrowing(targetCommand(program, name, summary))
    .option("--gsdml <file>", "take names and texts from this file", once("--gsdml"))
    .option("--language <code>", "of the GSDML's texts");
}

export function inspectOptions(target: string, flags: DescribedFlags): InspectOptions {
  return { ...toolOptions(flags), target, gsdml: flags.gsdml, language: flags.language };
}

export function recordCommand(program: Command, name: string, summary: string): Command {
  return withBorrowing(targetCommand(program, name, summary))
    .requiredOption("--slot <n>", "the slot", parseWord)
    .requiredOption("--subslot <n>", "the subslot", parseWord)
    .requiredOption("--index <n>", "the record's index, such as 0xaff0", parseWord)
    .option("--api <n>", "the API", (text) => parseInteger(text, 0, 0xffffffff), 0);
}
