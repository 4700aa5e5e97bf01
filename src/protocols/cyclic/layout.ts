// Where each submodule's data and status bytes lie in a frame, as the blocks of a Connect say.
import { keyOf, type Position, type SubmoduleAddress } from "../../base/model/address.js";
import type { SubmoduleType } from "../../base/model/catalogue.js";
import type { Content } from "../../base/wire/blocks.js";
import { Direction, SubmoduleIo } from "../../base/wire/blocks/connect.js";
import { MIN_DATA_BYTES } from "../../base/wire/cyclic.js";

export type Iocr = Content<"iocrRequest">;
export type ExpectedModule = Content<"expectedSubmodules">["modules"][number];

export interface ExpectedSubmodule extends SubmoduleAddress {
  moduleIdent: number;
  ident: number;
  /** Undefined for a direction that it lacks. One without any data counts as an input of length 0. */
  inputLength: number | undefined;
  outputLength: number | undefined;
  /** DiscardIOXS: it has no status bytes, although the frames' lists name it with an offset. */
  withoutStatus?: boolean;
}

export function fits(type: SubmoduleType, expected: ExpectedSubmodule): boolean {
  return (
    type.ident === expected.ident &&
    type.api === expected.api &&
    type.input.length === (expected.inputLength ?? 0) &&
    type.output.length === (expected.outputLength ?? 0)
  );
}

export function expectedSubmodules(modules: readonly ExpectedModule[]): ExpectedSubmodule[] {
  return modules.flatMap(({ api, slot, ident: moduleIdent, submodules }) =>
    submodules.map(({ subslot, ident, properties, data }) => {
      const [inputLength, outputLength] = [Direction.input, Direction.output].map(
        (direction) => data.find((description) => description.direction === direction)?.length,
      );
      const status = properties.discardIoxs ? { withoutStatus: true } : {};
      return { api, slot, subslot, moduleIdent, ident, inputLength, outputLength, ...status };
    }),
  );
}

/** One entry for each slot and API. */
export function expectedModules(submodules: readonly ExpectedSubmodule[]): ExpectedModule[] {
  const modules = new Map<string, ExpectedModule>();
  for (const { api, slot, subslot, moduleIdent, ident, inputLength, outputLength } of submodules) {
    const module = modules.get(`${api}/${slot}`) ?? { api, slot, ident: moduleIdent, properties: 0, submodules: [] };
    modules.set(`${api}/${slot}`, module);
    const lengths = [
      [Direction.input, inputLength],
      [Direction.output, outputLength],
    ] as const;
    const data = lengths.flatMap(([direction, length]) =>
      length === undefined ? [] : [{ direction, length, statusLengths: { iocs: 1, iops: 1 } }],
    );
    const io = (inputLength ? SubmoduleIo.input : 0) | (outputLength ? SubmoduleIo.output : 0);
    module.submodules.push({ subslot, ident, properties: { io }, data });
  }
  return [...modules.values()];
}

export function lengthIn(submodule: ExpectedSubmodule, direction: number): number | undefined {
  return direction === Direction.input ? submodule.inputLength : submodule.outputLength;
}

export function opposite(direction: number): number {
  return direction === Direction.input ? Direction.output : Direction.input;
}

/** Lays a frame out: each submodule's data with its IOPS, and an IOCS for its data of the other direction. */
export function layOut(
  submodules: readonly ExpectedSubmodule[],
  direction: number,
): Pick<Iocr, "apis" | "dataLength"> & { usedBytes: number } {
  const apis = new Map(submodules.map(({ api }): [number, Iocr["apis"][number]] => [api, { api, data: [], iocs: [] }]));
  let offset = 0;
  for (const submodule of submodules) {
    const { api, slot, subslot } = submodule;
    const length = lengthIn(submodule, direction);
    if (length !== undefined) {
      apis.get(api)!.data.push({ slot, subslot, offset });
      offset += length + 1;
    }
    if (lengthIn(submodule, opposite(direction)) !== undefined)
      apis.get(api)!.iocs.push({ slot, subslot, offset: offset++ });
  }
  return { apis: [...apis.values()], dataLength: Math.max(offset, MIN_DATA_BYTES), usedBytes: offset };
}

/** One submodule's place in one frame. Its IOPS follows its data. */
export interface FramePlace {
  data: number | undefined;
  iops: number | undefined;
  iocs: number | undefined;
}

export function placesIn(iocr: Iocr, submodules: readonly ExpectedSubmodule[]): Map<number, FramePlace> {
  const offsets = (entries: (Position & { offset: number })[]): Map<number, number> =>
    new Map(entries.map((entry) => [keyOf(entry), entry.offset]));
  const dataOffsets = offsets(iocr.apis.flatMap((api) => api.data));
  const iocsOffsets = offsets(iocr.apis.flatMap((api) => api.iocs));
  return new Map(
    submodules.map((submodule): [number, FramePlace] => {
      const key = keyOf(submodule);
      if (submodule.withoutStatus) return [key, { data: undefined, iops: undefined, iocs: undefined }];
      const data = dataOffsets.get(key);
      const iops = data === undefined ? undefined : data + lengthIn(submodule, iocr.direction)!;
      return [key, { data, iops, iocs: iocsOffsets.get(key) }];
    }),
  );
}
