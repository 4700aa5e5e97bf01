import type { Command } from "commander";
import { readDiagnosis } from "../../../plant/inspection.js";
import { describedCommand, type DescribedFlags, inspectOptions } from "../inspect-flags.js";
import { print } from "../output.js";
import { describeDiagnosis } from "../stations.js";

export function addDiagnosisCommand(program: Command): void {
  describedCommand(program, "diagnosis", "show a device's faults and maintenance requests").action(
    async (target: string, options: DescribedFlags) => {
      const diagnoses = await readDiagnosis(inspectOptions(target, options));
      print(options.json, diagnoses, () =>
        diagnoses.length > 0 ? diagnoses.map(describeDiagnosis) : ["No diagnosis"],
      );
    },
  );
}
