// The records that show cyclic data, and the substitute value of outputs.
import { encodeBlocks } from "../../../base/wire/blocks.js";
import { SubstituteMode } from "../../../base/wire/blocks/state.js";
import { Ioxs } from "../../../base/wire/cyclic.js";
import { Index } from "../../../base/wire/records.js";
import type { Submodule } from "../submodule.js";
import { onlyBlock, type RecordAccess, RecordError, type RecordTable } from "./access.js";

const ioxs = (good: boolean, bad: number): number => (good ? Ioxs.good : bad);

function withData({ covered }: RecordAccess, direction: "input" | "output"): Submodule {
  if (covered[0]![direction].length === 0) throw new RecordError("index");
  return covered[0]!;
}

function substituteValue({ safeOutput, output }: Submodule): Buffer {
  const mode = SubstituteMode[typeof safeOutput === "string" ? safeOutput : "value"];
  const data = safeOutput === "zero" ? Buffer.alloc(output.length) : safeOutput === "hold" ? output.bytes : safeOutput;
  return encodeBlocks({
    kind: "substituteValue",
    mode,
    item: Buffer.concat([Buffer.of(Ioxs.good), data, Buffer.of(Ioxs.good)]),
  });
}

export const cyclicDataRecords: RecordTable = [
  [
    Index.inputData,
    {
      read(access) {
        const { input, pending } = withData(access, "input");
        const status = {
          iocs: ioxs(input.accepted, Ioxs.badByController),
          iops: pending ? Ioxs.badByDevice : ioxs(input.valid, Ioxs.badBySubslot),
        };
        return encodeBlocks({ kind: "inputData", ...status, data: input.bytes });
      },
    },
  ],
  [
    Index.outputData,
    {
      read(access) {
        const submodule = withData(access, "output");
        const { length, valid, bytes: data } = submodule.output;
        const status = {
          iocs: ioxs(submodule.owner !== undefined && !submodule.pending, Ioxs.badByDevice),
          iops: ioxs(valid, Ioxs.badByController),
        };
        return encodeBlocks({
          kind: "outputData",
          substituteActive: Number(!valid),
          length,
          data,
          ...status,
          substitute: substituteValue(submodule),
        });
      },
    },
  ],
  [
    Index.substituteValue,
    {
      isParameter: true,
      read: (access) => substituteValue(withData(access, "output")),
      write(access, data) {
        const submodule = withData(access, "output");
        const { mode, item } = onlyBlock(data, "substituteValue");
        if (item.length !== submodule.output.length + 2) throw new RecordError("length");
        if (mode > SubstituteMode.value) throw new RecordError("range");
        submodule.safeOutput =
          mode === SubstituteMode.value ? item.subarray(1, -1) : mode === SubstituteMode.hold ? "hold" : "zero";
      },
    },
  ],
];
