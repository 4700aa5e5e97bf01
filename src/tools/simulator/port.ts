// One end of a full-duplex cable, with the queues in front of it.
import { type Clock, SYNCHRONOUS } from "../../base/platform/clock.js";
import { Topic } from "../../base/support/events.js";
import type { Random } from "../../base/support/random.js";
import type { TrafficSettings } from "./scenario.js";

export interface Packet {
  readonly data: Buffer;
  readonly source: number;
  readonly destination: number;
  readonly forAll: boolean;
  /** The one name or address that a multicast is about. */
  readonly sought: string | undefined;
  readonly priority: number;
  readonly sentAt: number;
  /** `cyclic`, the name of some extra traffic, or nothing for the stack's other frames. */
  readonly kind: string | undefined;
  readonly traffic: TrafficSettings | undefined;
}

export interface Cable {
  /** In Mbit/s. */
  rate: number;
  cableDelay: number;
  up: boolean;
  /** The share of frames that it loses. */
  loss: number;
  readonly random: Random;
  /** Each frame that is not lost, as its first bit enters the cable. */
  readonly tap: Topic<[Packet]>;
}

const [PREAMBLE_BYTES, CHECKSUM_BYTES, GAP_BYTES] = [8, 4, 12];
/** The addresses and the tag, which say where a frame goes and in which queue. */
const HEADER_BYTES = 16;

type Counts = Record<"frames" | "cyclicFrames" | "busyMs" | "drops" | "lost" | "longestQueue", number>;
export const noCounts = (): Counts => ({ frames: 0, cyclicFrames: 0, busyMs: 0, drops: 0, lost: 0, longestQueue: 0 });

/** IEEE 802.1Q's recommended queue for each priority, by the number of queues. Priority 1 is below 0. */
const QUEUE_OF_PRIORITY = [
  "00000000",
  "00001111",
  "00001122",
  "00112233",
  "00112234",
  "10223345",
  "10234456",
  "10234567",
].map((row) => [...row].map(Number));

export class Port {
  peer!: Port;
  carriesOwnLldp = true;
  readonly started = new Topic<[Packet]>();
  counters = noCounts();
  /** Its switch keeps the order of the frames that come in here. */
  lastArrival = 0;
  lastHeader = 0;
  readonly #queues: Packet[][];
  readonly #queueOf: number[];
  #waiting = 0;
  #freeAt = 0;

  constructor(
    private readonly clock: Clock,
    readonly cable: Cable,
    private readonly limits: { queues: number; queueFrames: number },
    /** Is told, as a frame sets out, when its header and its last bit will have arrived here. */
    private readonly expect: (packet: Packet, headerAt: number, endAt: number) => void,
  ) {
    this.#queues = Array.from({ length: limits.queues }, () => []);
    this.#queueOf = QUEUE_OF_PRIORITY[limits.queues - 1]!;
  }

  send(packet: Packet): void {
    if (!this.cable.up) return;
    const now = this.clock.now();
    if (this.#waiting === 0 && now >= this.#freeAt) return this.#transmit(packet);
    const queue = this.#queues[this.#queueOf[packet.priority]!]!;
    if (queue.length >= this.limits.queueFrames) return void this.counters.drops++;
    this.counters.longestQueue = Math.max(this.counters.longestQueue, queue.push(packet));
    if (this.#waiting++ === 0) this.#awaitTurn();
  }

  #awaitTurn(): void {
    const sendNext = (): void => {
      const packet = this.#queues.findLast(({ length }) => length > 0)!.shift()!;
      if (this.cable.up) this.#transmit(packet);
      if (--this.#waiting > 0) this.#awaitTurn();
    };
    this.clock.after(this.#freeAt - this.clock.now(), "frame queued", sendNext, SYNCHRONOUS);
  }

  #transmit(packet: Packet): void {
    const { rate, cableDelay, loss, random, tap } = this.cable;
    const now = this.clock.now();
    const msPerByte = 8e-3 / rate;
    const frameMs = (PREAMBLE_BYTES + packet.data.length + CHECKSUM_BYTES) * msPerByte;
    this.#freeAt = now + frameMs + GAP_BYTES * msPerByte;
    this.counters.frames++;
    if (packet.kind === "cyclic" || packet.traffic?.protocol === "cyclic") this.counters.cyclicFrames++;
    this.counters.busyMs += this.#freeAt - now;
    const lost = loss > 0 && random.next() < loss;
    if (lost) this.counters.lost++;
    else tap.publish(packet);
    this.started.publish(packet);
    const headerMs = (PREAMBLE_BYTES + HEADER_BYTES) * msPerByte;
    if (!lost) this.peer.expect(packet, now + headerMs + cableDelay, now + frameMs + cableDelay);
  }
}
