// The layouts of the telegrams, and which submodule carries which.
import type { SubmoduleAddress } from "../../../base/model/address.js";

export const DRIVE_API = 0x3a00;
export const ENCODER_API = 0x3d00;
/** The submodule that takes a drive object's parameter calls. */
export const ACCESS_POINT_IDENT = 0xffff;
/** 100 % in a field of 16 bits. */
export const FULL_SCALE = 0x4000;

/** Speeds and positions are signed even where a GSDML says otherwise. */
const FIELD_TYPES = {
  STW1: "u16",
  STW2: "u16",
  ZSW1: "u16",
  ZSW2: "u16",
  NSOLL_A: "i16",
  NSOLL_B: "i32",
  NIST_A: "i16",
  NIST_B: "i32",
  IAIST: "i16",
  MIST: "i16",
  PIST: "i16",
  MELD_NAMUR: "u16",
  MELDW: "u16",
  WARN_CODE: "u16",
  FAULT_CODE: "u16",
  G1_STW: "u16",
  G1_ZSW: "u16",
  G1_XIST1: "u32",
  G1_XIST2: "u32",
  STW2_ENC: "u16",
  ZSW2_ENC: "u16",
  SATZANW: "u16",
  AKTSATZ: "u16",
  POS_STW1: "u16",
  POS_STW2: "u16",
  POS_ZSW1: "u16",
  POS_ZSW2: "u16",
  OVERRIDE: "u16",
  MDI_TARPOS: "i32",
  MDI_VELOCITY: "i32",
  MDI_ACC: "u16",
  MDI_DEC: "u16",
  MDI_MOD: "u16",
  XIST_A: "i32",
  free: "u16",
} as const;

export type Field = keyof typeof FIELD_TYPES;
export type Fields = Partial<Record<Field, number>>;
export type TelegramKind = "speed" | "position" | "encoder";

export interface Telegram {
  number: number;
  kind: TelegramKind;
  /** To the drive. */
  output: readonly Field[];
  input: readonly Field[];
}

const MDI = ["MDI_TARPOS", "MDI_VELOCITY", "MDI_ACC", "MDI_DEC"] as const;
const SENSOR = ["G1_ZSW", "G1_XIST1", "G1_XIST2"] as const;
const ENCODER_CONTROL = ["STW2_ENC", "G1_STW"] as const;

export const TELEGRAMS: readonly Telegram[] = [
  { number: 1, kind: "speed", output: ["STW1", "NSOLL_A"], input: ["ZSW1", "NIST_A"] },
  { number: 2, kind: "speed", output: ["STW1", "NSOLL_B", "STW2"], input: ["ZSW1", "NIST_B", "ZSW2"] },
  {
    number: 3,
    kind: "speed",
    output: ["STW1", "NSOLL_B", "STW2", "G1_STW"],
    input: ["ZSW1", "NIST_B", "ZSW2", ...SENSOR],
  },
  {
    number: 9,
    kind: "position",
    output: ["STW1", "SATZANW", "STW2", ...MDI, "MDI_MOD"],
    input: ["ZSW1", "AKTSATZ", "ZSW2", "XIST_A"],
  },
  {
    number: 20,
    kind: "speed",
    output: ["STW1", "NSOLL_A"],
    input: ["ZSW1", "NIST_A", "IAIST", "MIST", "PIST", "MELD_NAMUR"],
  },
  { number: 81, kind: "encoder", output: ENCODER_CONTROL, input: ["ZSW2_ENC", ...SENSOR] },
  { number: 82, kind: "encoder", output: ENCODER_CONTROL, input: ["ZSW2_ENC", ...SENSOR, "NIST_A"] },
  { number: 83, kind: "encoder", output: ENCODER_CONTROL, input: ["ZSW2_ENC", ...SENSOR, "NIST_B"] },
  {
    number: 111,
    kind: "position",
    output: ["STW1", "POS_STW1", "POS_STW2", "STW2", "OVERRIDE", ...MDI, "free"],
    input: ["ZSW1", "POS_ZSW1", "POS_ZSW2", "ZSW2", "MELDW", "XIST_A", "NIST_B", "FAULT_CODE", "WARN_CODE", "free"],
  },
  {
    number: 352,
    kind: "speed",
    output: ["STW1", "NSOLL_A", "free", "free", "free", "free"],
    input: ["ZSW1", "NIST_A", "IAIST", "MIST", "WARN_CODE", "FAULT_CODE"],
  },
];

export const telegramNumbered = (number: number): Telegram | undefined =>
  TELEGRAMS.find((telegram) => telegram.number === number);

const sizeOf = (field: Field): number => (FIELD_TYPES[field].endsWith("16") ? 2 : 4);
const isSigned = (field: Field): boolean => FIELD_TYPES[field].startsWith("i");
export const lengthOf = (layout: readonly Field[]): number => layout.reduce((sum, field) => sum + sizeOf(field), 0);

export function readFields(layout: readonly Field[], data: Buffer): Fields {
  const fields: Fields = {};
  let at = 0;
  for (const field of layout) {
    const size = sizeOf(field);
    if (field !== "free") fields[field] = isSigned(field) ? data.readIntBE(at, size) : data.readUIntBE(at, size);
    at += size;
  }
  return fields;
}

/** What the field can hold of a value. The signed range is kept even, so that a drive can reverse any value in it. */
function clamped(field: Field, value: number): number {
  const highest = 2 ** (8 * sizeOf(field) - Number(isSigned(field))) - 1;
  return Math.max(isSigned(field) ? -highest : 0, Math.min(highest, Math.round(value))) || 0;
}

/** Values are clamped, never wrapped. Fields that the layout lacks are ignored, and the others are 0 by default. */
export function writeFields(layout: readonly Field[], fields: Fields): Buffer {
  const data = Buffer.alloc(lengthOf(layout));
  let at = 0;
  for (const field of layout) {
    const value = clamped(field, fields[field] ?? 0);
    at = isSigned(field) ? data.writeIntBE(value, at, sizeOf(field)) : data.writeUIntBE(value, at, sizeOf(field));
  }
  return data;
}

const WIDE_SCALE = FULL_SCALE * 0x10000;

function shareIn(narrow: number | undefined, wide: number | undefined): number | undefined {
  if (narrow !== undefined) return narrow / FULL_SCALE;
  return wide === undefined ? undefined : wide / WIDE_SCALE;
}

/** These give and take speeds as shares of the reference speed: 1 is 100 %. */
export const setpointIn = ({ NSOLL_A, NSOLL_B }: Fields): number | undefined => shareIn(NSOLL_A, NSOLL_B);
export const speedIn = ({ NIST_A, NIST_B }: Fields): number | undefined => shareIn(NIST_A, NIST_B);
export const setpointFields = (share: number): Fields => ({ NSOLL_A: share * FULL_SCALE, NSOLL_B: share * WIDE_SCALE });
export const speedFields = (share: number): Fields => ({ NIST_A: share * FULL_SCALE, NIST_B: share * WIDE_SCALE });

export interface Candidate {
  api: number;
  ident: number;
  name?: string | undefined;
  inputLength: number | undefined;
  outputLength: number | undefined;
}

export const isDriveApi = (api: number): boolean => api === DRIVE_API || api === ENCODER_API;

/** The ident is mostly the number. Where it is not, as on ABB's adapters, the GSDML's name has it. */
export function telegramOf({ api, ident, name = "", inputLength, outputLength }: Candidate): Telegram | undefined {
  if (!isDriveApi(api)) return undefined;
  const named = Number(/\btelegramm?\s*(\d+)\b/i.exec(name)?.[1] ?? ident);
  const telegram = telegramNumbered(named);
  const fits = telegram && lengthOf(telegram.input) === inputLength && lengthOf(telegram.output) === outputLength;
  return fits ? telegram : undefined;
}

/** A submodule of either role. */
export interface Carrier extends SubmoduleAddress {
  name: string;
  submoduleIdent: number;
  input: { length: number };
  output: { length: number };
}

export function telegramIn({ api, submoduleIdent: ident, name, input, output }: Carrier): Telegram | undefined {
  return telegramOf({ api, ident, name, inputLength: input.length, outputLength: output.length });
}

const PROFISAFE_IDENT = 30;

/** One slot's telegram. `named` is for a free telegram, whose first words the user has laid out like that one's. */
export function carrierAmong<One extends Carrier>(
  inSlot: readonly One[],
  named?: Telegram,
): { submodule: One; telegram: Telegram } | undefined {
  const known = inSlot.find((one) => telegramIn(one));
  if (known) return { submodule: known, telegram: telegramIn(known)! };
  const submodule = inSlot.find(
    ({ api, submoduleIdent, input, output }) =>
      named &&
      isDriveApi(api) &&
      submoduleIdent !== PROFISAFE_IDENT &&
      input.length >= lengthOf(named.input) &&
      output.length >= lengthOf(named.output),
  );
  return submodule && { submodule, telegram: named! };
}

export function carriersIn<One extends Carrier>(
  submodules: readonly One[],
  named?: Telegram,
): { submodule: One; telegram: Telegram }[] {
  const inSlot = (slot: number): One[] => submodules.filter((one) => one.slot === slot);
  return driveSlots(submodules).flatMap((slot) => carrierAmong(inSlot(slot), named) ?? []);
}

/** The slots of the drive objects. */
export function driveSlots(submodules: readonly SubmoduleAddress[]): number[] {
  return [...new Set(submodules.filter(({ api }) => isDriveApi(api)).map(({ slot }) => slot))];
}
