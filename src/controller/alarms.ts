// An alarm notification as the application gets it, and its acknowledgement.
import type { Priority } from "../alarm/channel.js";
import { addressOf } from "../model/address.js";
import type { Catalogue } from "../model/catalogue.js";
import { fromItems, report } from "../model/diagnosis.js";
import { nameIn } from "../support/text.js";
import { block, type BlockOf, encodeBlocks } from "../wire/blocks.js";
import { AlarmType } from "../wire/blocks/alarms.js";
import { items, Specifier } from "../wire/diagnosis.js";
import { decode, unlessMalformed } from "../wire/schema.js";
import type { Alarm } from "./api.js";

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
