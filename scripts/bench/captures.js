// The simulator against real time, and reading a capture against tshark.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printTable } from "./report.js";

const SIMULATED_SECONDS = 330;
const PEAK_MEMORY = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
const PROFINET = [process.execPath, "--import", PEAK_MEMORY, "bin/profinet.js"];

/** Of all threads of the children that have ended. */
function childrenCpuSeconds() {
  const [user, system] = readFileSync("/proc/self/stat", "latin1").split(" ").slice(15, 17);
  return (Number(user) + Number(system)) / 100;
}

/** @param {string[]} command */
function time([program = "", ...args]) {
  const [start, cpuBefore] = [performance.now(), childrenCpuSeconds()];
  const { status, stderr } = spawnSync(program, args, { stdio: ["ignore", "ignore", "pipe"], encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return {
    seconds: (performance.now() - start) / 1000,
    cpuSeconds: childrenCpuSeconds() - cpuBefore,
    megabytes: Number(stderr.trim().split("\n").at(-1)) / 1000,
  };
}

export async function measureCaptures() {
  const folder = await mkdtemp(join(tmpdir(), "profinet-bench-"));
  const capture = join(folder, "million.pcap");
  try {
    const scenario = ["examples/scenarios/switched-plant.yaml", "--seconds", String(SIMULATED_SECONDS)];
    const simulation = time([...PROFINET, "simulate", ...scenario, "--pcap", capture]);
    const tshark = time(["tshark", "-r", capture, "-q", "-z", "io,stat,0"]);
    /** @param {string} name @param {ReturnType<typeof time>} run @param {{ seconds: number, cpuSeconds: number }} baseline */
    const row = (name, { seconds, cpuSeconds, megabytes }, baseline) => [
      name,
      seconds.toFixed(1),
      (seconds / baseline.seconds).toFixed(3),
      (cpuSeconds / baseline.cpuSeconds).toFixed(3),
      megabytes.toFixed(0),
    ];
    printTable(
      "A million cyclic frames",
      ["Job", "Seconds", "Ratio", "In CPU time", "Peak memory, MB"],
      [
        row("simulate, against real time", simulation, { seconds: SIMULATED_SECONDS, cpuSeconds: SIMULATED_SECONDS }),
        ...["analyze", "decode", "decode --json"].map((job) =>
          row(`${job}, against tshark`, time([...PROFINET, ...job.split(" "), capture]), tshark),
        ),
        row(
          "analyze --html, against tshark",
          time([...PROFINET, "analyze", "--html", join(folder, "report.html"), capture]),
          tshark,
        ),
      ],
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}
