// Gives the bytes of a cyclic frame their meaning, from the Connect and the GSDML.
import { keyOf } from "../../base/model/address.js";
import { channelBehind } from "../../base/model/bits.js";
import type { Catalogue, ModuleType, SubmoduleType } from "../../base/model/catalogue.js";
import { type DataItem, readItems, type Value } from "../../base/model/data-items.js";
import { recognise } from "../../base/model/recognition.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { Ioxs } from "../../base/wire/cyclic.js";
import { type Telegram, telegramOf } from "../../profiles/drive/wire/telegrams.js";
import { readTelegram, type TelegramReading } from "../../profiles/drive/wire/words.js";
import { type ExpectedSubmodule, fits, type Iocr, lengthIn, placesIn } from "../../protocols/cyclic/layout.js";
import type { SeenConnection } from "./connections.js";

export interface SubmoduleData {
  slot: number;
  subslot: number;
  module?: string;
  data?: Buffer;
  values?: Record<string, Value>;
  /** Of a PROFIdrive telegram whose IOPS is good. */
  drive?: TelegramReading;
  iops?: "good" | "bad";
  iocs?: "good" | "bad";
}

type Known = ExpectedSubmodule & { module?: ModuleType; type?: SubmoduleType; telegram?: Telegram };

/** The connection's submodules, with what a GSDML for its vendor and device ID knows about them. */
export function identify(
  { vendorId, deviceId, submodules }: SeenConnection,
  catalogues: readonly Catalogue[],
): Known[] {
  const types = catalogues
    .filter((one) => one.vendorId === vendorId && one.deviceId === deviceId)
    .flatMap((one) => [...one.accessPoints, ...one.modules]);
  return [...new Set(submodules.map(({ slot }) => slot))].flatMap((slot) => {
    const inSlot = submodules.filter((one) => one.slot === slot);
    const found = recognise(types, inSlot, fits);
    return inSlot.map((one) => {
      const type = found?.submodules.get(one.subslot);
      return { ...one, module: found?.type, type, telegram: telegramOf({ ...one, name: type?.name }) };
    });
  });
}

export function dataReader(
  connection: SeenConnection,
  iocr: Iocr,
  catalogues: readonly Catalogue[],
): (data: Buffer) => SubmoduleData[] {
  const places = placesIn(iocr, connection.submodules);
  const submodules = identify(connection, catalogues);
  const direction = iocr.direction === Direction.input ? "input" : "output";
  return (frame) =>
    submodules.flatMap((submodule) => {
      const { slot, subslot, module, type, telegram } = submodule;
      const place = places.get(keyOf(submodule))!;
      const status = (at = Infinity): "good" | "bad" | undefined =>
        at < frame.length ? (frame[at]! & Ioxs.good ? "good" : "bad") : undefined;
      const [iops, iocs] = [status(place.iops), status(place.iocs)];
      const data = iops && lengthIn(submodule, iocr.direction) ? frame.subarray(place.data, place.iops) : undefined;
      const values = data && type && readItems(type[direction].items, data);
      const drive = data && telegram && iops === "good" ? readTelegram(telegram, direction, data) : undefined;
      return (iops ?? iocs) ? { slot, subslot, module: module?.name, data, values, drive, iops, iocs } : [];
    });
}

/** For people, a channel stands for the vendor's bit at its address. */
export function shownItems(items: readonly DataItem[]): DataItem[] {
  return items.filter((item) => !channelBehind(item, items));
}

/** A Float32 gets the fewest digits that say which one it is. */
export function valueText(value: Value): string {
  if (Buffer.isBuffer(value)) return `0x${value.toString("hex")}`;
  if (typeof value !== "number" || Number.isInteger(value) || Math.fround(value) !== value) return String(value);
  const shortest = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return String(shortest.find((candidate) => Math.fround(candidate) === value));
}
