import type { Command } from "commander";
import { once } from "node:events";
import { toJson } from "../../../base/support/json.js";
import { printable } from "../../../base/support/text.js";
import { readCapture } from "../../../formats/capture/reader.js";
import { cataloguesFor, unusedGsdml } from "../../../plant/capture-analysis.js";
import { Decoder } from "../../../tools/analysis/decoder.js";
import { captureCommand, type CaptureFlags, readingWords } from "../capture-flags.js";
import { Failed } from "../command.js";
import { frameLine } from "../frame-line.js";
import { warn } from "../logging.js";
import { Progress } from "../progress.js";
import { stdout } from "../streams.js";

async function decode(path: string, flags: CaptureFlags): Promise<void> {
  const catalogues = await cataloguesFor(flags.gsdml);
  const decoder = new Decoder(catalogues);
  let pending = "";
  const flush = async (): Promise<void> => {
    const text = pending;
    pending = "";
    if (process.stdout.write(text)) return;
    await once(process.stdout, "drain").catch(() => {
      // A reader such as `head` has seen enough.
      if (!stdout.failure) process.exit();
      throw new Failed();
    });
  };
  const line = flags.json ? toJson : (frame: Parameters<typeof frameLine>[0]): string => printable(frameLine(frame));
  const progress = process.stdout.isTTY ? undefined : new Progress(flags.json);
  const words = await readingWords(path);
  const { warnings } = await readCapture(
    path,
    (frame) => void (pending += `${line(decoder.decode(frame))}\n`),
    (bytes) => (progress?.show(words(bytes)), flush()),
  ).finally(() => progress?.end());
  await flush();
  warn(flags, [...warnings, ...unusedGsdml(flags.gsdml, catalogues, decoder.observer)]);
}

export function addDecodeCommand(program: Command): void {
  captureCommand(program, "decode", "print a capture, a line for each frame").action(decode);
}
