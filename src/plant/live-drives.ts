// A drive's telegram as the page shows it.
import type { Position } from "../base/model/address.js";
import { type Journal, journalOf } from "../profiles/drive/journal.js";
import { stateIn } from "../profiles/drive/wire/bits.js";
import {
  type Carrier,
  readFields,
  setpointIn,
  speedIn,
  type Telegram,
  telegramIn,
} from "../profiles/drive/wire/telegrams.js";
import { readingWords, readTelegram } from "../profiles/drive/wire/words.js";
import type { DriveView } from "./live-state.js";

type Side = { valid: boolean; read(): Buffer };

/** Data that is invalid is left out, so that nothing old is put into words. */
export function driveView(
  { slot }: Position,
  telegram: Telegram,
  data: { input?: Buffer | undefined; output?: Buffer | undefined },
  journal: Journal,
  referenceRpm?: number,
): DriveView {
  const [input, output] = (["input", "output"] as const).map((direction) => {
    const bytes = data[direction];
    if (!bytes) return undefined;
    const reading = { ...readTelegram(telegram, direction, bytes), percent: undefined };
    const share = (direction === "input" ? speedIn : setpointIn)(readFields(telegram[direction], bytes));
    // An encoder's speed has a unit of its own.
    const speed = share === undefined || telegram.kind === "encoder" ? undefined : share * (referenceRpm ?? 100);
    return { word: reading.word, text: readingWords(reading, direction), speed };
  });
  return {
    telegram: telegram.number,
    state: input && telegram.kind !== "encoder" ? stateIn(input.word) : undefined,
    control: output,
    status: input,
    unit: referenceRpm === undefined ? "%" : "rpm",
    calls: journal.callsTo(slot),
  };
}

/** For a submodule of one of our own stations. */
export function ownDriveView(
  station: object,
  submodule: Carrier & { input: Side; output: Side },
  connected: boolean,
): DriveView | undefined {
  const journal = journalOf(station);
  const known = journal.axes.get(submodule.slot)?.();
  const axis = known?.subslot === submodule.subslot ? known : undefined;
  const telegram = axis?.layout ?? telegramIn(submodule);
  if (!telegram) return undefined;
  const bytesOf = (side: Side): Buffer | undefined => (side.valid ? side.read() : undefined);
  const data = { input: bytesOf(submodule.input), output: connected ? bytesOf(submodule.output) : undefined };
  return driveView(submodule, telegram, data, journal, axis?.referenceRpm);
}
