import type { Command } from "commander";
import { once } from "node:events";
import { toJson } from "../../../base/support/json.js";
import { printable } from "../../../base/support/text.js";
import { readCapture } from "../../../formats/capture/reader.js";
import { cataloguesFor, unusedGsdml } from "../../../plant/explain-capture.js";
import { type Decoded, Decoder } from "../../../tools/analysis/decoder.js";
import { captureCommand, type CaptureFlags, readingWords } from "../capture-flags.js";
import { Failed } from "../command.js";
import { frameLine } from "../frame-line.js";
import { warn } from "../logging.js";
import { Progress } from "../progress.js";
import { stdout } from "../streams.js";

const isProfinet = (frame: Decoded): boolean =>
  ["cyclic", "dcp", "alarm", "ptcp"].includes(frame.protocol) || frame.rpc !== undefined || "frameId" in frame;

async function decode(path: string, flags: CaptureFlags): Promise<void> {
  const catalogues = await cataloguesFor(flags.gsdml);
  const decoder = new Decoder(catalogues);
  let pending = "";
  let profinet = false;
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
    (recorded) => {
      const frame = decoder.decode(recorded);
      profinet ||= isProfinet(frame);
      pending += `${line(frame)}\n`;
    },
    (bytes) => (progress?.show(words(bytes)), flush()),
  ).finally(() => progress?.end());
  await flush();
  const unused = (flags.gsdml ?? []).flatMap((file, at) =>
    decoder.called.has(catalogues[at]!) ? [] : unusedGsdml([file], [catalogues[at]!], decoder.observer),
  );
  warn(flags, [
    ...warnings,
    ...unused,
    ...(profinet ? [] : [`${path === "-" ? "stdin" : path} has no PROFINET frames`]),
  ]);
}

export function addDecodeCommand(program: Command): void {
  captureCommand(program, "decode", "print a capture, a line for each frame").action(decode);
}
