// Long runs: `run.js faults|rings [--seeds N]` or `run.js fuzz [--minutes N]`, each from `--first SEED`.
// The work is done on a second thread, so that a case that hangs is reported with its seed too.
import { parseArgs } from "node:util";
import { isMainThread, Worker, workerData } from "node:worker_threads";

const HANG_MS = 60_000;

if (isMainThread) {
  const options = { first: { type: "string", default: "1" }, seeds: { type: "string" }, minutes: { type: "string" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [kind] = positionals;
  const limits = {
    seeds: Number(values.seeds ?? { faults: 20_000, rings: 2000 }[kind] ?? Infinity),
    minutes: Number(values.minutes ?? (kind === "fuzz" ? 20 : Infinity)),
  };
  const progress = new Int32Array(new SharedArrayBuffer(4));
  let last = -1;
  const watchdog = setInterval(() => {
    if (progress[0] === last) throw new Error(`seed ${last} hangs`);
    last = progress[0];
  }, HANG_MS);
  new Worker(new URL(import.meta.url), { workerData: { kind, first: Number(values.first), ...limits, progress } })
    .on("error", (error) => console.error(`seed ${progress[0]} crashed:`, error))
    .on("exit", (status) => {
      clearInterval(watchdog);
      process.exitCode = status;
    });
} else {
  const { kind, first, seeds, minutes, progress } = workerData;
  const run = (await import(`./${kind}.js`))[{ faults: "runFaults", rings: "runRings", fuzz: "runFuzz" }[kind]];
  const totals = { seeds: 0, failures: 0 };
  for (
    let seed = first;
    totals.seeds < seeds && performance.now() < minutes * 60_000 && totals.failures < 10;
    seed++, totals.seeds++
  ) {
    progress[0] = seed;
    try {
      for (const [name, count] of Object.entries(await run(seed)))
        totals[name] = name.startsWith("longest") ? Math.max(totals[name] ?? 0, count) : (totals[name] ?? 0) + count;
    } catch (error) {
      totals.failures++;
      console.error(`seed ${seed} failed: ${error.name === "AssertionError" ? error.message : error.stack}`);
    }
  }
  console.log(`${kind}: ${JSON.stringify(totals)} in ${(performance.now() / 60_000).toFixed(1)} minutes`);
  process.exitCode = totals.failures > 0 ? 1 : 0;
}
