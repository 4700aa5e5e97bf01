// What sound plants and ordinary taps do to a capture, which must not be taken for a fault.
import { dataOf, destinationOf, inTimeOrder, isCyclic, sourceOf, statusOffsetsOf, streamsIn, untag } from "./frames.js";

/** Process data that changes: as bits, which include a lone 0x80, as a counter, or as noise. */
export function liven(frames, random) {
  for (const stream of streamsIn(frames).values()) {
    const status = new Set(
      stream.filter((_, at) => at % 16 === 0 || at === stream.length - 1).flatMap(statusOffsetsOf),
    );
    const offsets = Array.from({ length: Math.max(0, ...status) }, (_, at) => at).filter((at) => !status.has(at));
    for (const offset of offsets.slice(0, 8)) {
      const next = random.pick([
        (value) => (random.next() < 0.02 ? value ^ (1 << random.below(8)) : value),
        (value) => (value + 1) & 255,
        () => random.below(256),
      ]);
      let value = random.pick([0, 0, 1, 0x80, random.below(256)]);
      for (const frame of stream) dataOf(frame)[offset] = value = next(value);
    }
  }
}

export const HABITS = {
  "a mirror port doubles every frame": (frames) =>
    inTimeOrder(frames.flatMap((frame) => [frame, { ...frame, timeMs: frame.timeMs + 0.008 }])),
  "the network card removes the tags": (frames) => frames.map((frame) => (untag(frame), frame)),
  "time stamps come in bunches": (frames) =>
    frames.map((frame) => ({ ...frame, timeMs: Math.ceil(frame.timeMs * 2) / 2 })),
  "the capture begins at any moment": (frames, random, plant) => {
    const fromMs = random.between(0, plant.withStart ? 1500 : 100);
    return frames
      .filter(({ timeMs }) => timeMs >= fromMs)
      .map((frame) => ({ ...frame, timeMs: frame.timeMs - fromMs }));
  },
  "the capture begins within a start-up": (frames, random) => {
    const rest = frames.slice(Math.max(frames.findIndex(isCyclic) - 4 + random.below(12), 0));
    return rest.map((frame) => ({ ...frame, timeMs: frame.timeMs - rest[0].timeMs }));
  },
  "the capture ends at any frame": (frames, random) =>
    frames.slice(0, random.below(Math.min(frames.length, random.pick([60, 1e6])) + 1)),
  "the capture pauses": (frames, random, plant) => {
    const fromMs = random.between(plant.runningMs, plant.endMs - 1000);
    const toMs = fromMs + random.between(10, 800);
    return frames.filter(({ timeMs }) => timeMs < fromMs || timeMs > toMs);
  },
  "the capture's clock is set": (frames, random, plant) => {
    const atMs = random.between(plant.runningMs + 100, plant.endMs);
    const stepMs = random.pick([-1, 1]) * random.pick([random.between(1, 5000), 3_600_000]);
    return frames.map((frame) => (frame.timeMs < atMs ? frame : { ...frame, timeMs: frame.timeMs + stepMs }));
  },
  "the tap sees one direction": (frames, random, plant, macOf) => {
    const far = Object.keys(plant.scenario.nodes).filter((name) => plant.pathOf(name).includes(plant.tapped));
    const prefixes = far.map((name) => macOf(name).slice(0, -2));
    const wanted = random.next() < 0.5;
    return frames.filter((frame) => prefixes.includes(sourceOf(frame).slice(0, -2)) === wanted);
  },
  "devices send from their ports' addresses": (frames, _random, _plant, macOf) => {
    for (const frame of frames) if (isCyclic(frame) && destinationOf(frame) === macOf("plc")) frame.data[11]++;
    return frames;
  },
};

/** These leave holes in the capture, or in its time, and a warning about those is right. */
export const GAPPY = ["the capture pauses", "the capture's clock is set"];
