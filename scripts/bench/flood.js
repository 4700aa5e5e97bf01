// Whether a 4 ms connection with a watchdog of three cycles holds while the device's cable is full.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { cpuMsOf, printTable, stolenMs } from "./report.js";
import { DEVICE_MAC, PLC_MAC, textOf } from "./rig.js";

const FRAMES = fileURLToPath(new URL("../../test/live/flood-frames.js", import.meta.url));
const describe = (/** @type {string[]} */ ...words) => execFileSync(process.execPath, [FRAMES, ...words]);
const ADDRESSES = ["10.77.0.1", "10.77.1.1"];

/** @param {import("./rig.js").Rig} rig @param {{ scale: number, timing?: string }} options */
export async function measureFloods(rig, { scale, timing }) {
  const seconds = 10 * scale;
  const device = await rig.dev.station({ role: "device", timing });
  const controller = await rig.plc.station({ role: "controller", timing });
  await controller.ask("connect", { cycle: "4ms", watchdog: 3 });
  const rows = [];
  for (const kind of describe().toString().trim().split(" ")) {
    const file = join(rig.folder, "frames");
    writeFileSync(file, describe(kind, PLC_MAC, DEVICE_MAC, ...ADDRESSES));
    const [before, cpuBefore, stolenBefore] = [await controller.ask("state"), cpuMsOf(device.pid), stolenMs()];
    const flooder = rig.plc.spawn([rig.probe, "flood", "plc0", String(seconds), file]);
    const [intervalsUs, rate] = await Promise.all([rig.intervalsUs(rig.plc, seconds), textOf(flooder)]);
    const cpuPercent = (cpuMsOf(device.pid) - cpuBefore) / 10 / seconds;
    await sleep(500);
    rows.push([
      kind,
      rate.trim(),
      (await controller.ask("state")).aborts.length - before.aborts.length,
      intervalsUs.filter((us) => us > 12_000).length,
      (intervalsUs.reduce((most, us) => Math.max(most, us)) / 1000).toFixed(1),
      cpuPercent.toFixed(0),
      (await device.ask("state")).memoryMb.toFixed(0),
      stolenMs() - stolenBefore,
    ]);
  }
  await controller.stop();
  await device.stop();
  printTable(
    `Floods of ${seconds} s against a device at 4 ms × 3`,
    ["Kind", "Frames a second", "Aborts", "Gaps over 12 ms", "Longest, ms", "Device's CPU, %", "MB", "Stolen, ms"],
    rows,
  );
}
