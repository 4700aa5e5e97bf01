/** Returns a function that says yes at most `perSecond` times in each second. */
export function rateLimit(perSecond: number, now: () => number): () => boolean {
  let windowStart = -Infinity;
  let count = 0;
  return () => {
    if (now() - windowStart >= 1000) [windowStart, count] = [now(), 0];
    return ++count <= perSecond;
  };
}
