// One process of a benchmark: devices or a controller, which answers its parent's questions.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { getHeapStatistics } from "node:v8";
import { startController, startDevice } from "profinet-io";

/** @type {{ close(): Promise<void> }[]} */
const stations = [];
/** @type {import("profinet-io").RemoteDevice[]} */
const remotes = [];
/** @type {import("profinet-io").Controller} */
let controller;
/** @type {string[]} */
const aborts = [];
let longestGapUs = 0;

/** Statistics begin anew with each connection. @param {import("profinet-io").RemoteDevice} remote */
function noteGaps(remote) {
  const statistics = remote.statistics();
  longestGapUs = Math.max(longestGapUs, statistics.longestGapUs, statistics.longestOwnGapUs);
}

const addressOf = (/** @type {number} */ index) => `10.77.${1 + (index >> 7)}.${(index & 127) + 1}/16`;

/** Allocates without pause, keeps part of it alive, and blocks the event loop for 200 ms at a time. */
function abuseEventLoop() {
  const kept = new Array(50_000);
  setInterval(() => {
    const end = performance.now() + 200;
    for (let count = 0; performance.now() < end; count++)
      kept[(count * 7919) % kept.length] = new Array(100).fill(count);
  }, 220).unref();
}

/** @type {Record<string, (job: any) => Promise<object>>} */
const questions = {
  async start({ interfaceName, role, timing, interfaces = [interfaceName], echo, abuse }) {
    if (abuse) abuseEventLoop();
    if (role === "controller")
      stations.push((controller = await startController({ interface: interfaceName, timing })));
    for (const [index, name] of role === "device" ? interfaces.entries() : []) {
      const device = await startDevice({ interface: name, name: `d${index}`, timing });
      if (echo) device.on("output", ({ submodule, data }) => submodule.input.write(data));
      stations.push(device);
    }
    return {};
  },

  async connect({ count = 1, ...options }) {
    // A few at a time, since one process stands in for all of the devices, and each of them hears every Identify.
    let next = 0;
    const connectMore = async () => {
      for (let index = next++; index < count; index = next++)
        remotes.push(await controller.connect({ name: `d${index}`, ip: addressOf(index), timeout: "60s", ...options }));
    };
    await Promise.all(Array.from({ length: 4 }, connectMore));
    while (!remotes.every(({ connected }) => connected)) await sleep(100);
    for (const remote of remotes)
      remote.on("disconnect", ({ reason }) => {
        aborts.push(reason);
        noteGaps(remote);
      });
    return {};
  },

  async state() {
    const { user, system } = process.cpuUsage();
    remotes.forEach(noteGaps);
    return {
      time: performance.now(),
      cpuMs: (user + system) / 1000,
      memoryMb: process.memoryUsage.rss() / 1e6,
      aborts,
      longestGapUs,
    };
  },

  /** What the JavaScript heap grows by in a second, as the median of many, which leaves out collections. */
  async allocation() {
    const samples = [];
    await sleep(2000);
    for (let second = 0; second < 9; second++) {
      const before = getHeapStatistics().used_heap_size;
      await sleep(1000);
      samples.push(getHeapStatistics().used_heap_size - before);
    }
    return { samples };
  },

  /** From writing an output until the device's handler has sent it back, at random moments in the cycle. */
  async roundTrips({ count }) {
    const remote = /** @type {import("profinet-io").RemoteDevice} */ (remotes[0]);
    const { input, output } = remote.slot(1);
    const samples = [];
    for (let counter = 1; counter <= count; counter++) {
      const start = performance.now() + Math.random();
      while (performance.now() < start);
      output.set("Counter", counter);
      while (input.get("Counter") !== counter) await once(remote, "input");
      samples.push(performance.now() - start);
    }
    return { samples };
  },

  /** From before the Identify request until the first valid input. That is a little more than from its reply. */
  async startUps({ count, ...options }) {
    const samples = [];
    for (let round = 0; round < count; round++) {
      const remote = await controller.add({ name: "d0", ip: addressOf(0), ...options });
      const start = performance.now();
      while (!remote.slot(1).input.valid) await once(remote, "input");
      samples.push(performance.now() - start);
      await remote.close();
    }
    return { samples };
  },

  /** From before the command that plugs the cable in until the first valid input, at random moments in the search. */
  async linkUps({ count, interfaceName, ...options }) {
    const remote = await controller.connect({ name: "d0", ip: addressOf(0), ...options });
    const samples = [];
    for (let round = 0; round < count; round++) {
      execFileSync("ip", ["link", "set", interfaceName, "down"]);
      await sleep(1500 + 1400 * Math.random());
      if (remote.connected) throw new Error("the connection outlasted the cut");
      const start = performance.now();
      execFileSync("ip", ["link", "set", interfaceName, "up"]);
      while (!remote.slot(1).input.valid) await once(remote, "input");
      samples.push(performance.now() - start);
    }
    return { samples };
  },
};

process.on("message", async (/** @type {{ name: string, details: object }} */ { name, details }) => {
  process.send?.(await questions[name]?.(details));
});
process.on("disconnect", () => Promise.all(stations.map((station) => station.close())));
