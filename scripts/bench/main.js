// The benchmark of the cyclic path. It needs root, for real-time priority, and sends only inside its own namespaces.
import { openSync, writeFileSync, writeSync } from "node:fs";
import { cpus, release } from "node:os";
import { resolve } from "node:path";
import { Argument, program } from "commander";
import { measureCaptures } from "./captures.js";
import { measureCycles, measureLatency, measureLinkUp, measureMany } from "./endurance.js";
import { measureFloods } from "./flood.js";
import { measureJitter, measureSoak } from "./jitter.js";
import { measureMonitor } from "./monitor.js";
import { plotDeviations } from "./report.js";
import { Rig } from "./rig.js";
import { measurePlants } from "./scale.js";

program
  .name("npm run bench --")
  .addArgument(
    new Argument("[parts...]", "what to measure")
      .choices(["jitter", "latency", "link-up", "cycles", "many", "flood", "soak", "captures", "plants", "monitor"])
      .default(["jitter", "latency"]),
  )
  .option("--rounds <n>", "how often each sender is measured", Number, 10)
  .option("--seconds <n>", "the length of a round", Number, 6)
  .option("--only <pattern>", "of the settings that jitter compares, such as default|strict")
  .option("--scale <factor>", "shorten or lengthen the endurance runs", Number, 1)
  .option("--timing <mode>", "of the endurance runs")
  .option("--keep-awake", "let no core sleep, for the baseline and the product alike")
  .option("--peer-command <command>", "starts another stack's device on the interface dev0")
  .option("--peer-name <name>", "its station name", "d0")
  .option("--peer-gsdml <file>", "its GSDML", (path) => resolve(path))
  .option("--plot <file>", "write the deviations as SVG")
  .parse();

if (process.getuid?.() !== 0) program.error("the benchmark needs root, for real-time priority");
const { rounds, seconds, only, scale, timing, keepAwake, peerCommand, peerName, peerGsdml, plot } = program.opts();
const peer = peerCommand && { command: peerCommand, name: peerName, gsdml: peerGsdml };

/** @type {Record<string, (rig: Rig) => Promise<unknown>>} */
const parts = {
  async jitter() {
    const curves = await measureJitter({ rounds, seconds, only, peer });
    if (plot) writeFileSync(plot, plotDeviations(curves));
  },
  latency: measureLatency,
  "link-up": (rig) => measureLinkUp(rig, { scale }),
  captures: measureCaptures,
  plants: measurePlants,
  monitor: (rig) => measureMonitor(rig, { scale }),
  cycles: (rig) => measureCycles(rig, { scale, timing }),
  many: (rig) => measureMany(rig, { scale, timing }),
  flood: (rig) => measureFloods(rig, { scale, timing }),
  soak: () => measureSoak({ rounds, seconds, peer, scale, timing }),
};

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}`);
// The request lasts as long as this process.
if (keepAwake) writeSync(openSync("/dev/cpu_dma_latency", "r+"), Int32Array.of(0));
const rig = await Rig.create();
try {
  for (const part of program.processedArgs[0]) await parts[part]?.(rig);
} finally {
  rig.close();
}
