import type { Command } from "commander";
import { parseIpSettings } from "../../../base/support/address.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { formatDuration } from "../../../base/support/quantities.js";
import { runChecks } from "../../../tools/doctor/checks.js";
import { gatherFacts } from "../../../tools/doctor/facts.js";
import { measureLatency, recommend } from "../../../tools/doctor/latency.js";
import { Failed, networkCommand } from "../command.js";
import { interfaceOf, type NetworkOptions } from "../network.js";
import { print, table } from "../output.js";
import { parseSeconds } from "../running.js";

const [DEFAULT_MS, MAX_MS] = [3000, 600_000];

async function doctor(flags: NetworkOptions & { ip?: string; seconds?: number }): Promise<void> {
  const { seconds: ms = DEFAULT_MS } = flags;
  if (ms > MAX_MS) throw invalidArgument(`--seconds must be at most ${MAX_MS / 1000}`);
  const planned = flags.ip === undefined ? undefined : parseIpSettings(flags.ip);
  const facts = await gatherFacts(interfaceOf(flags), planned);
  const checks = runChecks(facts);
  const latency = measureLatency(ms);
  const recommendation = recommend(latency, facts.realTimeKernel);
  const { cycleMs, watchdog, faster } = recommendation;
  print(flags.json, { interface: facts.port.name, checks, latency, recommendation }, () => [
    ...table(
      checks.flatMap(({ status, check, text, fix }) => [
        [status, check, text],
        ...(fix ? [["", "", `fix: ${fix}`]] : []),
      ]),
    ),
    "",
    `Wake-up latency over ${formatDuration(ms)}, ${latency.realTime ? "with" : "without"} real-time priority: median ${latency.medianUs} µs, p99 ${latency.p99Us} µs, worst ${latency.worstUs} µs.`,
    `Use an update time of ${formatDuration(cycleMs)} or more with a watchdog of ${watchdog} cycles, or ${formatDuration(faster.cycleMs)} with ${faster.watchdog}.`,
  ]);
  if (checks.some(({ status }) => status === "problem")) throw new Failed();
}

export function addDoctorCommand(program: Command): void {
  networkCommand(program, "doctor", "check this computer for what breaks soft devices; changes nothing")
    .option("--ip <address/prefix>", "the address that the device is going to get")
    .option("--seconds <n>", "how long to measure wake-up latency (default: 3)", parseSeconds)
    .action(doctor);
}
