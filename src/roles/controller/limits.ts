// What a GSDML says that a device cannot do, held against a choice of modules.
import { formatPosition } from "../../base/model/address.js";
import type { AccessPoint } from "../../base/model/catalogue.js";
import { formatRanges, inRanges } from "../../base/model/ranges.js";
import { hex, quoted } from "../../base/support/text.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { MAX_DATA_BYTES } from "../../base/wire/cyclic.js";
import { layOut } from "../../protocols/cyclic/layout.js";
import type { Plan, PlannedSubmodule } from "./plan.js";

/** Why the data does not fit, if it does not. */
export function sizeFault(accessPoint: AccessPoint, submodules: readonly PlannedSubmodule[]): string | undefined {
  const { maxInputBytes, maxOutputBytes, maxTotalBytes, limitsCountStatusBytes, applicationBytes } = accessPoint;
  const totals = { frame: 0, data: 0, application: 0 };
  const over = (bytes: number, what: string, limit: number): string =>
    `the modules have ${bytes} bytes of ${what}, but the device takes ${limit}`;
  const status = applicationBytes.countsStatusBytes ? ", status bytes included" : "";
  for (const [word, limit] of [
    ["input", maxInputBytes],
    ["output", maxOutputBytes],
  ] as const) {
    const frame = layOut(submodules, Direction[word]).usedBytes;
    const frameLimit = limitsCountStatusBytes ? limit : MAX_DATA_BYTES;
    if (frame > frameLimit)
      return `the ${word} frame needs ${frame} bytes, status bytes included, but the device takes ${frameLimit}`;
    const lengths = submodules.map(({ type }) => type[word].length).filter(Boolean);
    const data = lengths.reduce((sum, length) => sum + length, 0);
    if (data > limit) return over(data, word, limit);
    // Only the status bytes that every reading of the limit counts, so that nothing that fits is refused.
    const application = data + (applicationBytes.countsStatusBytes ? lengths.length : 0);
    if (application > applicationBytes[word]) return over(application, word + status, applicationBytes[word]);
    totals.frame += frame;
    totals.data += data;
    totals.application += application;
  }
  const both = "input and output together";
  if (totals.data > maxTotalBytes) return over(totals.data, both, maxTotalBytes);
  if (limitsCountStatusBytes && totals.frame > maxTotalBytes)
    return over(totals.frame, `${both}, status bytes included`, maxTotalBytes);
  return totals.application > applicationBytes.total
    ? over(totals.application, both + status, applicationBytes.total)
    : undefined;
}

/** What the GSDML rules out, but is left for the device to refuse: the rest of it may well run. */
export function doubtsAbout({ accessPoint, submodules, settings }: Plan): string[] {
  const { physicalSlots, maxSubmodules, maxRecordBytes, canBeShared } = accessPoint;
  const doubts = new Set<string>();
  if (settings.shared && !canBeShared) doubts.add("the GSDML does not say that this device can be shared");
  if (submodules.length > maxSubmodules)
    doubts.add(`there are ${submodules.length} submodules, but the GSDML allows ${maxSubmodules}`);
  for (const submodule of submodules) {
    const { slot, type, records } = submodule;
    const where = `slot ${formatPosition(submodule)}`;
    if (physicalSlots.length > 0 && !inRanges(physicalSlots, slot))
      doubts.add(`slot ${slot}: the GSDML gives this device only the slots ${formatRanges(physicalSlots)}`);
    if (type.needsIsochronousMode)
      doubts.add(
        `${where}: ${quoted(type.name)} works only in isochronous mode, which this stack does not have. Choose another submodule`,
      );
    for (const { index, data } of records.filter(({ data }) => data.length > maxRecordBytes))
      doubts.add(`${where}: record ${hex(index)} has ${data.length} bytes, but the GSDML allows ${maxRecordBytes}`);
  }
  return [...doubts];
}
