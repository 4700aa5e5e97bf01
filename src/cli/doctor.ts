// `doctor` and `unit`.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { runChecks } from "../doctor/checks.js";
import { gatherFacts } from "../doctor/facts.js";
import { measureLatency, recommend } from "../doctor/latency.js";
import { systemdUnit } from "../doctor/unit.js";
import { parseIpSettings } from "../support/address.js";
import { invalidArgument } from "../support/errors.js";
import { formatDuration } from "../support/quantities.js";
import { Failed, interfaceOf, networkCommand, type NetworkOptions } from "./command.js";
import { print, table } from "./output.js";
import { parseSeconds } from "./running.js";

const [DEFAULT_MS, MAX_MS] = [3000, 600_000];

function doctor(flags: NetworkOptions & { ip?: string; seconds?: number }): void {
  const { seconds: ms = DEFAULT_MS } = flags;
  if (ms > MAX_MS) throw invalidArgument(`--seconds must be at most ${MAX_MS / 1000}`);
  const planned = flags.ip === undefined ? undefined : parseIpSettings(flags.ip);
  const facts = gatherFacts(interfaceOf(flags));
  const checks = runChecks(facts, planned);
  const latency = measureLatency(ms);
  const recommendation = recommend(latency, facts.realTimeKernel);
  const { cycleMs, watchdog, faster } = recommendation;
  print(flags.json, { interface: facts.name, checks, latency, recommendation }, () => [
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

function unit(more: string[], flags: NetworkOptions & { config?: string; user?: string }): void {
  const name = interfaceOf(flags);
  const program = [process.execPath, fileURLToPath(new URL("../../bin/profinet.js", import.meta.url))];
  const config = flags.config === undefined ? [] : ["--config", resolve(flags.config)];
  const text = systemdUnit(name, [...program, "device", "-i", name, ...config, ...more], flags.user);
  print(flags.json, { unit: text }, () => text.trimEnd().split("\n"));
}

export function addDoctorCommands(program: Command): void {
  networkCommand(program, "doctor", "check this computer for what breaks soft devices; changes nothing")
    .option("--ip <address/prefix>", "the address that the device is going to get")
    .option("--seconds <n>", "how long to measure wake-up latency (default: 3)", parseSeconds)
    .action(doctor);
  networkCommand(program, "unit", "print a systemd unit that runs the device without root")
    .argument("[flags...]", "more flags for the device, after --")
    .option("--config <file>", "the device's configuration")
    .option("--user <name>", "run as this user (default: one that systemd makes up)")
    .action(unit);
}
