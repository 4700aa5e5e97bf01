// Whether connections hold, and what they cost.
import { setTimeout as sleep } from "node:timers/promises";
import { cpuMsOf, percentile, printTable, stolenMs } from "./report.js";

/** @typedef {import("./rig.js").Rig} Rig */
/** @typedef {Awaited<ReturnType<import("./rig.js").Side["station"]>>} Station */

/** @param {string} name @param {{ samples: number[] }} reply */
function row(name, { samples }) {
  const sorted = samples.toSorted((a, b) => a - b);
  return [name, samples.length, ...[0.5, 0.99, 1].map((share) => percentile(sorted, share).toFixed(2))];
}

/**
 * Runs `use` with a controller process and a device process.
 * @template T @param {Rig} rig @param {object} job @param {(controller: Station, device: Station) => Promise<T>} use
 */
async function withPair(rig, job, use) {
  const device = await rig.dev.station({ role: "device", ...job });
  const controller = await rig.plc.station({ role: "controller", ...job });
  try {
    return await use(controller, device);
  } finally {
    await controller.stop();
    await device.stop();
  }
}

/** @param {Rig} rig @param {number} seconds @param {{ cycle: string, watchdog: number, count?: number }} connection @param {object} job */
function hold(rig, seconds, connection, job) {
  return withPair(rig, job, async (controller, device) => {
    const [start, idle] = [performance.now(), cpuMsOf(controller.pid, "node")];
    await controller.ask("connect", connection);
    const connecting = [performance.now() - start, cpuMsOf(controller.pid, "node") - idle];
    await sleep(1000);
    const states = () => Promise.all([controller.ask("state"), device.ask("state")]);
    const [samples, stolenBefore] = [[await states()], stolenMs()];
    for (let part = 0; part < 4; part++) samples.push(await sleep(seconds * 250).then(states));
    const [first, last] = [samples[0] ?? [], samples.at(-1) ?? []];
    const cpu = (/** @type {number} */ side) =>
      (100 * (last[side].cpuMs - first[side].cpuMs)) / (last[side].time - first[side].time);
    const aborts = last[0].aborts.slice(first[0].aborts.length);
    for (const reason of [...new Set(aborts)].slice(0, 3)) console.error(`abort: ${reason}`);
    const { cycle, watchdog, count = 1 } = connection;
    return [
      ...[
        count,
        cycle,
        watchdog,
        Reflect.get(job, "timing") ?? "balanced",
        ...connecting.map((ms) => (ms / 1000).toFixed(1)),
        seconds,
        aborts.length,
        (last[0].longestGapUs / 1000).toFixed(2),
      ],
      ...[
        cpu(0).toFixed(1),
        (cpu(0) / count).toFixed(2),
        last[0].memoryMb.toFixed(0),
        cpu(1).toFixed(1),
        samples.map(([, state]) => state.memoryMb.toFixed(0)).join(" "),
        stolenMs() - stolenBefore,
      ],
    ];
  });
}

const HEADER = [
  "Devices",
  "Cycle",
  "Watchdog",
  "Mode",
  "Connecting, s",
  "controller's JavaScript in that, s",
  "Seconds",
  "Aborts",
  "Longest gap, ms",
  "Controller CPU %",
  "per device",
  "its memory, MB",
  "Devices' CPU %",
  "Devices' memory, MB",
  "Stolen, ms",
];

/** @param {Rig} rig @param {{ scale: number, timing?: string }} options */
export async function measureCycles(rig, { scale, timing }) {
  printTable("One device", HEADER, [
    await hold(rig, 60 * scale, { cycle: "250us", watchdog: 12 }, { timing }),
    await hold(rig, 20 * scale, { cycle: "1ms", watchdog: 10 }, { timing }),
    await hold(rig, 20 * scale, { cycle: "8ms", watchdog: 3 }, { timing }),
  ]);
}

/** @param {Rig} rig @param {{ scale: number, timing?: string }} options */
export async function measureMany(rig, { scale, timing }) {
  const rows = [];
  // Otherwise each interface would answer ARP for all of the addresses.
  rig.dev.sh("echo 1 > /proc/sys/net/ipv4/conf/all/arp_ignore; echo 2 > /proc/sys/net/ipv4/conf/all/arp_announce");
  let made = 0;
  for (const [count, cycle, watchdog, seconds] of /** @type {const} */ ([
    [50, "8ms", 3, 20],
    [128, "1ms", 10, 60],
    [128, "8ms", 3, 20],
    [250, "8ms", 3, 20],
    [500, "8ms", 3, 20],
  ])) {
    const interfaces = Array.from({ length: count }, (_, index) => `m${index}`);
    rig.dev.sh(
      interfaces
        .slice(made)
        .map((name) => `ip link add ${name} link dev0 up type macvlan mode private`)
        .join("\n"),
    );
    made = count;
    rows.push(await hold(rig, seconds * scale, { cycle, watchdog, count }, { interfaces, timing }));
  }
  rig.dev.sh(`for i in $(seq 0 ${made - 1}); do ip link set m$i group 7; done; ip link del group 7`);
  printTable("One controller, and one process with many devices", HEADER, rows);
}

/** @param {Rig} rig */
export async function measureLatency(rig) {
  const rows = [];
  for (const cycle of ["1ms", "8ms"]) {
    const samples = await withPair(rig, {}, (controller) =>
      controller.ask("startUps", { count: 50, cycle, watchdog: 20 }),
    );
    rows.push(
      row(`Identify to first valid data at ${cycle}, in ms (the first: ${samples.samples[0].toFixed(0)})`, samples),
    );
  }
  await withPair(rig, { echo: true }, async (controller) => {
    await controller.ask("connect", { cycle: "1ms", watchdog: 20 });
    rows.push(
      row("Output to the device's handler and back at 1ms, in ms", await controller.ask("roundTrips", { count: 5000 })),
    );
  });
  // If the two are equal, frames cost nothing, and what remains is timers.
  for (const cycle of ["1ms", "64ms"]) {
    await withPair(rig, { echo: true }, async (controller, device) => {
      await controller.ask("connect", { cycle, watchdog: 20 });
      rows.push(
        row(
          `The device's JavaScript allocations with steady data at ${cycle}, in bytes a second`,
          await device.ask("allocation"),
        ),
      );
    });
  }
  printTable("Latency", ["Measure", "Samples", "median", "p99", "worst"], rows);
}

/** @param {Rig} rig @param {{ scale: number }} options */
export async function measureLinkUp(rig, { scale }) {
  const job = { count: Math.ceil(20 * scale), interfaceName: rig.plc.interfaceName, cycle: "8ms", watchdog: 20 };
  const rows = [];
  for (const fastStartUp of [true, false]) {
    const samples = await withPair(rig, {}, (controller) => controller.ask("linkUps", { ...job, fastStartUp }));
    rows.push(row(fastStartUp ? "With fast start-up" : "Without", samples));
  }
  printTable("Link-up to first valid data at 8ms, in ms", ["Measure", "Samples", "median", "p99", "worst"], rows);
}
