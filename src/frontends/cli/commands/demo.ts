import type { Command } from "commander";
import { systemClock } from "../../../base/platform/clock.js";
import { MemoryWire } from "../../../base/platform/memory/wire.js";
import { webFrom } from "../../services/services.js";
import { command, Failed } from "../command.js";
import { obstacle, runInNamespaces } from "../demo/namespaces.js";
import { playFor } from "../demo/plays.js";
import type { DemoOptions } from "../demo/story.js";
import { print } from "../output.js";
import { parseSeconds, withStopSignal } from "../running.js";
import { addHttpFlags, type HttpFlags, httpFrom } from "../service-flags.js";

const DEFAULT_MS = 3000;

async function runInMemory(options: DemoOptions, stopped: AbortSignal): Promise<void> {
  const wire = new MemoryWire(systemClock);
  const device = await playFor(options).startDevice(wire.attach());
  try {
    await playFor(options).tellStory(wire.attach(), options, stopped);
  } finally {
    await device.close();
  }
}

type DemoFlags = Partial<DemoOptions> & HttpFlags;

async function run(flags: DemoFlags, stopped: AbortSignal): Promise<void> {
  const web = webFrom(httpFrom(flags));
  if (web) return playFor(flags).showPage(web, flags, stopped);
  const { json, seconds = DEFAULT_MS, drive } = flags;
  const reason = await obstacle();
  const network = reason ? "memory" : "namespaces";
  print(json, { step: "network", network, reason }, () => [
    "A PROFINET controller and a device, without hardware.",
    reason
      ? `Private network namespaces are not available (${reason}), so they use the in-memory wire.`
      : "They run in two private network namespaces, and exchange real Ethernet frames over a veth pair.",
  ]);
  if (reason) await runInMemory({ json, seconds, drive }, stopped);
  else if (!(await runInNamespaces({ json, seconds, drive }, stopped))) throw new Failed();
}

export function addDemoCommand(program: Command): void {
  addHttpFlags(command(program, "demo", "watch a controller and a device at work; needs no root and no hardware"))
    .option("--seconds <n>", "how long to exchange data (default: 3, or without end for --http)", parseSeconds)
    .option("--drive", "show a PROFIdrive drive in place of the oven")
    .action((flags: DemoFlags) => withStopSignal((stopped) => run(flags, stopped)));
}
