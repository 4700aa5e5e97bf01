// The words for a rate that is not the model's.
import { formatDuration } from "../../base/support/quantities.js";

/** With as many digits as tell the two apart. */
export function otherInterval(seenMs: number, modelMs: number): string {
  const digits = Math.abs(seenMs / modelMs - 1) > 0.05 ? 3 : 6;
  const [seen, model] = [seenMs, modelMs].map((ms) => formatDuration(Number(ms.toPrecision(digits))));
  if (seen !== model) return `a frame every ${seen} instead of every ${model}`;
  const ppm = Math.round(1e6 * (seenMs / modelMs - 1));
  return `an interval that is ${Math.abs(ppm)} ppm ${ppm > 0 ? "above" : "below"} ${model}`;
}

export const framesInWords = (count: number): string => `${count} frame${count === 1 ? "" : "s"}`;
