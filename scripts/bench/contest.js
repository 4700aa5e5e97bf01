// Our device, a plain C loop and another stack send side by side, each on a cable of its own. The wire is the judge.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { cpuMsOf, stolenMs } from "./report.js";
import { Rig } from "./rig.js";

/** @typedef {{ command: string, name?: string, gsdml?: string }} Peer */
/** @typedef {{ pid: number, threads?: string, stop(): Promise<unknown> }} Running */
/** @typedef {(rig: Rig, cycleMs: number) => Promise<Running>} Sender */
/** @typedef {{ intervalsUs: number[], cpuPercent: number }} Turn */

const SETTLE_MS = 700;
/** A gap must not end the connection, or the gaps after it could not be counted. */
const WATCHDOG_MS = 1900;

/** @param {import("node:child_process").ChildProcess} child @returns {Running} */
function running(child) {
  const ended = once(child, "exit");
  return { pid: Number(child.pid), stop: () => (child.kill(), ended) };
}

/** The PLC's stand-in has one thread that only sleeps. @param {Rig} rig @param {number} cycleMs @param {Running} device */
async function connected(rig, cycleMs, device, connection = {}) {
  const controller = await rig.plc.station({ role: "controller", timing: "economy" });
  await controller.ask("connect", { cycle: cycleMs, watchdog: WATCHDOG_MS / cycleMs, ...connection });
  return { ...device, stop: () => controller.stop().then(device.stop) };
}

/** @type {Sender} */
export const plainLoop = async (rig, cycleMs) => running(rig.dev.spawn([rig.probe, "send", "dev0", String(cycleMs)]));

/** @param {object} job @param {string[]} [wrapper] @returns {Sender} */
export const ourDevice = (job, wrapper) => async (rig, cycleMs) => {
  const device = await rig.dev.station({ role: "device", ...job }, wrapper);
  // What an application burns on purpose is not the stack's cost.
  return connected(rig, cycleMs, { ...device, threads: "abuse" in job ? "profinet-" : "" });
};

/** @param {Peer} peer @param {string[]} [wrapper] @returns {Sender} */
export const outsider =
  ({ command, name = "d0", gsdml }, wrapper = []) =>
  (rig, cycleMs) => {
    rig.dev.sh("ip address flush dev dev0");
    const child = rig.dev.spawn([...wrapper, "sh", "-c", `exec ${command}`], { stdio: "ignore", cwd: rig.folder });
    return connected(rig, cycleMs, running(child), { name, gsdml });
  };

/** @param {Rig} rig @param {Running} sender @param {number} seconds @returns {Promise<Turn>} */
async function watch(rig, { pid, threads }, seconds) {
  const [start, before] = [performance.now(), cpuMsOf(pid, threads)];
  const intervalsUs = await rig.intervalsUs(rig.plc, seconds);
  return { intervalsUs, cpuPercent: (100 * (cpuMsOf(pid, threads) - before)) / (performance.now() - start) };
}

/**
 * Each round starts the senders anew, so that their phases differ. With `inTurns` only one runs at a time.
 * @param {Record<string, Sender>} senders
 * @param {{ rounds: number, seconds: number, cycleMs?: number, inTurns?: boolean, loads?: number }} options
 */
export async function holdContest(senders, { rounds, seconds, cycleMs = 1, inTurns = false, loads = 0 }) {
  const entrants = await Promise.all(
    Object.entries(senders).map(async ([name, start]) => {
      return { name, start, rig: await Rig.create(), turns: /** @type {Turn[]} */ ([]) };
    }),
  );
  /** @param {typeof entrants} group */
  async function play(group) {
    const started = await Promise.all(
      group.map(async (entrant) => ({ ...entrant, sender: await entrant.start(entrant.rig, cycleMs) })),
    );
    const loaders = group.slice(0, 1).flatMap(({ rig }) => {
      return Array.from({ length: loads }, () => running(rig.dev.spawn([rig.probe, "load"])));
    });
    try {
      await sleep(SETTLE_MS);
      await Promise.all(started.map(async ({ rig, sender, turns }) => turns.push(await watch(rig, sender, seconds))));
    } finally {
      await Promise.all([...loaders, ...started.map(({ sender }) => sender)].map((one) => one.stop()));
    }
  }

  const [start, stolenBefore] = [performance.now(), stolenMs()];
  try {
    for (let round = 0; round < rounds; round++)
      for (const group of inTurns ? entrants.map((one) => [one]) : [entrants]) await play(group);
  } finally {
    for (const { rig } of entrants) rig.close();
  }
  return {
    turns: new Map(entrants.map(({ name, turns }) => [name, turns])),
    stolenPerSecond: (1000 * (stolenMs() - stolenBefore)) / (performance.now() - start),
  };
}
