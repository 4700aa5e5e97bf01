// Base mode parameter access: a request is written as a record, and its response is read from the same one.
import { hex } from "../../../base/support/text.js";
import { MalformedError, Reader } from "../../../base/wire/cursor.js";
import { type Codec, encode, type Infer, struct, times, u16, u8 } from "../../../base/wire/schema.js";
import { decodeValue, type DriveFormat, FORMATS, formatWith } from "./values.js";

/** With the local one the slot selects the drive object, and with the other two the header does. */
export const AccessRecord = { local: 0xb02e, global: 0xb02f, older: 47 } as const;
export const MAX_BLOCK_BYTES = 240;
export const MAX_ITEMS = 39;
export const HEADER_BYTES = 4;
export const ADDRESS_BYTES = 6;

export const Service = { read: 1, change: 2 } as const;
export const Attribute = { value: 0x10, description: 0x20, text: 0x30 } as const;
const FAILED = 0x80;
const [NO_VALUE, ERROR] = [0x40, 0x44];

export const Parameter = {
  telegram: 922,
  operatingMode: 930,
  faultCounter: 944,
  faultCodes: 945,
  faultNumbers: 947,
  identification: 964,
  profile: 965,
  controlWord: 967,
  statusWord: 968,
  accessLimits: 974,
  objectIdentification: 975,
  sensorFormat: 979,
  numbers: 980,
} as const;

/** The fault buffer has so many situations of so many entries, the newest first. */
export const [SITUATIONS, FAULTS_PER_SITUATION] = [8, 8];

export const ParameterError = {
  unknown: 0,
  readOnly: 1,
  limits: 2,
  subindex: 3,
  noArray: 4,
  type: 5,
  descriptionReadOnly: 7,
  noDescription: 9,
  noText: 0x0f,
  state: 0x11,
  value: 0x14,
  tooLong: 0x15,
  address: 0x16,
  format: 0x17,
  count: 0x18,
  object: 0x19,
  textReadOnly: 0x20,
  service: 0x21,
  tooMany: 0x22,
  singleOnly: 0x23,
} as const;

const ERROR_WORDS: Record<number, string> = {
  0: "there is no such parameter",
  1: "the parameter is read-only",
  2: "the value is outside its limits",
  3: "there is no such subindex",
  4: "the parameter is not an array",
  5: "the data type is wrong",
  6: "the parameter may only be reset",
  7: "the description is read-only",
  9: "there is no description",
  0x0b: "another master has control priority",
  0x0f: "there is no text",
  0x11: "it is not possible in the drive's present state",
  0x14: "the value is not allowed",
  0x15: "the response would be too long, or took too long",
  0x16: "the address is wrong",
  0x17: "the format is wrong",
  0x18: "the number of values does not match",
  0x19: "there is no such drive object",
  0x20: "the text is read-only",
  0x21: "the service is not supported",
  0x22: "the request has too many parameters",
  0x23: "the drive takes only one parameter at a time",
};

export interface Failure {
  error: number;
  /** Mostly the first subindex at fault. */
  detail?: number | undefined;
}

export interface Values {
  format: DriveFormat;
  data: Buffer;
}

/** The last is a change that was accepted beside one that was not. */
export type Outcome = Values | Failure | { accepted: true };

export function errorWords({ error }: Failure): string {
  return `${ERROR_WORDS[error] ?? "see the drive's manual"} (error ${hex(error, 2)})`;
}

const outcome: Codec<Outcome> = {
  read(reader) {
    const [code, count] = [u8.read(reader), u8.read(reader)];
    if (code === NO_VALUE) return { accepted: true };
    if (code === ERROR) {
      const [error, detail] = times(count, u16).read(reader);
      if (error === undefined) throw new MalformedError("an error block without an error");
      return { error, detail };
    }
    const format = formatWith(code);
    if (!format) throw new MalformedError(`the unknown format ${hex(code, 2)}`);
    const data = reader.take(count * FORMATS[format].size);
    reader.skip(Math.min(data.length % 2, reader.remaining));
    return { format, data };
  },
  write(writer, value) {
    if ("accepted" in value) return writer.put(Buffer.from([NO_VALUE, 0]));
    if ("error" in value) {
      const words = value.detail === undefined ? [value.error] : [value.error, value.detail];
      writer.put(Buffer.from([ERROR, words.length]));
      return times(words.length, u16).write(writer, words);
    }
    const { code, size } = FORMATS[value.format];
    writer.put(Buffer.from([code, value.data.length / size]));
    writer.put(value.data);
    writer.grow(value.data.length % 2);
  },
};

export const outcomeBytes = (value: Outcome): number =>
  "data" in value ? 2 + value.data.length + (value.data.length % 2) : encode(outcome, value).length;

const header = struct({ reference: u8, id: u8, object: u8, count: u8 });
const address = struct({ attribute: u8, elements: u8, number: u16, subindex: u16 });
export type Address = Infer<typeof address>;

export interface Head {
  reference: number;
  service: number;
  /** The drive object's ID. */
  object: number;
}

export interface Request extends Head {
  /** The value of a change is missing where it, or one before it, could not be read. */
  items: (Address & { values?: Values | undefined })[];
}

export interface Response extends Head {
  count: number;
  /** None for a change that succeeded, and fewer than `count` after the error "one at a time". */
  outcomes: Outcome[];
  failed: boolean;
}

export function encodeRequest({ reference, service, object, items }: Request): Buffer {
  return Buffer.concat([
    encode(header, { reference, id: service, object, count: items.length }),
    ...items.map((item) => encode(address, item)),
    ...items.flatMap(({ values }) => (values ? encode(outcome, values) : [])),
  ]);
}

export function decodeRequest(data: Buffer): Request {
  const reader = new Reader(data);
  const { reference, id: service, object, count } = header.read(reader);
  const items: Request["items"] = times(count, address).read(reader);
  for (const item of service === Service.change ? items : []) {
    if (reader.remaining > 0 && !formatWith(data[reader.offset]!)) break;
    item.values = outcome.read(reader) as Values;
  }
  return { reference, service, object, items };
}

/** `outcomes` has one for each item of the request. */
export function encodeResponse({ reference, service, object }: Head, outcomes: readonly Outcome[]): Buffer {
  const failed = outcomes.some((one) => "error" in one);
  return Buffer.concat([
    encode(header, { reference, id: failed ? service | FAILED : service, object, count: outcomes.length }),
    ...(failed || service === Service.read ? outcomes.map((one) => encode(outcome, one)) : []),
  ]);
}

export function decodeResponse(data: Buffer): Response {
  const reader = new Reader(data);
  const { reference, id, object, count } = header.read(reader);
  const outcomes: Outcome[] = [];
  while (id !== Service.change && outcomes.length < count) {
    const next = outcome.read(reader);
    outcomes.push(next);
    if ("error" in next && next.error === ParameterError.singleOnly) break;
  }
  return { reference, service: id & ~FAILED, object, count, outcomes, failed: (id & FAILED) !== 0 };
}

/** As the command line takes it: `1120`, `964:2` or `947:0..7`. */
export function addressWords({ number, subindex, elements }: Omit<Address, "attribute">): string {
  if (elements > 1) return `${number}:${subindex}..${subindex + elements - 1}`;
  return subindex > 0 ? `${number}:${subindex}` : String(number);
}

export function outcomeWords(value: Outcome): string {
  if ("accepted" in value) return "changed";
  if ("error" in value) return errorWords(value);
  const decoded = decodeValue(value.format, value.data);
  if (decoded instanceof Uint8Array) return decoded.toString("hex");
  return typeof decoded === "string" ? JSON.stringify(decoded) : [decoded].flat().join(" ");
}
