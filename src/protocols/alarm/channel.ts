// The alarm relation of one connection: acknowledged delivery in two priorities, and the abort frame.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { macToNumber } from "../../base/support/address.js";
import type { Unsubscribe } from "../../base/support/events.js";
import { type AlarmFrame, AlarmPdu } from "../../base/wire/alarm.js";
import { FrameId } from "../../base/wire/ethernet.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { decode, encode, u32 } from "../../base/wire/schema.js";
import { AbortReason } from "../../base/wire/status.js";

export type Priority = "high" | "low";

export interface AlarmSettings {
  peerMac: string;
  /** How many addresses after `peerMac` may send too. */
  portMacs: number;
  localReference: number;
  remoteReference: number;
  timeoutMs: number;
  retries: number;
  tags: Record<Priority, number>;
}

export interface AlarmListener {
  received(priority: Priority, data: Buffer): void;
  /** The peer has ended the connection. */
  aborted(status: number): void;
  /** The connection must be aborted, for this reason. */
  failed(reason: number): void;
}

const VERSION = 1;
/** A peer awaits our answer before its next alarm, so a longer queue means that it is broken. */
const MAX_QUEUED = 16;

/** Sequence numbers run 0xFFFF, 0, 1 ... 0x7FFF, 0. Before the first comes 0xFFFE. */
const following = (number: number): number => (number === 0xfffe ? 0xffff : (number + 1) & 0x7fff);

class Lane {
  readonly #queue: Buffer[] = [];
  readonly #resend: Countdown;
  #lastAcknowledged = 0xfffe;
  #lastReceived = 0xfffe;
  #retries = 0;

  constructor(
    private readonly context: Context,
    private readonly priority: Priority,
    private readonly settings: AlarmSettings,
    private readonly listener: AlarmListener,
  ) {
    this.#resend = new Countdown(context.clock, "alarm resend", () => {
      if (this.#retries++ < settings.retries) this.#sendFirst();
      else listener.failed(AbortReason.alarmSend);
    });
  }

  send(data: Buffer): void {
    if (this.#queue.length >= MAX_QUEUED) return this.listener.failed(AbortReason.alarmReceive);
    if (this.#queue.push(data) === 1) this.#sendFirst();
  }

  receive({ pdu, sendSequence, ackSequence, data }: AlarmFrame): void {
    if (pdu.type !== AlarmPdu.data && pdu.type !== AlarmPdu.ack) return;
    // A data frame acknowledges as well.
    if (this.#queue.length > 0 && ackSequence === following(this.#lastAcknowledged)) {
      this.#lastAcknowledged = ackSequence;
      this.#queue.shift();
      this.#retries = 0;
      this.#resend.stop();
      if (this.#queue.length > 0) this.#sendFirst();
    }
    if (pdu.type !== AlarmPdu.data) return;
    const isNew = sendSequence === following(this.#lastReceived);
    if (isNew) this.#lastReceived = sendSequence;
    this.transmit(sendSequence === this.#lastReceived ? AlarmPdu.ack : AlarmPdu.nack);
    if (isNew) this.listener.received(this.priority, data);
  }

  transmit(type: number, data: Buffer = Buffer.alloc(0)): void {
    const { peerMac, localReference, remoteReference, tags } = this.settings;
    const isData = type === AlarmPdu.data;
    const alarm: AlarmFrame = {
      frameId: this.priority === "high" ? FrameId.alarmHigh : FrameId.alarmLow,
      destinationReference: remoteReference,
      sourceReference: localReference,
      pdu: { type, version: VERSION },
      flags: { window: 1, ackRequested: Number(isData) },
      sendSequence: isData ? following(this.#lastAcknowledged) : this.#lastAcknowledged,
      ackSequence: this.#lastReceived,
      data,
    };
    this.context.port.send(peerMac, { protocol: "alarm", alarm }, tags[this.priority]);
  }

  close(): void {
    this.#resend.stop();
  }

  #sendFirst(): void {
    this.transmit(AlarmPdu.data, this.#queue[0]);
    this.#resend.start(this.settings.timeoutMs);
  }
}

export class AlarmChannel {
  readonly #lanes: Record<Priority, Lane>;
  readonly #unsubscribe: Unsubscribe;
  #closed = false;

  constructor(
    context: Context,
    private readonly settings: AlarmSettings,
    private readonly listener: AlarmListener,
  ) {
    this.#lanes = {
      high: new Lane(context, "high", settings, listener),
      low: new Lane(context, "low", settings, listener),
    };
    this.#unsubscribe = context.port.on("alarm", (frame) => this.#receive(frame));
  }

  send(priority: Priority, data: Buffer): void {
    if (!this.#closed) this.#lanes[priority].send(data);
  }

  /** Tells the peer that the connection has ended, and why. */
  abort(status: number): void {
    if (!this.#closed) this.#lanes.low.transmit(AlarmPdu.error, encode(u32, status));
  }

  close(): void {
    this.#closed = true;
    this.#unsubscribe();
    this.#lanes.high.close();
    this.#lanes.low.close();
  }

  #receive({ source, alarm }: FrameOf<"alarm">): void {
    const { peerMac, portMacs, localReference, remoteReference } = this.settings;
    if (alarm.destinationReference !== localReference || alarm.sourceReference !== remoteReference) return;
    const distance = macToNumber(source) - macToNumber(peerMac);
    if (this.#closed || distance < 0 || distance > portMacs || alarm.pdu.version !== VERSION) return;
    if (alarm.pdu.type === AlarmPdu.error) this.listener.aborted(decode(u32, alarm.data));
    else this.#lanes[alarm.frameId === FrameId.alarmHigh ? "high" : "low"].receive(alarm);
  }
}
