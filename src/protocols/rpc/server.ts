// The answering side of RPC. It runs each call once, however often the request arrives.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { UdpPeer } from "../../base/platform/host.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { PacketType, Reject, type RpcPacket } from "../../base/wire/rpc.js";
import { encode, u32 } from "../../base/wire/schema.js";
import { Fragmenter, Reassembler } from "./fragments.js";

export interface IncomingCall {
  operation: number;
  object: string;
  littleEndian: boolean;
  body: Buffer;
  from: UdpPeer;
}

/** Returns the body of the response, or throws a Rejection. */
export type RpcService = (call: IncomingCall) => Buffer | Promise<Buffer>;

export class Rejection extends Error {
  constructor(readonly status: number) {
    super("RPC call rejected");
  }
}

export type Transmit = (packet: RpcPacket, to: UdpPeer) => void;

const MAX_ACTIVITIES = 256;
const MAX_WORKING = 64;
const FACK_TIMEOUT_MS = 1000;
const FACK_RETRIES = 3;
/** For this long, a lower sequence number is a stray copy. Later it is a client that has started again. */
const STRAY_WINDOW_MS = 2000;

type Answered = { name: "answered"; reply: Fragmenter; resend: Countdown; retries: number };
type Phase = { name: "receiving" | "working"; parts: Reassembler } | Answered;

/** The newest call of one activity. */
interface Call {
  first: RpcPacket;
  from: UdpPeer;
  heard: number;
  phase: Phase;
}

/** Simple clients give every call the same sequence number, so a repeat must also look the same. */
function repeats(packet: RpcPacket, { first }: Call): boolean {
  if (packet.sequence !== first.sequence || packet.operation !== first.operation) return false;
  return packet.fragment !== first.fragment || packet.body.equals(first.body);
}

export class RpcServer {
  readonly #calls = new Map<string, Call>();
  readonly #boot: number;
  #working = 0;

  constructor(
    private readonly context: Context,
    private readonly services: ReadonlyMap<string, RpcService>,
    private readonly transmit: Transmit,
  ) {
    this.#boot = context.host.random(3).readUIntBE(0, 3) + 1;
  }

  receive(packet: RpcPacket, from: UdpPeer): void {
    const key = `${from.ip}/${packet.activity}`;
    const known = this.#calls.get(key);
    const current = known?.first.sequence === packet.sequence ? known : undefined;
    if (packet.type === PacketType.request) this.#request(key, known, packet, from);
    else if (packet.type === PacketType.ping) this.#ping(current, packet, from);
    else if (packet.type === PacketType.fack && current?.phase.name === "answered") {
      if (current.phase.reply.acknowledge(packet)) this.#awaitFack(current.phase, FACK_RETRIES);
    }
  }

  close(): void {
    for (const key of this.#calls.keys()) this.#forget(key);
  }

  #answer(request: RpcPacket, type: number, body: Buffer = Buffer.alloc(0)): RpcPacket {
    const hints = { interfaceHint: 0xffff, activityHint: 0xffff };
    const flags = { lastFragment: 1, noFack: 1 };
    return { ...request, ...hints, type, flags, flags2: 0, serverBoot: this.#boot, fragment: 0, serial: 0, body };
  }

  #rejection(request: RpcPacket, status: number): RpcPacket {
    return this.#answer(request, PacketType.reject, encode(u32, status, request.littleEndian));
  }

  #forget(key: string): void {
    const phase = this.#calls.get(key)?.phase;
    if (phase?.name === "answered") phase.resend.stop();
    this.#calls.delete(key);
  }

  #ping(call: Call | undefined, packet: RpcPacket, from: UdpPeer): void {
    if (call?.phase.name === "answered") return call.phase.reply.send();
    this.transmit(this.#answer(packet, call?.phase.name === "working" ? PacketType.working : PacketType.nocall), from);
  }

  #request(key: string, known: Call | undefined, packet: RpcPacket, from: UdpPeer): void {
    const now = this.context.clock.now();
    if (known && packet.sequence < known.first.sequence && now - known.heard < STRAY_WINDOW_MS) return;
    const service = this.services.get(packet.interface);
    if (!service) return this.transmit(this.#rejection(packet, Reject.interface), from);

    let call = known && repeats(packet, known) ? known : undefined;
    if (!call) {
      this.#forget(key);
      if (this.#calls.size >= MAX_ACTIVITIES) this.#evict();
      call = { first: packet, from, heard: now, phase: { name: "receiving", parts: new Reassembler() } };
      this.#calls.set(key, call);
    }
    Object.assign(call, { from, heard: now });
    if (call.phase.name === "answered") return call.phase.reply.send();

    const { parts } = call.phase;
    let body: Buffer | undefined;
    try {
      body = parts.add(packet);
    } catch (error) {
      this.#forget(key);
      this.transmit(this.#rejection(packet, Reject.protocol), from);
      throw error;
    }
    const fack = parts.fackFor(packet);
    if (fack) this.transmit({ ...fack, serverBoot: this.#boot }, from);
    if (!body || call.phase.name === "working") return;
    if (this.#working >= MAX_WORKING) return this.transmit(this.#rejection(packet, Reject.busy), from);
    call.phase = { name: "working", parts };
    void this.#run(key, call, service, body);
  }

  /** Drops the activity that has been quiet the longest, but never a call that is still running. */
  #evict(): void {
    let oldest: [string, Call] | undefined;
    for (const entry of this.#calls) {
      if (entry[1].phase.name !== "working" && entry[1].heard < (oldest?.[1].heard ?? Infinity)) oldest = entry;
    }
    if (oldest) this.#forget(oldest[0]);
  }

  async #run(key: string, call: Call, service: RpcService, body: Buffer): Promise<void> {
    const { first } = call;
    let answer: RpcPacket;
    this.#working++;
    try {
      answer = this.#answer(first, PacketType.response, await service({ ...first, body, from: call.from }));
    } catch (err) {
      if (!(err instanceof Rejection || err instanceof MalformedError))
        this.context.log.error({ err }, "failed to handle an RPC call");
      answer = this.#rejection(first, err instanceof Rejection ? err.status : Reject.protocol);
    }
    this.#working--;
    if (this.#calls.get(key) !== call) return;
    const phase: Answered = {
      name: "answered",
      reply: new Fragmenter(answer, (packet) => this.transmit(packet, call.from)),
      retries: 0,
      resend: new Countdown(this.context.clock, "RPC reply fragment", () => {
        phase.reply.send();
        this.#awaitFack(phase, phase.retries - 1);
      }),
    };
    call.phase = phase;
    phase.reply.send();
    this.#awaitFack(phase, FACK_RETRIES);
  }

  #awaitFack(phase: Answered, retries: number): void {
    phase.retries = retries;
    if (phase.reply.awaitsFack && retries > 0) phase.resend.start(FACK_TIMEOUT_MS);
    else phase.resend.stop();
  }
}
