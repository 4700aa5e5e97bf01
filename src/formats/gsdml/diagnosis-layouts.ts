// Reads the UnitDiagTypeList: what the bytes of a diagnosis in the vendor's own format mean.
import { type DiagnosisField, diagnosisKey, type DiagnosisLayout } from "../../base/model/catalogue.js";
import { MAX_IDENT, type SubmoduleReader } from "./submodules.js";
import type { Texts } from "./texts.js";
import { type Element, LineError } from "./xml.js";

/** A flaw here costs only words, so it must not keep the device from running. */
function unlessFlawed<T>(read: () => T): T[] {
  try {
    return [read()];
  } catch (error) {
    if (error instanceof LineError) return [];
    throw error;
  }
}

function bitsOverlap(fields: readonly DiagnosisField[], lowByteFirst: boolean): boolean {
  const bits = fields.flatMap(({ offset, length, bitOffset = 0, bitLength = 0 }) =>
    Array.from({ length: bitLength }, (_, at) => {
      const byte = (bitOffset + at) >> 3;
      return (offset + (lowByteFirst ? byte : length - 1 - byte)) * 8 + ((bitOffset + at) & 7);
    }),
  );
  return new Set(bits).size < bits.length;
}

/** Vendors differ on which way a bit area runs into the next byte. Mostly, only one way keeps their bit fields apart. */
function byteOrderOf(fields: readonly DiagnosisField[]): boolean | undefined {
  const possible = [true, false].filter((lowByteFirst) => !bitsOverlap(fields, lowByteFirst));
  return possible.length === 1 ? possible[0] : undefined;
}

export function diagnosisLayoutsOf(
  process: Element,
  texts: Texts,
  reader: SubmoduleReader,
): Map<string, DiagnosisLayout> {
  const items = process.first("UnitDiagTypeList")?.children ?? [];
  const wanted = new Set(items.flatMap((item) => item.all("Ref").map((one) => one.attributes.ValueItemTarget?.trim())));
  const labels = new Map(
    process
      .all("ValueList", "ValueItem")
      .map((item) => [item.text("ID", "").trim(), item] as const)
      .filter(([id, item]) => wanted.has(id) && item.first("Assignments", "Assign"))
      .map(([id, item]) => [
        id,
        new Map(item.all("Assignments", "Assign").map((one) => [Number(one.text("Content")), texts.orBlank(one)])),
      ]),
  );
  const fieldOf = (reference: Element): DiagnosisField => ({
    name: texts.orBlank(reference),
    ...reader.shapeOf(reference),
    offset: reference.number("ByteOffset", 0xffff, 0),
    labels: labels.get(reference.text("ValueItemTarget", "").trim()),
  });
  const entryOf = (item: Element): [string, DiagnosisLayout] => {
    const references = item.all("Ref");
    const fields = references.flatMap((reference) => unlessFlawed(() => fieldOf(reference)));
    return [
      diagnosisKey(item.number("API", MAX_IDENT, 0), item.number("UserStructureIdentifier", 0xffff)),
      {
        name: texts.orBlank(item.first("Name")),
        fields,
        lowByteFirst: byteOrderOf(fields),
        complete: fields.length === references.length,
      },
    ];
  };
  return new Map(items.flatMap((item) => unlessFlawed(() => entryOf(item))));
}
