// The demo with a drive: a story for the terminal, and a round without end for the page.
import { sleep, systemClock } from "../../../base/platform/clock.js";
import { createContext } from "../../../base/platform/context.js";
import type { Host } from "../../../base/platform/host.js";
import { MemoryWire } from "../../../base/platform/memory/wire.js";
import { ProfinetError } from "../../../base/support/errors.js";
import { hex } from "../../../base/support/text.js";
import { checked } from "../../../base/support/validation.js";
import { LiveView } from "../../../plant/live-view.js";
import type { DriveAxis } from "../../../profiles/drive/api.js";
import { openDriveAxis } from "../../../profiles/drive/remote/open.js";
import { virtualDriveGsdml } from "../../../profiles/drive/vendors.js";
import { imitateDrive } from "../../../profiles/drive/virtual/drive.js";
import { Own } from "../../../profiles/drive/virtual/parameter-table.js";
import { SoftController } from "../../../roles/controller/controller.js";
import { controllerSettings } from "../../../roles/controller/options.js";
import type { Device } from "../../../roles/device/api.js";
import { deviceSettings } from "../../../roles/device/options.js";
import { startDeviceOn } from "../../../roles/device/start.js";
import { servePage } from "../../services/services.js";
import type { WebSettings } from "../../web/access.js";
import { print } from "../output.js";
import { runUntil } from "../running.js";
import { CONTROLLER_IP, type DemoOptions, DEVICE_IP, WATCHDOG_CYCLES } from "./story.js";

const NAME = "demo-drive";
const [RPM, FAULT] = [1500, 7011];
const [ROW_MS, HOLD_MS] = [250, 2000];
const ROUND = [1500, 3000, -1000];

export async function startDrive(host: Host): Promise<Device> {
  const options = { name: NAME, gsdml: virtualDriveGsdml(), snmp: false };
  const device = await startDeviceOn(() => host, checked(deviceSettings, options));
  imitateDrive(device, { rampUp: "2s", rampDown: "2s", inertia: "400ms" });
  return device;
}

async function withAxis(
  host: Host,
  use: (axis: DriveAxis, controller: SoftController) => Promise<void>,
): Promise<void> {
  const settings = checked(controllerSettings, { name: "demo-controller", ip: CONTROLLER_IP });
  const controller = await SoftController.start(createContext(host), settings);
  try {
    const drive = { name: NAME, ip: DEVICE_IP, gsdml: virtualDriveGsdml(), watchdog: WATCHDOG_CYCLES };
    const axis = await openDriveAxis(await controller.connect(drive));
    await use(axis, controller).finally(() => axis.close());
  } finally {
    await controller.close();
  }
}

export function tellDriveStory(host: Host, { json, seconds }: DemoOptions, signal: AbortSignal): Promise<void> {
  const step = (name: string, details: object, heading: string): void =>
    print(json, { step: name, ...details }, () => ["", heading]);
  return withAxis(host, async (axis) => {
    const row = (): void => {
      const { status, setpointRpm = 0 } = axis;
      const rpm = (value = 0): string => `${Math.round(value)} rpm`.padStart(9);
      const line =
        status && `   setpoint ${rpm(setpointRpm)}   actual ${rpm(status.rpm)}   ${hex(status.word)} ${status.text}`;
      print(json, { step: "values", setpointRpm, ...status, valid: Boolean(status) }, () => [
        line ?? "   no valid data",
      ]);
    };
    const shown = async (command: Promise<unknown>): Promise<void> => {
      const rows = setInterval(row, ROW_MS);
      await command.finally(() => clearInterval(rows));
      row();
    };
    const { telegram, referenceRpm } = axis;
    try {
      step(
        "connect",
        { telegram, referenceRpm },
        `1. Connection: telegram ${telegram}, and parameter 2000 says that 100 % is ${referenceRpm} rpm`,
      );
      step("on", {}, "2. Switching on");
      await shown(axis.switchOn({ signal }));
      step("speed", { rpm: RPM }, `3. Up the ramp to ${RPM} rpm`);
      await shown(Promise.all([axis.setSpeed(RPM, { signal }), sleep(systemClock, seconds, signal)]));
      step("stop", {}, "4. Down the ramp");
      await shown(axis.stop());
      await axis.writeParameters([{ number: Own.fault, value: FAULT }], { signal });
      const faults = await axis.readFaults({ signal });
      step(
        "fault",
        faults,
        `5. A fault is injected, and the fault buffer has ${faults.current.map(({ number }) => number).join(", ")}`,
      );
      await shown(sleep(systemClock, ROW_MS / 2, signal));
      step("acknowledge", {}, "6. It is acknowledged, and the motor stays off");
      await shown(axis.acknowledge({ signal }));
      if (faults.current[0]?.number !== FAULT) throw new ProfinetError("protocol", "the fault did not come back");
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  });
}

/** Whatever is done to the drive on the page, the next round starts it again. */
async function goRound(axis: DriveAxis, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    try {
      await axis.acknowledge({ signal });
      await axis.switchOn({ signal });
      for (const rpm of ROUND) {
        await axis.setSpeed(rpm, { signal });
        await axis.readParameters([Own.speed], { signal });
        await sleep(systemClock, HOLD_MS, signal);
      }
      await axis.stop("coast", { signal });
    } catch (error) {
      if (!signal.aborted && !(error instanceof ProfinetError)) throw error;
    }
    await sleep(systemClock, HOLD_MS, signal).catch(() => {});
  }
}

export async function showDrivePage(
  web: WebSettings,
  { json, seconds }: Partial<DemoOptions>,
  stopped: AbortSignal,
): Promise<void> {
  const wire = new MemoryWire(systemClock);
  const device = await startDrive(wire.attach());
  await withAxis(wire.attach(), async (axis, controller) => {
    const server = await servePage(LiveView.ofController(controller), web);
    print(json, { step: "page", url: server.url }, () => [
      "A PROFINET controller takes a virtual drive through a speed profile, on the in-memory wire.",
      `Open ${server.url} to watch. Ctrl-C ends the demo.`,
    ]);
    const end = new AbortController();
    const running = runUntil(stopped, seconds).finally(() => end.abort());
    await Promise.all([running, goRound(axis, end.signal)]).finally(() => server.close());
  }).finally(() => device.close());
}
