// What `decode` and `analyze` share.
import type { Command } from "commander";
import { stat } from "node:fs/promises";
import { collect, command } from "./command.js";

export interface CaptureFlags {
  json?: boolean;
  gsdml?: string[];
}

export const GSDML_HELP = "name a device's modules and values; may be repeated";
export const CONNECT_HELP = "a capture with the Connect of connections that are running already; may be repeated";

export function captureCommand(program: Command, name: string, summary: string): Command {
  return command(program, name, summary)
    .argument("<capture>", "pcap or pcapng, packed with gzip or not; - is stdin")
    .option("--gsdml <file>", GSDML_HELP, collect);
}

/** Returns the words for how much of the capture has been read. */
export async function readingWords(path: string): Promise<(bytes: number) => string> {
  const size = (await stat(path).catch(() => undefined))?.size;
  return (bytes) => `read ${Math.round(bytes / 1e6)} MB${size ? ` (${Math.round((100 * bytes) / size)}%)` : ""}`;
}
