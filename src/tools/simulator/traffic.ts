// When a scenario's extra traffic is sent.
import { SYNCHRONOUS } from "../../base/platform/clock.js";
import type { Random } from "../../base/support/random.js";
import { TICK_MS, TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { beat } from "./jitter.js";
import type { Node } from "./node.js";
import type { TrafficSettings } from "./scenario.js";
import { trafficFrame } from "./traffic-frames.js";

/** Gives the time of the next burst on the sender's clock. */
type Schedule = () => number;

/** So many times in each span, at random. Each is drawn as the earliest of those that are left. */
function sporadically({ frames, within }: { frames: number; within: number }, from: number, random: Random): Schedule {
  let [time, end, left] = [from, from, 0];
  return () => {
    if (left === 0) [time, end, left] = [end, end + within, frames];
    return (time += (end - time) * (1 - random.next() ** (1 / left--)));
  };
}

function scheduleOf(traffic: TrafficSettings, zero: number, random: Random): Schedule | undefined {
  const { every, random: range, sporadic, deviation = 0, phase, start, after } = traffic;
  if (sporadic) return sporadically(sporadic, zero + (start ?? 0), random);
  const first = start === undefined ? after : zero + start;
  if (every) {
    const next = beat({ mean: every, deviation, anchor: phase === undefined ? first : zero + phase }, random);
    return () => next(phase === undefined ? first : 0);
  }
  let time: number | undefined;
  return range && (() => (time = time === undefined ? first : time + random.between(range.min, range.max)));
}

/** Returns the function that says whether it has sent anything since the warm-up. */
export function startTraffic(
  traffic: TrafficSettings,
  [from, to]: [Node, Node | undefined],
  warmup: number,
  random: Random,
): () => boolean {
  const { protocol, burst, every, onReceived, onSent, after, start, until = Infinity } = traffic;
  const { clock } = from;
  const zero = clock.reading(warmup);
  const frame = trafficFrame(traffic, from, to);
  // A sender that is a little slow still counts whole cycles.
  const ticks = Math.min(2 ** Math.round(Math.log2(Math.max((every ?? 0) / TICK_MS, 1))), 0x4000);
  let counter: number | undefined;
  let used = false;

  function nextFrame(): Buffer {
    if (protocol !== "cyclic") return frame;
    const copy = Buffer.from(frame);
    // It begins with the clock, so that a stream's second run does not repeat the counters of its first.
    counter = (counter === undefined ? Math.floor(clock.now() / TICK_MS / ticks) * ticks : counter + ticks) & 0xffff;
    copy.writeUInt16BE(counter, copy.length - TRAILER_BYTES);
    return copy;
  }
  function sendBurst(): void {
    used ||= clock.now() >= zero - 1e-6;
    for (let count = 0; count < burst; count++) from.sendTraffic(nextFrame(), traffic, to);
  }
  function sendAt(time: number, then?: () => void): void {
    if (time > zero + until) return;
    const send = (): void => {
      sendBurst();
      then?.();
    };
    clock.after(time - clock.now(), "extra traffic", send, SYNCHRONOUS);
  }

  const schedule = scheduleOf(traffic, zero, random);
  const goOn = (): void => sendAt(schedule!(), goOn);
  if (schedule) goOn();
  else
    (onSent ? from.sent : from.received).subscribe(({ kind }) => {
      const begun = start === undefined || clock.now() >= zero + start;
      if (begun && kind === (onSent ?? onReceived)) sendAt(clock.now() + after);
    });
  return () => used;
}
