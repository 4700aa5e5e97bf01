// What the commands have in common.
import type { Command } from "commander";
import type { Host } from "../../base/platform/host.js";
import { LinuxHost } from "../../base/platform/linux/host.js";
import { interfaceNames } from "../../base/platform/open.js";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { listed } from "../../base/support/text.js";
import { type ToolOptions, withTool } from "../../plant/tool.js";
import { Commissioner, type DcpClient } from "../../protocols/dcp/client.js";
import { createLogger, type LogOptions } from "./logging.js";
import { stopSignal } from "./running.js";

export interface NetworkOptions extends LogOptions {
  interface?: string;
  borrowIp?: boolean;
}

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

export function interfaceOf(options: NetworkOptions): string {
  if (options.interface !== undefined) return options.interface;
  throw invalidArgument(`say which network interface to use, with -i. The candidates are: ${listed(interfaceNames())}`);
}

export function openHost(options: NetworkOptions): Host {
  return new LinuxHost(interfaceOf(options));
}

export function toolOptions(options: NetworkOptions): ToolOptions {
  // With the signal, Ctrl-C does not leave the address behind.
  const borrowing = options.borrowIp ? { borrowIp: true, signal: stopSignal() } : {};
  return { interface: interfaceOf(options), logger: createLogger(options), ...borrowing };
}

export function withBorrowing(command: Command): Command {
  return command.option("--borrow-ip", "add a probed address to the interface meanwhile, if it has none that suits");
}

export function withClient<T>(options: NetworkOptions, use: (client: DcpClient) => Promise<T>): Promise<T> {
  return withTool(toolOptions(options), (context) => use(new Commissioner(context)));
}
