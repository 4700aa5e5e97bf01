// The monitor on a busy mirror port: what it reads, what it admits to have lost, and its CPU and memory.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { cpuMsOf, printTable } from "./report.js";
import { textOf } from "./rig.js";

const SECONDS = 60;
const PAUSE_MS = 5000;

/** @param {number | undefined} pid */
function usageOf(pid) {
  const [, kilobytes] = /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "latin1")) ?? [];
  return {
    cpuSeconds: cpuMsOf(Number(pid)) / 1000,
    megabytes: Number(kilobytes) / 1000,
  };
}

/**
 * @param {import("./rig.js").Rig} rig
 * @param {{ name: string, rate: number, seconds: number, flags?: string[], paused?: boolean }} run
 */
async function measure({ plc, dev }, { name, rate, seconds, flags = [], paused = false }) {
  const command = [process.execPath, "bin/profinet.js", "monitor", "-i", dev.interfaceName, "--json", ...flags];
  const monitor = dev.spawn(command, { stdio: ["ignore", "pipe", "ignore"] });
  const lines = createInterface(/** @type {import("node:stream").Readable} */ (monitor.stdout));
  let [summary, blamed] = [{ frames: NaN, lost: NaN }, 0];
  lines.on("line", (line) => {
    const event = JSON.parse(line);
    if (event.event === "summary") summary = event;
    // The sender skips no counter, so any such finding would be the monitor's own loss.
    if (event.kind === "frames-lost" && blamed++ < 3) console.error(event.timeMs, event.text);
    if (event.kind === "frames-reordered") console.error(event.timeMs, event.text);
  });
  await once(lines, "line");
  const before = usageOf(monitor.pid);
  const sender = plc.spawn([process.execPath, "scripts/bench/mirror.js", plc.interfaceName, `${rate}`, `${seconds}`]);
  const sending = textOf(sender);
  const memory = [];
  for (let third = 1; third <= 3; third++) {
    await sleep((1000 * seconds) / 3);
    memory.push(usageOf(monitor.pid).megabytes.toFixed(0));
    if (!paused || third > 1) continue;
    monitor.kill("SIGSTOP");
    setTimeout(() => monitor.kill("SIGCONT"), PAUSE_MS);
  }
  const sent = JSON.parse(await sending);
  const cpuSeconds = usageOf(monitor.pid).cpuSeconds - before.cpuSeconds;
  await sleep(200);
  monitor.kill();
  await once(monitor, "close");
  const { frames, lost } = summary;
  const share = `${((100 * cpuSeconds) / sent.seconds).toFixed(0)}%`;
  return [
    name,
    Math.round(sent.sent / sent.seconds),
    lost,
    sent.sent - frames - lost,
    blamed,
    share,
    memory.join(", "),
  ];
}

/** @param {import("./rig.js").Rig} rig @param {{ scale?: number }} options */
export async function measureMonitor(rig, { scale = 1 } = {}) {
  for (const side of [rig.plc, rig.dev])
    side.sh(`echo 1 > /proc/sys/net/ipv6/conf/${side.interfaceName}/disable_ipv6 || true`);
  const seconds = SECONDS * scale;
  const record = ["--record", join(rig.folder, "incidents")];
  const runs = [
    { name: "plain", rate: 100_000, seconds },
    { name: "with --record", rate: 100_000, seconds, flags: record },
    { name: "held up for 5 s", rate: 100_000, seconds: 15, paused: true },
  ];
  const rows = [];
  for (const run of runs) rows.push(await measure(rig, run));
  printTable(
    "The monitor, on 800 streams",
    [
      "Run",
      "Frames a second",
      "Lost",
      "Not accounted for",
      "Losses blamed on the plant",
      "Of a core",
      "MB after each third",
    ],
    rows,
  );
}
