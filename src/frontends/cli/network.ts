// From flags to an open interface. Commands that only read files load none of this.
import type { Command } from "commander";
import type { Host } from "../../base/platform/host.js";
import { LinuxHost } from "../../base/platform/linux/host.js";
import { interfaceNames } from "../../base/platform/open.js";
import { invalidArgument } from "../../base/support/errors.js";
import { listed } from "../../base/support/text.js";
import { type ToolOptions, withTool } from "../../plant/tool.js";
import { Commissioner, type DcpClient } from "../../protocols/dcp/client.js";
import { createLogger, type LogOptions } from "./logging.js";
import { stopSignal } from "./running.js";

export interface NetworkOptions extends LogOptions {
  interface?: string;
  borrowIp?: boolean;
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
