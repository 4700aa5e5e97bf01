// Plays the other side of a recording against a live station on the in-memory wire. The station chooses its own
// transaction IDs, UUIDs, ports and frame IDs, so its frames are matched with the recorded ones, and what the
// peers send is rewritten to fit.
import { sleep } from "../../base/platform/clock.js";
import type { MemoryWire } from "../../base/platform/memory/wire.js";
import { waitFor } from "../../base/support/async.js";
import { Topic } from "../../base/support/events.js";
import { AlarmPdu } from "../../base/wire/alarm.js";
import { type Block, blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
import { DcpType } from "../../base/wire/dcp.js";
import { decodeFrame, encodeFrame, type Frame } from "../../base/wire/frame.js";
import { ArpOperation } from "../../base/wire/ip.js";
import {
  decodeArguments,
  decodeRpc,
  encodeArguments,
  encodeRpc,
  Interface,
  Operation,
  PacketType,
  RPC_PORT,
  type RpcPacket,
} from "../../base/wire/rpc.js";
import { encode, unlessMalformed, uuid } from "../../base/wire/schema.js";
import type { RecordedFrame } from "./reader.js";

export interface ReplayResult {
  /** The recorded station's DCP, RPC and alarm frames, each with what the live one sent in its place. */
  pairs: { number: number; recorded: Buffer; live: Buffer | undefined }[];
}

const PATIENCE_MS = 2500;
/** A request that is older than this has been given up, and answering it is of no use. */
const FRESH_MS = 300;

function rpcIn(frame: Frame): RpcPacket | undefined {
  return frame.protocol === "udp" ? unlessMalformed(() => decodeRpc(frame.udp.data)) : undefined;
}

/** Frames with one signature play the same part in a conversation. */
function signatureOf(frame: Frame): string | undefined {
  if (frame.protocol === "dcp") return `dcp/${frame.dcp.service}/${frame.dcp.type}`;
  if (frame.protocol === "alarm" && frame.alarm.pdu.type === AlarmPdu.data) return `alarm/${frame.alarm.frameId}`;
  const rpc = rpcIn(frame);
  return rpc && (rpc.type === PacketType.request || rpc.type === PacketType.response)
    ? `rpc/${rpc.type}/${rpc.interface}/${rpc.operation}`
    : undefined;
}

function blocksIn(rpc: RpcPacket): Block[] | undefined {
  const plain = rpc.interface !== Interface.endpointMapper && !rpc.flags.fragment;
  const allBlocks = [Operation.connect, Operation.control, Operation.release].some(
    (operation) => operation === rpc.operation,
  );
  return plain && allBlocks
    ? unlessMalformed(() => decodeBlocks(decodeArguments(rpc.body, rpc.littleEndian).data))
    : undefined;
}

/** What the live station has chosen, by what the recorded one chose. */
class Translation {
  readonly #xids = new Map<number, number>();
  readonly #calls = new Map<string, { activity: string; sequence: number; port: number }>();
  readonly #sessions = new Map<string, { arUuid: string; sessionKey: number }>();
  readonly #frameIds = new Map<number, number>();
  readonly #alarmReferences = new Map<number, number>();

  learn(recorded: Frame, live: Frame): void {
    if (recorded.protocol === "dcp" && live.protocol === "dcp") this.#xids.set(recorded.dcp.xid, live.dcp.xid);
    const [was, is] = [rpcIn(recorded), rpcIn(live)];
    if (!was || !is || live.protocol !== "udp") return;
    if (was.type === PacketType.request)
      this.#calls.set(`${was.activity}/${was.sequence}`, {
        activity: is.activity,
        sequence: is.sequence,
        port: live.udp.sourcePort,
      });
    const [before, now] = [blocksIn(was) ?? [], blocksIn(is) ?? []];
    const [arBefore, arNow] = [before, now].map((blocks) => blocksOf(blocks, "arRequest")[0]);
    if (arBefore && arNow) this.#sessions.set(arBefore.arUuid, { arUuid: arNow.arUuid, sessionKey: arNow.sessionKey });
    // A station chooses the ID of the frames that it receives: a controller in its request, a device in its response.
    const [kind, direction] =
      was.type === PacketType.request ? (["iocrRequest", 1] as const) : (["iocrResponse", 2] as const);
    const [idBefore, idNow] = [before, now].map(
      (blocks) => blocksOf(blocks, kind).find((iocr) => iocr.direction === direction)?.frameId,
    );
    if (idBefore && idNow) this.#frameIds.set(idBefore, idNow);
    const [alarmBefore, alarmNow] = [before, now].map(
      (blocks) => [...blocksOf(blocks, "alarmCrRequest"), ...blocksOf(blocks, "alarmCrResponse")][0],
    );
    if (alarmBefore && alarmNow) this.#alarmReferences.set(alarmBefore.reference, alarmNow.reference);
  }

  apply(frame: Frame): Frame {
    const via = (table: Map<number, number>, value: number): number => table.get(value) ?? value;
    if (frame.protocol === "dcp" && frame.dcp.type !== DcpType.request)
      return { ...frame, dcp: { ...frame.dcp, xid: via(this.#xids, frame.dcp.xid) } };
    if (frame.protocol === "cyclic")
      return { ...frame, cyclic: { ...frame.cyclic, frameId: via(this.#frameIds, frame.cyclic.frameId) } };
    if (frame.protocol === "alarm") {
      return {
        ...frame,
        alarm: { ...frame.alarm, destinationReference: via(this.#alarmReferences, frame.alarm.destinationReference) },
      };
    }
    const rpc = rpcIn(frame);
    if (!rpc || frame.protocol !== "udp") return frame;
    // The recorded station may have taken calls on a port of its own choosing.
    const usualPort = rpc.type === PacketType.request ? RPC_PORT : frame.udp.destinationPort;
    const { port = usualPort, ...call } = this.#calls.get(`${rpc.activity}/${rpc.sequence}`) ?? {};
    return {
      ...frame,
      udp: { ...frame.udp, destinationPort: port, data: encodeRpc({ ...rpc, ...call, body: this.#body(rpc) }) },
    };
  }

  #body(rpc: RpcPacket): Buffer {
    const blocks = blocksIn(rpc)?.map((block): Block => {
      if (block.kind === "iocrResponse" && block.direction === 1)
        return { ...block, frameId: this.#frameIds.get(block.frameId) ?? block.frameId };
      return "sessionKey" in block ? { ...block, ...this.#sessions.get(block.arUuid) } : block;
    });
    if (blocks)
      return encodeArguments(
        { ...decodeArguments(rpc.body, rpc.littleEndian), data: encodeBlocks(...blocks) },
        rpc.littleEndian,
      );
    const body = Buffer.from(rpc.body);
    for (const [recorded, { arUuid }] of this.#sessions) {
      const old = encode(uuid, recorded);
      for (let at = body.indexOf(old); at >= 0; at = body.indexOf(old, at + old.length))
        body.set(encode(uuid, arUuid), at);
    }
    return body;
  }
}

/** `mac` is the station's, in the recording and on the wire. */
export async function replay(
  wire: MemoryWire,
  mac: string,
  recording: readonly Pick<RecordedFrame, "number" | "timeMs" | "data">[],
): Promise<ReplayResult> {
  const { clock } = wire;
  const frames = recording.flatMap((one) => {
    const frame = unlessMalformed(() => decodeFrame(one.data));
    return frame ? [{ ...one, frame }] : [];
  });
  const peers = new Map(
    frames.flatMap(({ frame }) =>
      frame.protocol === "udp" && frame.source !== mac ? [[frame.udp.sourceIp, frame.source] as const] : [],
    ),
  );
  const answered = new Set(
    frames.flatMap(({ frame }) => (frame.protocol === "dcp" && frame.source !== mac ? [frame.dcp.xid] : [])),
  );
  const unmatched: { signature: string; frame: Frame; data: Buffer; time: number }[] = [];
  const arrived = new Topic();
  const unsubscribe = wire.traffic.subscribe((data, time) => {
    const frame = unlessMalformed(() => decodeFrame(data));
    if (frame?.source !== mac) return;
    const owner =
      frame.protocol === "arp" && frame.arp.operation === ArpOperation.request && peers.get(frame.arp.targetIp);
    if (owner) {
      const arp = {
        operation: ArpOperation.reply,
        senderMac: owner,
        senderIp: frame.arp.targetIp,
        targetMac: mac,
        targetIp: frame.arp.senderIp,
      };
      wire.send(encodeFrame({ destination: mac, source: owner, protocol: "arp", arp }));
    }
    const signature = signatureOf(frame);
    // A controller that misses a device also asks everybody. The recorded answer is for its search by name.
    const asksEverybody = frame.protocol === "dcp" && frame.dcp.blocks?.[0]?.kind === "all";
    if (signature && !asksEverybody) unmatched.push({ signature, frame, data, time });
    arrived.publish();
  });
  const liveFrame = (signature: string, isRequest: boolean): Promise<(typeof unmatched)[number] | undefined> =>
    waitFor([], (resolve) => {
      const look = (): void => {
        const at = unmatched.findIndex(
          (one) => one.signature === signature && (!isRequest || clock.now() - one.time < FRESH_MS),
        );
        if (at >= 0) resolve(unmatched.splice(at, 1)[0]);
      };
      const stop = arrived.subscribe(look);
      const timer = clock.after(PATIENCE_MS, "replay", () => resolve(undefined));
      look();
      return () => {
        stop();
        timer.cancel();
      };
    });

  const translation = new Translation();
  const pairs: ReplayResult["pairs"] = [];
  const seen = new Set<string>();
  let shift = clock.now() - (frames[0]?.timeMs ?? 0);
  try {
    for (const { number, timeMs, data, frame } of frames) {
      if (frame.source !== mac) {
        if (timeMs + shift > clock.now()) await sleep(clock, timeMs + shift - clock.now());
        if (frame.protocol !== "arp")
          wire.send(frame.protocol === "other" ? data : encodeFrame(translation.apply(frame)));
        continue;
      }
      const signature = signatureOf(frame);
      const rpc = rpcIn(frame);
      // Mirror ports record frames twice, and stations repeat themselves.
      const identity = `${signature}/${frame.protocol === "dcp" ? frame.dcp.xid : rpc ? `${rpc.activity}/${rpc.sequence}/${rpc.fragment}` : number}`;
      const isDcpRequest = frame.protocol === "dcp" && frame.dcp.type === DcpType.request;
      if (!signature || seen.has(identity) || (isDcpRequest && !answered.has(frame.dcp.xid))) continue;
      seen.add(identity);
      const live = await liveFrame(signature, isDcpRequest);
      pairs.push({ number, recorded: data, live: live?.data });
      if (live) translation.learn(frame, live.frame);
      shift = clock.now() - timeMs;
    }
    await sleep(clock, 1);
  } finally {
    unsubscribe();
  }
  return { pairs };
}
