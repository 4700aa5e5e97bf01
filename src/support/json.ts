import { printable } from "./text.js";

/** Bytes become hex. What JSON has no number for (64-bit integers, NaN, infinity) becomes text. */
export function toJson(value: unknown): string {
  const text = JSON.stringify(value, function (this: Record<string, unknown>, key, converted: unknown) {
    const original = this[key];
    if (original instanceof Uint8Array) return Buffer.from(original).toString("hex");
    return typeof original === "bigint" || (typeof original === "number" && !Number.isFinite(original))
      ? String(original)
      : converted;
  });
  return printable(text);
}
