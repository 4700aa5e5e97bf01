// Gaps, deviations from the cycle and CPU, beside a plain C loop and another stack.
import { availableParallelism } from "node:os";
import { holdContest, ourDevice, outsider, plainLoop } from "./contest.js";
import { percentile, printTable } from "./report.js";

/** @typedef {import("./contest.js").Turn} Turn */
/** @typedef {{ rounds: number, seconds: number, only?: string, peer?: import("./contest.js").Peer }} Options */
/** @typedef {{ job?: object, wrapper?: string[], loads?: number, inTurns?: boolean, cycleMs?: number }} Setting */

const [OURS, PLAIN, PEER] = ["our device", "plain C loop", "the peer"];

/** @type {Record<string, Setting>} */
const SETTINGS = {
  default: {},
  "busy event loop": { job: { abuse: true } },
  "all cores loaded": { loads: availableParallelism() },
  "one core": { wrapper: ["taskset", "-c", "0"] },
  economy: { job: { timing: "economy" } },
  // Its spinning would hold the others up.
  strict: { job: { timing: "strict" }, inTurns: true },
};

/** @param {number[]} intervalsUs @param {number} cycleMs */
function scoreOf(intervalsUs, cycleMs) {
  const deviations = intervalsUs.map((us) => Math.abs(us - 1000 * cycleMs)).sort((a, b) => a - b);
  return {
    deviations,
    gaps: intervalsUs.filter((us) => us > 3000 * cycleMs).length,
    p99: percentile(deviations, 0.99),
    p999: percentile(deviations, 0.999),
  };
}

/** A figure of all rounds together, with the least and the most of any one. @param {number} whole @param {number[]} parts */
const spread = (whole, parts, digits = 0) =>
  `${whole.toFixed(digits)} (${Math.min(...parts).toFixed(digits)} to ${Math.max(...parts).toFixed(digits)})`;

/** @param {Turn[]} turns @param {number} cycleMs */
function resultOf(turns, cycleMs) {
  const all = turns.flatMap(({ intervalsUs }) => intervalsUs);
  const cpus = turns.map(({ cpuPercent }) => cpuPercent);
  const rounds = turns.map(({ intervalsUs }) => scoreOf(intervalsUs, cycleMs));
  const whole = { ...scoreOf(all, cycleMs), cpu: cpus.reduce((sum, one) => sum + one) / cpus.length };
  const cell = (/** @type {"gaps" | "p99" | "p999"} */ key) =>
    spread(
      whole[key],
      rounds.map((round) => round[key]),
    );
  const longestMs = (cycleMs + percentile(whole.deviations, 1) / 1000).toFixed(1);
  return { ...whole, cells: [cell("gaps"), longestMs, cell("p99"), cell("p999"), spread(whole.cpu, cpus, 1)] };
}

/** @param {string} title @param {Setting} setting @param {Options} options */
async function compare(title, { job = {}, wrapper, cycleMs = 1, ...setting }, { rounds, seconds, peer }) {
  const senders = { [OURS]: ourDevice(job, wrapper), ...(peer && { [PEER]: outsider(peer, wrapper) }) };
  const contest = await holdContest({ ...senders, [PLAIN]: plainLoop }, { rounds, seconds, cycleMs, ...setting });
  const results = new Map([...contest.turns].map(([name, turns]) => [name, resultOf(turns, cycleMs)]));
  const ours = results.get(OURS);
  const ratios = [...results].slice(1).map(([name, other]) => {
    const ratio = (/** @type {"gaps" | "p99" | "p999" | "cpu"} */ key) =>
      ours && other[key] > 0 ? (ours[key] / other[key]).toFixed(2) : "-";
    return [`ours to ${name}`, ratio("gaps"), "", ratio("p99"), ratio("p999"), ratio("cpu")];
  });
  const method = `${rounds} rounds of ${seconds} s, ${setting.inTurns ? "in turns" : "at the same time"}`;
  printTable(
    `${title}, at ${cycleMs} ms: ${method}, with ${contest.stolenPerSecond.toFixed(0)} ms stolen in each second`,
    ["Sender", "Gaps over 3 cycles", "Longest, ms", "p99, µs", "p99.9, µs", "CPU, %"],
    [...[...results].map(([name, { cells }]) => [name, ...cells]), ...ratios],
  );
  return results;
}

/** @param {Options} options @returns {Promise<Map<string, number[]>>} sorted deviations, for a plot */
export async function measureJitter(options) {
  const curves = new Map();
  for (const [title, setting] of Object.entries(SETTINGS)) {
    if (!new RegExp(options.only ?? "").test(title)) continue;
    const results = await compare(title, setting, options);
    if (title === "default") for (const [name, { deviations }] of results) curves.set(name, deviations);
    if (title === "strict") curves.set(`${OURS}, strict`, results.get(OURS)?.deviations);
  }
  return curves;
}

/** Half an hour at an S7-1200's usual cycle. @param {Options & { scale: number, timing?: string }} options */
export const measureSoak = ({ scale, timing, ...options }) =>
  compare("Endurance", { cycleMs: 2, job: { timing } }, { ...options, rounds: 6, seconds: 300 * scale });
