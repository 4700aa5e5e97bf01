import { printable } from "./text.js";

/** A copy is quicker than a replacer, which sees a buffer only after it has become a list of numbers. */
function plain(value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Uint8Array) return (Buffer.isBuffer(value) ? value : Buffer.from(value)).toString("hex");
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) copy[key] = plain(copy[key]);
  return copy;
}

/** Of plain data. Bytes become hex. What JSON has no number for (64-bit integers, NaN, infinity) becomes text. */
export function toJson(value: unknown): string {
  return printable(JSON.stringify(plain(value)));
}
