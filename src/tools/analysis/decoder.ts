// Every field of each frame.
import type { Catalogue } from "../../base/model/catalogue.js";
import { AlarmPdu } from "../../base/wire/alarm.js";
import { type Block, block } from "../../base/wire/blocks.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { cyclicFrame } from "../../base/wire/cyclic.js";
import { FrameId } from "../../base/wire/ethernet.js";
import type { Frame } from "../../base/wire/frame.js";
import { cyclicIdOffset, DESTINATION_AT, macTextAt, SOURCE_AT } from "../../base/wire/peek.js";
import type { RpcPacket } from "../../base/wire/rpc.js";
import { decode, unlessMalformed } from "../../base/wire/schema.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Alarm } from "../../protocols/alarm/notification.js";
import { alarmFrom, readNotification } from "../../protocols/alarm/notification.js";
import type { Iocr } from "../../protocols/cyclic/layout.js";
import type { Call } from "./calls.js";
import { Observer } from "./observer.js";
import { dataReader, type SubmoduleData } from "./values.js";

export type Decoded = { number: number; timeMs: number; tap: number; length: number } & (
  Frame | { protocol: "malformed"; source?: string; destination?: string }
) & {
    error?: string;
    rpc?: RpcPacket;
    call?: Call;
    /** Of an alarm frame. */
    block?: Block;
    notification?: Alarm;
    /** Of a cyclic frame whose Connect has been seen. */
    direction?: "input" | "output";
    submodules?: SubmoduleData[];
  };

export class Decoder {
  readonly observer = new Observer();
  readonly #readers = new WeakMap<Iocr, ReturnType<typeof dataReader>>();

  constructor(private readonly catalogues: readonly Catalogue[] = []) {}

  decode(recorded: RecordedFrame): Decoded {
    const { number, timeMs, tap, data, cut } = recorded;
    const idOffset = cyclicIdOffset(data);
    if (idOffset && cut === 0) return this.#cyclic(recorded, idOffset);
    const place = { number, timeMs, tap, length: data.length + cut };
    const { frame, ...rest } = idOffset
      ? { frame: undefined, error: "the capture has only its start" }
      : this.observer.observe(recorded);
    if (!frame) {
      const ends = data.length >= 12 && {
        source: macTextAt(data, SOURCE_AT),
        destination: macTextAt(data, DESTINATION_AT),
      };
      return { ...place, ...ends, protocol: "malformed", ...rest };
    }
    if (frame.protocol !== "alarm" || frame.alarm.pdu.type !== AlarmPdu.data) return { ...place, ...frame, ...rest };
    const { data: content, frameId } = frame.alarm;
    const notification = readNotification(content);
    return {
      ...place,
      ...frame,
      block: unlessMalformed(() => decode(block, content)),
      notification: notification && alarmFrom(notification, frameId === FrameId.alarmHigh ? "high" : "low"),
    };
  }

  #cyclic(recorded: RecordedFrame, idOffset: number): Decoded {
    const { number, timeMs, tap, data } = recorded;
    const stream = this.observer.streams.of(recorded, idOffset);
    const cyclic = decode(cyclicFrame, data.subarray(idOffset));
    const decoded: Decoded = {
      number,
      timeMs,
      tap,
      length: data.length,
      destination: stream?.destination ?? macTextAt(data, DESTINATION_AT),
      source: stream?.source ?? macTextAt(data, SOURCE_AT),
      tag: idOffset > 14 ? data.readUInt16BE(14) : undefined,
      protocol: "cyclic",
      cyclic,
    };
    if (!stream?.agreement) return decoded;
    const { connection, iocr } = stream.agreement;
    if (!this.#readers.has(iocr)) this.#readers.set(iocr, dataReader(connection, iocr, this.catalogues));
    decoded.direction = iocr.direction === Direction.input ? "input" : "output";
    decoded.submodules = this.#readers.get(iocr)!(cyclic.data);
    return decoded;
  }
}
