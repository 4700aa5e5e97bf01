// What an alarm says about diagnosis.
import { PortError } from "../../base/model/diagnosis-words.js";
import { type Diagnosis, identityOf, maintenanceOf, severityOf, toItems } from "../../base/model/diagnosis.js";
import { Specifier } from "../../base/wire/diagnosis.js";
import type { OutgoingAlarm } from "./alarm-sender.js";
import { healthOf } from "./differences.js";
import type { Submodule } from "./submodule.js";

export function specifierOf(submodule: Submodule, connectionHasFault: boolean): OutgoingAlarm["specifier"] {
  const { diagnoses } = submodule;
  return {
    channelDiagnosis: Number(diagnoses.some(({ errorType }) => errorType !== undefined)),
    manufacturerDiagnosis: Number(diagnoses.some(({ format }) => format !== undefined)),
    submoduleFault: healthOf(submodule).fault,
    arFault: Number(connectionHasFault),
  };
}

export function diagnosisAlarm(
  submodule: Submodule,
  diagnosis: Diagnosis,
  appears: boolean,
): Pick<OutgoingAlarm, "type" | "items" | "topic"> {
  const { errorType, channel } = diagnosis;
  const severity = severityOf(diagnosis);
  const othersRemain = submodule.diagnoses.some((other) => other.channel === channel && severityOf(other) === severity);
  const items = toItems(
    diagnosis,
    appears ? Specifier.appears : othersRemain ? Specifier.othersRemain : Specifier.disappears,
  );
  items.maintenance = maintenanceOf(submodule.diagnoses);
  const aboutPort = errorType === PortError.neighbour.errorType || errorType === PortError.transmission.errorType;
  const type = aboutPort ? "port-change" : appears ? "diagnosis" : "diagnosis-disappears";
  return { type, items, topic: `${identityOf(diagnosis)}/${severity}` };
}
