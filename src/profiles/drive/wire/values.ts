// The formats of parameter values.
import { invalidArgument } from "../../../base/support/errors.js";
import { readBoolean } from "../../../base/support/numerals.js";
import { parseDecimal, parseHexBytes, parseInteger } from "../../../base/support/quantities.js";
import { quoted } from "../../../base/support/text.js";

export type DriveFormat =
  | "Boolean"
  | "Integer8"
  | "Integer16"
  | "Integer32"
  | "Unsigned8"
  | "Unsigned16"
  | "Unsigned32"
  | "Float32"
  | "Float64"
  | "VisibleString"
  | "OctetString"
  | "Byte"
  | "Word"
  | "DoubleWord"
  | "N2"
  | "N4"
  | "V2";

/** Several elements are an array, except for text and octets. */
export type DriveValue = number | boolean | string | Buffer | (number | boolean | string)[];

interface Format {
  code: number;
  size: number;
  kind: "boolean" | "signed" | "unsigned" | "untyped" | "float" | "text" | "octets";
}

export const FORMATS: Record<DriveFormat, Format> = {
  Boolean: { code: 1, size: 1, kind: "boolean" },
  Integer8: { code: 2, size: 1, kind: "signed" },
  Integer16: { code: 3, size: 2, kind: "signed" },
  Integer32: { code: 4, size: 4, kind: "signed" },
  Unsigned8: { code: 5, size: 1, kind: "unsigned" },
  Unsigned16: { code: 6, size: 2, kind: "unsigned" },
  Unsigned32: { code: 7, size: 4, kind: "unsigned" },
  Float32: { code: 8, size: 4, kind: "float" },
  VisibleString: { code: 9, size: 1, kind: "text" },
  OctetString: { code: 10, size: 1, kind: "octets" },
  Float64: { code: 0x0f, size: 8, kind: "float" },
  Byte: { code: 0x41, size: 1, kind: "untyped" },
  Word: { code: 0x42, size: 2, kind: "untyped" },
  DoubleWord: { code: 0x43, size: 4, kind: "untyped" },
  N2: { code: 0x71, size: 2, kind: "signed" },
  N4: { code: 0x72, size: 4, kind: "signed" },
  V2: { code: 0x73, size: 2, kind: "unsigned" },
};

export const FORMAT_NAMES = Object.keys(FORMATS) as DriveFormat[];
export const formatWith = (code: number): DriveFormat | undefined =>
  FORMAT_NAMES.find((name) => FORMATS[name].code === code);

/** The shortest decimal that is the same single, so that 0.1 does not read as 0.10000000149. */
function shortened(single: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
}

export function decodeElements(format: DriveFormat, data: Buffer): (number | boolean)[] {
  const { size, kind } = FORMATS[format];
  return Array.from({ length: data.length / size }, (_, index) => {
    const at = index * size;
    if (kind === "float") return size === 4 ? shortened(data.readFloatBE(at)) : data.readDoubleBE(at);
    if (kind === "boolean") return data[at] !== 0;
    return kind === "signed" ? data.readIntBE(at, size) : data.readUIntBE(at, size);
  });
}

export function decodeValue(format: DriveFormat, data: Buffer): DriveValue {
  if (format === "VisibleString") return data.toString("latin1").replace(/[\0 ]+$/, "");
  if (format === "OctetString") return Buffer.from(data);
  const elements = decodeElements(format, data);
  return elements.length === 1 ? elements[0]! : elements;
}

function encodeElement(format: DriveFormat, element: unknown): Buffer {
  const { size, kind } = FORMATS[format];
  const [data, text] = [Buffer.alloc(size), String(element)];
  if (kind === "float") {
    const number = typeof element === "number" ? element : parseDecimal(text);
    if (!Number.isFinite(size === 4 ? Math.fround(number) : number))
      throw invalidArgument(`${quoted(text)} is not a number that ${format} can hold`);
    if (size === 4) data.writeFloatBE(number);
    else data.writeDoubleBE(number);
  } else if (kind === "boolean") {
    const state = readBoolean(text);
    if (state === undefined) throw invalidArgument(`${quoted(text)} is neither true nor false`);
    data[0] = Number(state);
  } else {
    const half = 2 ** (8 * size - 1);
    const number = parseInteger(text, kind === "unsigned" ? 0 : -half, (kind === "signed" ? half : 2 * half) - 1);
    if (number < 0) data.writeIntBE(number, 0, size);
    else data.writeUIntBE(number, 0, size);
  }
  return data;
}

/** A value that does not fit is refused. Text is read as the format needs it. */
export function encodeValue(format: DriveFormat, value: DriveValue): Buffer {
  if (value instanceof Uint8Array) {
    if (value.length % FORMATS[format].size === 0) return Buffer.from(value);
    throw invalidArgument(`${value.length} bytes are not a whole number of ${format} values`);
  }
  if (format === "OctetString" && typeof value === "string") return parseHexBytes(value);
  if (format !== "VisibleString") return Buffer.concat([value].flat().map((one) => encodeElement(format, one)));
  if (typeof value !== "string" || !/^[ -~]+$/.test(value)) throw invalidArgument("the value must be ASCII text");
  return Buffer.from(value, "latin1");
}
