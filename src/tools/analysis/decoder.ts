// Every field of each frame.
import { isDeepStrictEqual } from "node:util";
import type { Position } from "../../base/model/address.js";
import type { Catalogue, SubmoduleType } from "../../base/model/catalogue.js";
import { recognise } from "../../base/model/recognition.js";
import { AlarmPdu } from "../../base/wire/alarm.js";
import { block } from "../../base/wire/blocks.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { cyclicFrame } from "../../base/wire/cyclic.js";
import { lookupRequest, lookupResponse, MapperOperation } from "../../base/wire/endpoint-mapper.js";
import { FrameId } from "../../base/wire/ethernet.js";
import type { Frame, FrameOf } from "../../base/wire/frame.js";
import { cyclicIdOffset, DESTINATION_AT, macTextAt, SOURCE_AT } from "../../base/wire/peek.js";
import { Interface, PacketType, parseObjectUuid, type RpcPacket } from "../../base/wire/rpc.js";
import { decode, type Infer, unlessMalformed } from "../../base/wire/schema.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Alarm } from "../../protocols/alarm/notification.js";
import { alarmFrom, readNotification } from "../../protocols/alarm/notification.js";
import { fits, type Iocr } from "../../protocols/cyclic/layout.js";
import { goes } from "./addresses.js";
import type { Call } from "./calls.js";
import type { SeenConnection } from "./connections.js";
import { explain, type Explained, type Known } from "./explain.js";
import { type Observation, Observer } from "./observer.js";
import { type Further, readFurther, withAllOptions } from "./other-frames.js";
import { dataReader, type SubmoduleData } from "./values.js";

export type ExplainedCall = Omit<Call, "blocks"> & { blocks: Explained[] };

interface Details {
  error?: string;
  rpc?: RpcPacket;
  call?: ExplainedCall;
  /** Of a call to the endpoint mapper. */
  lookup?: Infer<typeof lookupRequest> | Infer<typeof lookupResponse>;
  /** Of an alarm frame. */
  block?: Explained;
  notification?: Alarm;
  /** Of a cyclic frame whose Connect has been seen. */
  direction?: "input" | "output";
  submodules?: SubmoduleData[];
}

type Content = Exclude<Frame, { protocol: "other" }> | (Omit<FrameOf<"other">, "protocol"> & Further);

export type Decoded = { number: number; timeMs: number; tap: number; length: number } & (
  Content | { protocol: "malformed"; source?: string; destination?: string }
) &
  Details;

function lookupIn({ interface: called, operation, type, body, littleEndian }: RpcPacket): Details["lookup"] {
  if (called !== Interface.endpointMapper || operation !== MapperOperation.lookup) return undefined;
  if (type === PacketType.request) return unlessMalformed(() => decode(lookupRequest, body, littleEndian));
  return type === PacketType.response ? unlessMalformed(() => decode(lookupResponse, body, littleEndian)) : undefined;
}

/** Modules that share their ident numbers may differ in their parameters, and wrong names are worse than none. */
function certainType(
  { submodules }: SeenConnection,
  catalogue: Catalogue,
  { slot, subslot }: Position,
): SubmoduleType | undefined {
  const inSlot = submodules.filter((one) => one.slot === slot);
  const found = recognise([...catalogue.accessPoints, ...catalogue.modules], inSlot, fits);
  const type = found?.submodules.get(subslot);
  const same = (other: SubmoduleType): boolean => isDeepStrictEqual(other.records, type?.records);
  return found?.lookAlikes.get(subslot)?.every(same) ? type : undefined;
}

function otherFrame(frame: FrameOf<"other">): Content & Details {
  try {
    return { ...frame, ...readFurther(frame.etherType, frame.payload) };
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    return { ...frame, error: error.message };
  }
}

export class Decoder {
  readonly observer = new Observer();
  /** Those that a call has named, if only an implicit read. */
  readonly called = new Set<Catalogue>();
  readonly #readers = new WeakMap<Iocr, ReturnType<typeof dataReader>>();

  constructor(private readonly catalogues: readonly Catalogue[] = []) {}

  decode(recorded: RecordedFrame): Decoded {
    const { number, timeMs, tap, data, cut } = recorded;
    const idOffset = cyclicIdOffset(data);
    if (idOffset && cut === 0) return this.#cyclic(recorded, idOffset);
    const place = { number, timeMs, tap, length: data.length + cut };
    const { frame, error, rpc, call }: Observation = idOffset
      ? { error: "the capture has only its start" }
      : this.observer.observe(recorded);
    if (!frame) {
      const ends = data.length >= 12 && {
        source: macTextAt(data, SOURCE_AT),
        destination: macTextAt(data, DESTINATION_AT),
      };
      return { ...place, ...ends, protocol: "malformed", error };
    }
    if (frame.protocol === "other") return { ...place, error, ...otherFrame(frame) };
    if (frame.protocol === "alarm") return { ...place, ...frame, error, ...this.#alarm(frame) };
    if (!rpc) return { ...place, ...withAllOptions(frame), error };
    const known = call && this.#knownFrom(frame, rpc);
    const explained = call && { ...call, blocks: call.blocks.map((one) => explain(one, known)) };
    return { ...place, ...frame, error, rpc, call: explained, lookup: lookupIn(rpc) };
  }

  #alarm(frame: FrameOf<"alarm">): Details {
    const { pdu, data, frameId } = frame.alarm;
    if (pdu.type !== AlarmPdu.data) return {};
    const [found, notification] = [unlessMalformed(() => decode(block, data)), readNotification(data)];
    const { catalogue } = this.#knownFrom(frame);
    return {
      block: found && explain(found),
      notification: notification && alarmFrom(notification, frameId === FrameId.alarmHigh ? "high" : "low", catalogue),
    };
  }

  #knownFrom(frame: Frame, rpc?: RpcPacket): Known {
    const connection = this.observer.connections.all.findLast(
      ({ controller, device }) => goes(frame, controller, device) || goes(frame, device, controller),
    );
    const { vendorId, deviceId } = connection ?? (rpc && parseObjectUuid(rpc.object)) ?? {};
    const catalogue = this.catalogues.find((one) => one.vendorId === vendorId && one.deviceId === deviceId);
    if (catalogue) this.called.add(catalogue);
    return { catalogue, typeAt: (place) => connection && catalogue && certainType(connection, catalogue, place) };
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
