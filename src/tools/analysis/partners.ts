// Finds for each stream the one that goes the other way.
import { macToNumber } from "../../base/support/address.js";
import { MAX_PORT_OFFSET } from "./addresses.js";
import type { Stream } from "./stream.js";

/** The search among streams from ports' addresses takes the square of their number. */
const MAX_INEXACT = 1024;

export function pairUp(streams: readonly Stream[]): void {
  const routeOf = (stream: Stream): [string, string] =>
    stream.agreement ? [stream.ends.from, stream.ends.to] : [stream.source, stream.destination];
  const byRoute = new Map(streams.map((stream) => [routeOf(stream).join(), stream]));
  for (const stream of streams) stream.partner = byRoute.get(routeOf(stream).reverse().join());

  const single = streams
    .filter(({ partner, agreement }) => !partner && !agreement)
    .map((stream) => ({ stream, source: macToNumber(stream.source), destination: macToNumber(stream.destination) }));
  if (single.length > MAX_INEXACT) return;
  const candidates: { one: Stream; other: Stream; apart: number }[] = [];
  single.forEach((one, at) => {
    for (const other of single.slice(at + 1)) {
      const [there, back] = [one.source - other.destination, other.source - one.destination];
      if (Math.min(there, back) >= 0 && Math.max(there, back) <= MAX_PORT_OFFSET)
        candidates.push({ one: one.stream, other: other.stream, apart: there + back });
    }
  });
  for (const { one, other } of candidates.sort((a, b) => a.apart - b.apart))
    if (!one.partner && !other.partner) [one.partner, other.partner] = [other, one];
}
