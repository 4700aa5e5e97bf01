// An alarm notification as the application gets it, and its acknowledgement.
import { addressOf } from "../../base/model/address.js";
import type { Catalogue } from "../../base/model/catalogue.js";
import { fromItems, report, type ReportedDiagnosis } from "../../base/model/diagnosis.js";
import { nameIn } from "../../base/support/text.js";
import { block, type BlockOf, encodeBlocks } from "../../base/wire/blocks.js";
import { type AlarmKind, AlarmType } from "../../base/wire/blocks/alarms.js";
import { items, Specifier } from "../../base/wire/diagnosis.js";
import { decode, unlessMalformed } from "../../base/wire/schema.js";
import type { Priority } from "./channel.js";

export interface Alarm {
  /** A number for a type that has no name here. */
  type: AlarmKind | number;
  priority: "high" | "low";
  api: number;
  slot: number;
  subslot: number;
  /** The diagnoses that it reports as come or gone. */
  diagnoses: (ReportedDiagnosis & { appears: boolean })[];
  /** What else it carries, and in which format (USI). */
  format: number | undefined;
  data: Buffer;
}

export type Notification = BlockOf<"alarmHigh" | "alarmLow">;

export function readNotification(data: Buffer): Notification | undefined {
  const found = unlessMalformed(() => decode(block, data));
  return found?.kind === "alarmHigh" || found?.kind === "alarmLow" ? found : undefined;
}

export function acknowledgement(notification: Notification): Buffer {
  const { kind, alarmType, specifier } = notification;
  return encodeBlocks({
    kind: kind === "alarmHigh" ? "alarmAckHigh" : "alarmAckLow",
    alarmType,
    ...addressOf(notification),
    specifier,
    status: 0,
  });
}

export function alarmFrom(notification: Notification, priority: Priority, catalogue?: Catalogue): Alarm {
  const type = nameIn(AlarmType, notification.alarmType) ?? notification.alarmType;
  const content = unlessMalformed(() => decode(items, notification.items)) ?? { data: notification.items };
  const aboutDiagnosis = content.channels !== undefined || type === "diagnosis" || type === "diagnosis-disappears";
  const diagnoses = (aboutDiagnosis ? fromItems(content) : []).map((diagnosis, index) => ({
    ...report(notification, diagnosis, catalogue),
    appears:
      type !== "diagnosis-disappears" &&
      (content.channels?.[index]?.properties.specifier ?? Specifier.appears) === Specifier.appears,
  }));
  return {
    type,
    priority,
    ...addressOf(notification),
    diagnoses,
    format: content.format,
    data: Buffer.from(content.data ?? []),
  };
}
