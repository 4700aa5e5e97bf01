// The device's queue of alarms. In each priority, one alarm at a time awaits the controller's acknowledgement.
import { addressOf, keyOf } from "../../base/model/address.js";
import { block, type Content, encodeBlocks } from "../../base/wire/blocks.js";
import { AlarmType } from "../../base/wire/blocks/alarms.js";
import { type Items, items } from "../../base/wire/diagnosis.js";
import { decode, encode, unlessMalformed } from "../../base/wire/schema.js";
import type { AlarmChannel, Priority } from "../../protocols/alarm/channel.js";
import type { Submodule } from "./submodule.js";

export interface OutgoingAlarm {
  type: keyof typeof AlarmType;
  submodule: Submodule;
  items?: Items;
  /** The diagnosis state to report, as it was when the alarm arose. */
  specifier: Content<"alarmLow">["specifier"];
  /** A waiting alarm on the same topic is out of date, and gives way to this one. */
  topic?: string;
  sent?(sequence: number): void;
  finished?(acknowledged: boolean): void;
}

const MAX_WAITING = 1024;
const SEQUENCE_MASK = 0x7ff;

interface Lane {
  waiting: OutgoingAlarm[];
  inFlight: OutgoingAlarm | undefined;
  sequence: number;
}

export class AlarmSender {
  readonly #lanes: Record<Priority, Lane> = {
    high: { waiting: [], inFlight: undefined, sequence: 0 },
    low: { waiting: [], inFlight: undefined, sequence: 0 },
  };
  #started = false;

  constructor(
    private readonly channel: AlarmChannel,
    private readonly lowPriorityOnly: boolean,
    private readonly sent: (alarm: OutgoingAlarm) => void,
  ) {}

  /** Alarms wait until the controller has confirmed ApplicationReady. */
  start(): void {
    this.#started = true;
    this.#sendNext("high");
    this.#sendNext("low");
  }

  /** Returns false if the queue is full. */
  enqueue(alarm: OutgoingAlarm): boolean {
    const priority = alarm.type === "process" && !this.lowPriorityOnly ? "high" : "low";
    const lane = this.#lanes[priority];
    if (alarm.topic)
      lane.waiting = lane.waiting.filter((other) => other.topic !== alarm.topic || other.submodule !== alarm.submodule);
    if (lane.waiting.length >= MAX_WAITING) return false;
    lane.waiting.push(alarm);
    this.#sendNext(priority);
    return true;
  }

  /** Returns whether the controller's message was the acknowledgement that was due. */
  receive(priority: Priority, data: Buffer): boolean {
    const lane = this.#lanes[priority];
    const alarm = lane.inFlight;
    const ack = unlessMalformed(() => decode(block, data));
    if (!alarm || (ack?.kind !== "alarmAckHigh" && ack?.kind !== "alarmAckLow")) return false;
    if (ack.alarmType !== AlarmType[alarm.type] || keyOf(ack) !== keyOf(alarm.submodule)) return false;
    lane.inFlight = undefined;
    lane.sequence = (lane.sequence + 1) & SEQUENCE_MASK;
    alarm.finished?.(ack.status === 0);
    this.#sendNext(priority);
    return true;
  }

  close(): void {
    this.#started = false;
    for (const lane of Object.values(this.#lanes)) {
      for (const alarm of [lane.inFlight, ...lane.waiting.splice(0)]) alarm?.finished?.(false);
      lane.inFlight = undefined;
    }
  }

  #sendNext(priority: Priority): void {
    const lane = this.#lanes[priority];
    if (!this.#started || lane.inFlight) return;
    const alarm = (lane.inFlight = lane.waiting.shift());
    if (!alarm) return;
    const { submodule } = alarm;
    alarm.sent?.(lane.sequence);
    const notification = encodeBlocks({
      kind: priority === "high" ? "alarmHigh" : "alarmLow",
      alarmType: AlarmType[alarm.type],
      ...addressOf(submodule),
      moduleIdent: submodule.moduleIdent,
      submoduleIdent: submodule.submoduleIdent,
      specifier: { ...alarm.specifier, sequence: lane.sequence },
      items: encode(items, alarm.items ?? {}),
    });
    this.channel.send(priority, notification);
    this.sent(alarm);
  }
}
