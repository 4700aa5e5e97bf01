// Control and status words, in words.
import { Control, type DriveState, has, SensorControl, SensorStatus, stateIn, Status } from "./bits.js";
import { type Fields, readFields, setpointIn, speedIn, type Telegram, type TelegramKind } from "./telegrams.js";

export const STATE_WORDS: Record<DriveState, string> = {
  "not-ready": "not ready",
  inhibited: "switching on inhibited",
  ready: "ready for switching on",
  "switched-on": "switched on",
  operation: "in operation",
  fault: "fault",
};

const where = (conditions: Record<string, boolean>): string[] =>
  Object.keys(conditions).filter((words) => conditions[words]);

function orderIn(control: number): string {
  if (!has(control, Control.byPlc)) return "no control by PLC";
  if (!has(control, Control.noCoastStop)) return "coast stop (OFF2)";
  if (!has(control, Control.noQuickStop)) return "quick stop (OFF3)";
  if (!has(control, Control.on)) return "off (OFF1)";
  return has(control, Control.enableOperation) ? "on" : "on, operation disabled";
}

/** What a control word asks for. Bits that do nothing at the moment are left out, and so are the vendor's. */
export function controlWords(control: number, kind: TelegramKind): string {
  const order = orderIn(control);
  const [set, clear] = [(bit: number) => has(control, bit), (bit: number) => !has(control, bit)];
  const ofKind: Record<string, boolean> =
    kind === "speed"
      ? {
          "ramp forced to zero": clear(Control.enableRamp),
          "ramp frozen": clear(Control.unfreezeRamp),
          "setpoint disabled": clear(Control.enableSetpoint),
          "bit 11 (mostly reverse)": set(Control.reverse),
        }
      : {
          "discard the move": clear(Control.keepMove),
          pause: clear(Control.noPause),
          "start the move": set(Control.startMove),
          home: set(Control.home),
        };
  const always = { acknowledge: set(Control.acknowledge), "jog 1": set(Control.jog1), "jog 2": set(Control.jog2) };
  return [order, ...(order === "on" ? where(ofKind) : []), ...(set(Control.byPlc) ? where(always) : [])].join(", ");
}

export function statusWords(status: number, kind: TelegramKind): string {
  const state = stateIn(status);
  const set = (bit: number): boolean => has(status, bit);
  const positioning = kind === "position";
  return [
    STATE_WORDS[state],
    ...where({
      "coast stop active": !set(Status.noCoastStop),
      "quick stop active": !set(Status.noQuickStop),
      warning: set(Status.warning),
      "no control requested": !set(Status.controlRequested),
      "speed in tolerance": !positioning && state === "operation" && set(Status.inTolerance),
      "not homed": positioning && !set(Status.homed),
      "move accepted": positioning && set(Status.moveAccepted),
      "target reached": positioning && set(Status.reached),
      moving: positioning && !set(Status.standing),
    }),
  ].join(", ");
}

function encoderControlWords({ STW2_ENC, G1_STW }: Fields): string {
  if (!has(STW2_ENC, Control.byPlc)) return "no control by PLC";
  const orders = where({
    preset: has(G1_STW, SensorControl.preset),
    "send the absolute value": has(G1_STW, SensorControl.absolute),
    park: has(G1_STW, SensorControl.park),
    acknowledge: has(G1_STW, SensorControl.acknowledge),
  });
  return orders.join(", ") || "measure";
}

function encoderStatusWords({ G1_ZSW, G1_XIST2 }: Fields): string {
  if (has(G1_ZSW, SensorStatus.error)) return `error ${G1_XIST2}`;
  if (has(G1_ZSW, SensorStatus.park)) return "parked";
  return has(G1_ZSW, SensorStatus.preset) ? "preset done" : "measuring";
}

/** One direction of a telegram. */
export interface TelegramReading {
  telegram: number;
  /** The control or status word, and that in words. */
  word: number;
  words: string;
  /** The setpoint or the actual speed, in percent of the reference speed, which no telegram has. */
  percent?: number | undefined;
  /** The target or the actual position. */
  position?: number | undefined;
  fault?: number | undefined;
  warning?: number | undefined;
}

const inPercent = (share: number | undefined): number | undefined => share && Math.round(share * 10_000) / 100;

export function readTelegram(telegram: Telegram, direction: "input" | "output", data: Buffer): TelegramReading {
  const { number, kind } = telegram;
  const fields = readFields(telegram[direction], data);
  const { STW1 = 0, ZSW1 = 0, G1_STW = 0, G1_ZSW = 0 } = fields;
  // An encoder's speed has a unit of its own.
  if (kind === "encoder")
    return direction === "output"
      ? { telegram: number, word: G1_STW, words: encoderControlWords(fields) }
      : { telegram: number, word: G1_ZSW, words: encoderStatusWords(fields), position: fields.G1_XIST1 };
  if (direction === "output") {
    const [percent, position] = [inPercent(setpointIn(fields)), fields.MDI_TARPOS];
    return { telegram: number, word: STW1, words: controlWords(STW1, kind), percent, position };
  }
  return {
    telegram: number,
    word: ZSW1,
    words: statusWords(ZSW1, kind),
    percent: inPercent(speedIn(fields)),
    position: fields.XIST_A,
    fault: fields.FAULT_CODE || undefined,
    warning: fields.WARN_CODE || undefined,
  };
}

export function readingWords(reading: TelegramReading, direction: "input" | "output"): string {
  const [speed, place] = direction === "output" ? ["setpoint", "target"] : ["speed", "position"];
  const { words, percent, position, fault, warning } = reading;
  const numbers = [
    percent !== undefined && `${speed} ${percent} %`,
    position !== undefined && `${place} ${position}`,
    fault && `fault code ${fault}`,
    warning && `warning code ${warning}`,
  ];
  return [words, ...numbers.filter(Boolean)].join(", ");
}
