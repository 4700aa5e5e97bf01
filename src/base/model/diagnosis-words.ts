import { hex } from "../support/text.js";
import { type Catalogue, type DiagnosisField, diagnosisKey, type DiagnosisLayout } from "./catalogue.js";
import { readItem } from "./data-items.js";

export const PortError = {
  transmission: { errorType: 0x8000, linkState: 0x8000, mauType: 0x8001 },
  neighbour: { errorType: 0x8001, station: 0x8000, port: 0x8001, domain: 0x8004, none: 0x8005 },
  ring: { errorType: 0x8002, roleFailed: 0x8000, open: 0x8001, severalManagers: 0x8003 },
} as const;

const ERROR_WORDS: Record<number, string> = {
  0x01: "short circuit",
  0x02: "undervoltage",
  0x03: "overvoltage",
  0x04: "overload",
  0x05: "overtemperature",
  0x06: "wire break",
  0x07: "upper limit exceeded",
  0x08: "lower limit exceeded",
  0x09: "error",
  0x0a: "simulation active",
  0x0f: "parameters missing",
  0x10: "wrong parameters",
  0x11: "power supply fault",
  0x12: "fuse blown",
  0x14: "ground fault",
  0x15: "reference point lost",
  0x16: "process event lost",
  0x17: "threshold warning",
  0x18: "output disabled",
  0x19: "safety event",
  0x1a: "external fault",
  0x1f: "temporary fault",
  0x8000: "data transmission impossible",
  0x8001: "wrong neighbour",
  0x8002: "media redundancy mismatch",
  0x8003: "synchronisation mismatch",
  0x8004: "isochronous mode mismatch",
  0x8005: "multicast relation mismatch",
  0x8007: "optical fibre mismatch",
  0x8008: "network component mismatch",
  0x8009: "time mismatch",
};

const EXTENDED_WORDS: Record<number, Record<number, string>> = {
  0x8000: {
    0x8000: "the link is not in the expected state",
    0x8001: "unexpected speed or duplex mode",
    0x8002: "the cable is too long",
  },
  0x8001: {
    0x8000: "another station than expected",
    0x8001: "another port than expected",
    0x8004: "not in the same ring domain",
    0x8005: "no neighbour detected",
  },
  0x8002: {
    0x8000: "the role in the ring could not be taken up",
    0x8001: "the ring is open",
    0x8003: "the ring has several managers",
  },
};

/** Fills a GSDML text's placeholder, such as `{1:d}`, where the value is not split over several. */
function withValue(text: string, value: number): string {
  if (/\{[2-9]:/.test(text)) return `${text} (${hex(value, 8)})`;
  return text.replace(/\{1:[^}]*?([a-zA-Z])\}/g, (_, kind: string) =>
    /x/i.test(kind) ? value.toString(16) : String(value),
  );
}

export function describeDiagnosis(
  api: number,
  errorType: number,
  { extendedType, extendedValue = 0 }: { extendedType?: number; extendedValue?: number },
  catalogue: Catalogue | undefined,
): string {
  const vendors = (extended?: number): string | undefined =>
    [api, 0]
      .map((scope) => catalogue?.diagnosisTexts.get(diagnosisKey(scope, errorType, extended))?.text)
      .find(Boolean);
  const main = vendors() ?? ERROR_WORDS[errorType] ?? `error type ${hex(errorType)}`;
  if (!extendedType) return main;
  return `${main}: ${withValue(vendors(extendedType) ?? EXTENDED_WORDS[errorType]?.[extendedType] ?? `detail ${hex(extendedType)}`, extendedValue)}`;
}

/** Empty for a field that has nothing to say: a bit that is clear, or one of several with a blank label. */
function fieldWords(field: DiagnosisField, data: Buffer, { fields, lowByteFirst }: DiagnosisLayout): string {
  const bytes = Buffer.from(data.subarray(field.offset, field.offset + field.length));
  const value = readItem({ ...field, offset: 0 }, lowByteFirst && field.bitLength ? bytes.reverse() : bytes);
  const label = typeof value === "string" || typeof value === "object" ? undefined : field.labels?.get(Number(value));
  if (label === undefined && typeof value === "boolean") return value ? field.name : "";
  if (label === "" && fields.length > 1 && Number(value) === 0) return "";
  return `${field.name} ${label ?? (typeof value === "object" ? value.toString("hex") : value)}`.trim();
}

export function describeVendorDiagnosis(
  api: number,
  format: number,
  data: Buffer,
  catalogue: Catalogue | undefined,
): string {
  const raw = `the vendor's diagnosis ${hex(format)}: ${data.toString("hex") || "no data"}`;
  const layout = [api, 0].map((scope) => catalogue?.diagnosisLayouts.get(diagnosisKey(scope, format))).find(Boolean);
  if (!layout) return raw;
  // Wrong words are worse than none.
  const readable = layout.fields.filter(
    ({ offset, length, bitLength }) =>
      offset + length <= data.length && (bitLength === undefined || length === 1 || layout.lowByteFirst !== undefined),
  );
  const details = readable.map((field) => fieldWords(field, data, layout)).filter(Boolean);
  const words = [layout.name, details.join("; ")].filter(Boolean).join(": ");
  if (!words) return raw;
  return layout.complete && readable.length === layout.fields.length ? words : `${words} (${raw})`;
}
