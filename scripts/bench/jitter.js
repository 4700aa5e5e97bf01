// The deviation of the frame interval from 1 ms. Senders take turns, so that all meet the same machine.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { percentile, printTable, stolenMs } from "./report.js";

/** @typedef {import("./rig.js").Rig} Rig */
/** @typedef {{ deviations: number[], aborts: number }} Turn */

const SETTLE_MS = 700;
const PLAIN = "plain C loop";

/** @param {Rig} rig @param {number} seconds @returns {Promise<Turn>} */
async function plainLoop(rig, seconds) {
  const ended = once(rig.dev.spawn([rig.probe, "send", "dev0", String(seconds + 0.5)]), "exit");
  await sleep(200);
  const deviations = await rig.deviations(rig.plc, seconds);
  await ended;
  return { deviations, aborts: 0 };
}

/**
 * The other role runs in economy mode, as a stand-in for a peer on another machine.
 * @param {Rig} rig @param {number} seconds @param {"device" | "controller"} role @param {object} job
 * @param {object} [connection] @returns {Promise<Turn>}
 */
async function product(rig, seconds, role, job, connection) {
  const jobOf = (/** @type {string} */ side) => ({ role: side, ...(side === role ? job : { timing: "economy" }) });
  const device = connection ? undefined : await rig.dev.station(jobOf("device"));
  const controller = await rig.plc.station(jobOf("controller"));
  await controller.ask("connect", { cycle: "1ms", watchdog: 20, ...connection });
  await sleep(SETTLE_MS);
  const deviations = await rig.deviations(role === "device" ? rig.plc : rig.dev, seconds);
  const { aborts } = await controller.ask("state");
  await controller.stop();
  await device?.stop();
  return { deviations, aborts: aborts.length };
}

/** @param {Rig} rig @param {number} seconds @param {{ command: string, name?: string, gsdml?: string }} peer */
async function outsider(rig, seconds, { command, name = "d0", gsdml }) {
  const child = rig.dev.spawn(["sh", "-c", `exec ${command}`], { stdio: "ignore", cwd: rig.folder });
  const ended = once(child, "exit");
  try {
    return await product(rig, seconds, "device", {}, { name, gsdml });
  } finally {
    child.kill();
    await ended;
    rig.dev.sh("ip address flush dev dev0");
  }
}

/**
 * @param {Rig} rig @param {{ rounds: number, seconds: number, only?: string, peer?: { command: string } }} options
 * @returns {Promise<Map<string, number[]>>} each sender's deviations, sorted
 */
export async function measureJitter(rig, { rounds, seconds, only = "", peer }) {
  /** @type {[string, () => Promise<Turn>][]} */
  const all = [
    [PLAIN, () => plainLoop(rig, seconds)],
    ["device", () => product(rig, seconds, "device", {})],
    ["controller", () => product(rig, seconds, "controller", {})],
    ["device, strict", () => product(rig, seconds, "device", { timing: "strict" })],
    ["controller, strict", () => product(rig, seconds, "controller", { timing: "strict" })],
    ["device, economy", () => product(rig, seconds, "device", { timing: "economy" })],
    ["device, busy event loop", () => product(rig, seconds, "device", { abuse: true })],
    ["device, strict, busy event loop", () => product(rig, seconds, "device", { timing: "strict", abuse: true })],
  ];
  if (peer) all.push(["the peer", () => outsider(rig, seconds, peer)]);
  const senders = all
    .filter(([name]) => name === PLAIN || new RegExp(only).test(name))
    .map(([name, run]) => ({ name, run, turns: /** @type {Turn[]} */ ([]) }));
  const [start, stolenBefore] = [performance.now(), stolenMs()];
  for (let round = 0; round < rounds; round++) for (const { run, turns } of senders) turns.push(await run());

  const stolenPerSecond = (1000 * (stolenMs() - stolenBefore)) / (performance.now() - start);
  const sorted = new Map(
    senders.map(({ name, turns }) => [name, turns.flatMap(({ deviations }) => deviations).sort((a, b) => a - b)]),
  );
  const of = (/** @type {string} */ name, /** @type {number} */ share) => percentile(sorted.get(name) ?? [], share);
  printTable(
    `Deviation from 1 ms in µs, over ${rounds} turns of ${seconds} s, with ${stolenPerSecond.toFixed(0)} ms stolen in each second`,
    ["Sender", "median", "p99", "p99.9", "worst", "p99 ratio", "p99.9 ratio", "aborts"],
    senders.map(({ name, turns }) => [
      name,
      ...[0.5, 0.99, 0.999, 1].map((share) => of(name, share).toFixed(1)),
      ...[0.99, 0.999].map((share) => (of(name, share) / of(PLAIN, share)).toFixed(2)),
      turns.reduce((sum, { aborts }) => sum + aborts, 0),
    ]),
  );
  return sorted;
}
