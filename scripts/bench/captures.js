// The simulator against real time, and reading a capture against tshark.
import { spawnSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printTable } from "./report.js";

const SIMULATED_SECONDS = 330;
const PEAK_MEMORY = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
const PROFINET = [process.execPath, "--import", PEAK_MEMORY, "bin/profinet.js"];

/** @param {string[]} command */
function time([program = "", ...args]) {
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, { stdio: ["ignore", "ignore", "pipe"], encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(stderr.trim().split("\n").at(-1)) / 1000 };
}

export async function measureCaptures() {
  const folder = await mkdtemp(join(tmpdir(), "profinet-bench-"));
  const capture = join(folder, "million.pcap");
  try {
    const scenario = ["examples/scenarios/switched-plant.yaml", "--seconds", String(SIMULATED_SECONDS)];
    const simulation = time([...PROFINET, "simulate", ...scenario, "--pcap", capture]);
    const tshark = time(["tshark", "-r", capture, "-q", "-z", "io,stat,0"]);
    /** @param {string} name @param {ReturnType<typeof time>} run @param {number} baseline */
    const row = (name, { seconds, megabytes }, baseline) => [
      name,
      seconds.toFixed(1),
      (seconds / baseline).toFixed(3),
      megabytes.toFixed(0),
    ];
    printTable(
      "A million cyclic frames",
      ["Job", "Seconds", "Ratio", "Peak memory, MB"],
      [
        row("simulate, against real time", simulation, SIMULATED_SECONDS),
        ...["analyze", "decode", "decode --json"].map((job) =>
          row(`${job}, against tshark`, time([...PROFINET, ...job.split(" "), capture]), tshark.seconds),
        ),
      ],
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}
