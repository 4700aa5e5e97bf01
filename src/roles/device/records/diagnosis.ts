// The diagnosis records: each level has the same seven, which differ in what they leave out.
import { type Diagnosis, diagnosisBlock, type Severity, severityOf } from "../../../base/model/diagnosis.js";
import { encodeBlocks } from "../../../base/wire/blocks.js";
import { Index, indexAt } from "../../../base/wire/records.js";
import type { RecordDefinition, RecordTable } from "./access.js";

type Filter = (diagnosis: Diagnosis) => boolean;

const anyFormat =
  (severity: Severity): Filter =>
  (diagnosis) =>
    severityOf(diagnosis) === severity;
const channels =
  (severity: Severity): Filter =>
  (diagnosis) =>
    diagnosis.errorType !== undefined && anyFormat(severity)(diagnosis);
const everything: Filter = () => true;

const FILTERS: [subslotIndex: number, Filter][] = [
  [0x800a, channels("fault")],
  [0x800b, anyFormat("fault")],
  [Index.diagnosis, everything],
  [0x8010, channels("maintenance-required")],
  [0x8011, channels("maintenance-demanded")],
  [0x8012, anyFormat("maintenance-required")],
  [0x8013, anyFormat("maintenance-demanded")],
];

function record(filter: Filter): RecordDefinition {
  return {
    read: ({ covered }) =>
      Buffer.concat(
        covered.map((submodule) =>
          encodeBlocks(...submodule.diagnoses.filter(filter).map((diagnosis) => diagnosisBlock(submodule, diagnosis))),
        ),
      ),
  };
}

export const diagnosisRecords: RecordTable = [
  ...(["subslot", "slot", "ar", "api"] as const).flatMap((level) =>
    FILTERS.map(([index, filter]): RecordTable[number] => [indexAt(level, index), record(filter)]),
  ),
  [Index.deviceDiagnosis, record(everything)],
];
