import { Analyzer } from "../../src/tools/analysis/analyzer.js";
import { newWorld, parsed } from "./world.js";

export function analyze(frames) {
  const analyzer = new Analyzer();
  frames.forEach(({ data, timeMs, tap = 0 }, at) => analyzer.add({ number: at + 1, timeMs, tap, data, cut: 0 }));
  return analyzer.finish();
}

/** A pair that has run for a second, with its input frames. */
export async function running(remoteOptions) {
  const world = newWorld();
  const pair = await world.pair({}, remoteOptions);
  await world.advance(1000);
  const inputs = world.frames.filter(
    ({ data }) => parsed(data).protocol === "cyclic" && parsed(data).source === pair.device.mac,
  );
  return { world, inputs, ...pair };
}
