// The calling side of RPC.
import { Countdown } from "../../base/platform/clock.js";
import { type Context, randomUuid } from "../../base/platform/context.js";
import type { UdpPeer } from "../../base/platform/host.js";
import { SerialQueue, waitFor } from "../../base/support/async.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { formatDuration } from "../../base/support/quantities.js";
import { hex } from "../../base/support/text.js";
import { Interface, PacketType, Reject, RPC_PORT, type RpcPacket } from "../../base/wire/rpc.js";
import { decode, u32 } from "../../base/wire/schema.js";
import { Fragmenter, Reassembler } from "./fragments.js";
import type { Transmit } from "./server.js";

export interface RpcTarget extends UdpPeer {
  object: string;
  interface: string;
  /** Of our requests. Replies choose their own. */
  littleEndian?: boolean;
}

/** For a server that may say nothing at all while it works. */
export interface Patience {
  ms: number;
  /** Tells a slow server from one that has gone. It is asked every few seconds of silence. */
  stillThere(): Promise<boolean>;
}

export interface RpcReply {
  body: Buffer;
  littleEndian: boolean;
}

export interface ClientChannel {
  transmit: Transmit;
  /** Who awaits packets, by activity. */
  listeners: Map<string, (packet: RpcPacket, from: UdpPeer) => void>;
  closed: AbortSignal;
}

const SILENCE_MS = 500;
const MAX_SILENCES = 8;
/** However busy a server says that it is. */
const MAX_CALL_MS = 60_000;
const MAX_WAITING_CALLS = 256;

const REJECT_WORDS = new Map<number, string>([
  [Reject.operation, "it does not know the operation"],
  [Reject.interface, "it does not serve that interface or object"],
  [Reject.protocol, "it found a protocol error"],
  [Reject.busy, "it is too busy"],
]);

/** A line of calls to one server, one at a time. */
export class Activity {
  /** Holds for the calls that start from now on. */
  patience: Patience | undefined;
  readonly #uuid: string;
  readonly #queue = new SerialQueue("calls", MAX_WAITING_CALLS);
  readonly #peer: UdpPeer;
  #sequence = 0;
  #serverBoot = 0;
  #answered = false;

  constructor(
    private readonly context: Context,
    private readonly channel: ClientChannel,
    private readonly target: RpcTarget,
  ) {
    this.#uuid = randomUuid(context);
    this.#peer = { ip: target.ip, port: target.port };
  }

  call(
    operation: number,
    makeBody: (littleEndian: boolean) => Buffer,
    ...signals: (AbortSignal | undefined)[]
  ): Promise<RpcReply> {
    const all = [...signals, this.channel.closed];
    // The outer wait lets a signal end a call that is still in the queue.
    return waitFor(all, (resolve, reject) => {
      this.#queue.run(() => this.#exchange(this.#request(operation, makeBody), all)).then(resolve, reject);
      return () => {};
    });
  }

  #request(operation: number, makeBody: (littleEndian: boolean) => Buffer): RpcPacket {
    const { object, littleEndian = true } = this.target;
    return {
      type: PacketType.request,
      flags: { idempotent: 1 },
      flags2: 0,
      littleEndian,
      object,
      interface: this.target.interface,
      activity: this.#uuid,
      serverBoot: this.#serverBoot,
      interfaceVersion: this.target.interface === Interface.endpointMapper ? 3 : 1,
      sequence: this.#sequence++,
      operation,
      interfaceHint: 0xffff,
      activityHint: 0xffff,
      fragment: 0,
      authentication: 0,
      serial: 0,
      body: makeBody(littleEndian),
    };
  }

  #exchange(request: RpcPacket, signals: (AbortSignal | undefined)[]): Promise<RpcReply> {
    const { clock } = this.context;
    const { ip } = this.#peer;
    const transmit = (packet: RpcPacket): void => this.channel.transmit(packet, this.#peer);
    return waitFor(signals, (resolve, reject) => {
      const outgoing = new Fragmenter(request, transmit);
      const incoming = new Reassembler();
      let silences = 0;
      let pinged = false;
      const { patience } = this;
      const limitMs = Math.max(MAX_CALL_MS, patience?.ms ?? 0);
      const limit = clock.after(limitMs, "RPC call", () =>
        reject(new ProfinetError("timeout", `${ip} did not finish an RPC call in ${formatDuration(limitMs)}`)),
      );
      const giveUp = (): void =>
        reject(new ProfinetError("timeout", `${ip} does not answer RPC on UDP port ${this.#peer.port}`));
      const silence: Countdown = new Countdown(clock, "RPC retry", () => {
        if (++silences >= Math.max(MAX_SILENCES, (patience?.ms ?? 0) / SILENCE_MS)) return giveUp();
        if (silences % MAX_SILENCES === 0)
          patience?.stillThere().then((there) => there || silences < MAX_SILENCES || giveUp(), giveUp);
        silence.start(SILENCE_MS);
        if (!this.#answered && this.target.port !== RPC_PORT) {
          // Some endpoint mappers name a port on which nobody listens, so the usual one is tried in turn.
          this.#peer.port = this.#peer.port === RPC_PORT ? this.target.port : RPC_PORT;
          return outgoing.send();
        }
        // A ping spares a slow server the repeat. Some servers ignore pings, so the two take turns.
        pinged = !outgoing.awaitsFack && silences % 2 === 1;
        if (pinged) transmit({ ...request, type: PacketType.ping, flags: {}, body: Buffer.alloc(0) });
        else outgoing.send();
      });
      const progress = (): void => {
        silences = 0;
        silence.start(SILENCE_MS);
      };
      const receive = (packet: RpcPacket, from: UdpPeer): void => {
        this.#answered = true;
        if (packet.type === PacketType.response || packet.type === PacketType.fack) {
          // Siemens devices serve PROFINET from another port than the one that they were called on.
          if (this.target.interface === Interface.device) this.#peer.port = from.port;
          this.#serverBoot = packet.serverBoot;
        }
        if (packet.type === PacketType.response) {
          const body = incoming.add(packet);
          const fack = incoming.fackFor(packet);
          if (fack) this.channel.transmit(fack, from);
          if (body) resolve({ body, littleEndian: packet.littleEndian });
          else progress();
        } else if (
          packet.type === PacketType.working ||
          (packet.type === PacketType.fack && outgoing.acknowledge(packet))
        ) {
          progress();
        } else if (packet.type === PacketType.nocall && pinged) {
          pinged = false;
          outgoing.restart();
        } else if (packet.type === PacketType.reject || packet.type === PacketType.fault) {
          const status = decode(u32, packet.body, packet.littleEndian);
          reject(
            new ProfinetError(
              "refused",
              `${ip} rejected an RPC call: ${REJECT_WORDS.get(status) ?? "status"} (${hex(status, 8)})`,
            ),
          );
        }
      };
      this.channel.listeners.set(this.#uuid, (packet, from) => {
        try {
          if (from.ip === ip && packet.sequence === request.sequence) receive(packet, from);
        } catch (cause) {
          reject(new ProfinetError("protocol", `${ip} sent a malformed RPC reply: ${messageOf(cause)}`, { cause }));
        }
      });
      outgoing.send();
      progress();
      return () => {
        limit.cancel();
        silence.stop();
        this.channel.listeners.delete(this.#uuid);
      };
    });
  }
}
