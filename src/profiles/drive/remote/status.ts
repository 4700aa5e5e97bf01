// From a telegram's fields to what an application reads.
import type { DriveStatus } from "../api.js";
import { has, SensorStatus, stateIn, Status } from "../wire/bits.js";
import { type Fields, FULL_SCALE, speedIn, type TelegramKind } from "../wire/telegrams.js";
import { statusWords } from "../wire/words.js";

const percent = (field: number | undefined): number | undefined => field && (100 * field) / FULL_SCALE;

export function sensorPosition({ G1_ZSW, G1_XIST1 }: Fields): number | undefined {
  return has(G1_ZSW, SensorStatus.error) || has(G1_ZSW, SensorStatus.park) ? undefined : G1_XIST1;
}

export function statusFrom(fields: Fields, kind: TelegramKind, referenceRpm: number | undefined): DriveStatus {
  const [word, speed] = [fields.ZSW1!, speedIn(fields)];
  return {
    state: stateIn(word),
    word,
    text: statusWords(word, kind),
    warning: has(word, Status.warning),
    rpm: speed === undefined || referenceRpm === undefined ? undefined : speed * referenceRpm,
    position: fields.XIST_A ?? sensorPosition(fields),
    homed: kind === "position" ? has(word, Status.homed) : undefined,
    faultCode: fields.FAULT_CODE,
    warningCode: fields.WARN_CODE,
    currentPercent: percent(fields.IAIST),
    torquePercent: percent(fields.MIST),
    powerPercent: percent(fields.PIST),
  };
}
