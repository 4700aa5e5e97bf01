// Starts stations on this thread and in workers, and ends them in every order: closed, dropped, or cut off.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { addon } from "../../dist/base/platform/linux/addon.js";
import { LinuxHost } from "../../dist/base/platform/linux/host.js";
import { Random } from "../../dist/base/support/random.js";

const names = isMainThread ? process.argv.slice(2) : workerData.names;

/** Two engines that send to each other, with data that keeps changing. Returns the ways to end each part. */
function startTraffic(random) {
  const hosts = names.map((name) => new LinuxHost(name));
  const timing = { mode: random.pick(["economy", "strict"]), priority: 0, lockMemory: false };
  return hosts.flatMap((host, at) => {
    const engine = host.startEngine({ applicationTimeoutMs: 1000, timing });
    const common = { frameId: 0x8000 + random.below(2), length: 40, periodTicks: 16 };
    const peer = hosts[1 - at].link.mac;
    const listener = {
      changed: (image) => relation.write(Buffer.from(image).fill(image[0] + 1, 0, 40)),
      nearMiss() {},
      timedOut: () => relation.close(),
    };
    const relation = engine.open(
      { ...common, destination: peer, tag: 0, offsetTicks: 0, shiftTicks: 0, statusOffsets: [], staleStatus: 0 },
      { ...common, source: peer, portMacs: 0, holdTicks: 64 },
      Buffer.alloc(41, 0x35),
      listener,
    );
    return [() => relation.close(), () => engine.close(), () => host.close()];
  });
}

async function endInAnyOrder(random, ends, share) {
  for (const end of [...ends, ...ends].sort(() => random.next() - 0.5)) {
    if (random.next() < share) end();
    if (random.below(4) === 0) await sleep(1);
    if (random.below(6) === 0) globalThis.gc?.();
  }
}

if (isMainThread) {
  const random = new Random(1);
  for (let round = 0; round < 24; round++) {
    const worker = new Worker(new URL(import.meta.url), { workerData: { names, seed: round } }).on("error", () => {});
    const exited = new Promise((resolve) => worker.on("exit", resolve));
    const ends = startTraffic(random);
    await once(worker, "message");
    // Objects that nobody refers to any more, left to the collector while they are open.
    void [
      new (addon().PacketSocket)(() => {}, 4096, false),
      new (addon().Engine)({ priority: 0, core: -1, spinShare: 0 }, () => {}),
    ];
    await endInAnyOrder(random, [...ends, () => worker.terminate()], 1);
    await exited;
  }
  globalThis.gc();
  startTraffic(random);
  console.log("survived");
  process.exit(0);
} else {
  const random = new Random(workerData.seed);
  const ends = startTraffic(random);
  parentPort.postMessage("running");
  await endInAnyOrder(random, ends, 0.3);
  random.pick([() => process.exit(0), () => Promise.reject(new Error("a worker's own fault")), () => {}])();
}
