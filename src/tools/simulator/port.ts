// One end of a full-duplex cable, with the queues in front of it.
import { type Clock, SYNCHRONOUS } from "../../base/platform/clock.js";
import { Topic } from "../../base/support/events.js";

export interface Packet {
  readonly data: Buffer;
  readonly source: number;
  readonly destination: number;
  readonly priority: number;
  readonly sentAt: number;
  /** `cyclic`, the name of some extra traffic, or nothing for the stack's other frames. */
  readonly kind: string | undefined;
}

export interface Cable {
  /** In Mbit/s. */
  rate: number;
  cableDelay: number;
  up: boolean;
  /** Each frame, as its first bit enters the cable. */
  readonly tap: Topic<[Packet]>;
}

const [PREAMBLE_BYTES, CHECKSUM_BYTES, GAP_BYTES] = [8, 4, 12];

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
  readonly started = new Topic<[Packet]>();
  counters = { frames: 0, cyclicFrames: 0, busyMs: 0, drops: 0, longestQueue: 0 };
  /** Its switch keeps the order of the frames that come in here. */
  lastArrival = 0;
  readonly #queues: Packet[][];
  readonly #queueOf: number[];
  #waiting = 0;
  #freeAt = 0;

  constructor(
    private readonly clock: Clock,
    readonly cable: Cable,
    private readonly limits: { queues: number; queueFrames: number },
    /** Is told, as a frame sets out, when its last bit will have arrived here. */
    private readonly expect: (packet: Packet, port: Port, time: number) => void,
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
    const { rate, cableDelay, tap } = this.cable;
    const now = this.clock.now();
    const msPerByte = 8e-3 / rate;
    const frameMs = (PREAMBLE_BYTES + packet.data.length + CHECKSUM_BYTES) * msPerByte;
    this.#freeAt = now + frameMs + GAP_BYTES * msPerByte;
    this.counters.frames++;
    if (packet.kind === "cyclic") this.counters.cyclicFrames++;
    this.counters.busyMs += this.#freeAt - now;
    tap.publish(packet);
    this.started.publish(packet);
    this.peer.expect(packet, this.peer, now + frameMs + cableDelay);
  }
}
