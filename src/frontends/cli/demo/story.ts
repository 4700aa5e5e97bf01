// What the demo shows, on whichever network it has been given.
import { every, sleep, systemClock } from "../../../base/platform/clock.js";
import { createContext } from "../../../base/platform/context.js";
import type { Host } from "../../../base/platform/host.js";
import { ProfinetError } from "../../../base/support/errors.js";
import { formatDuration } from "../../../base/support/quantities.js";
import { checked } from "../../../base/support/validation.js";
import { Commissioner } from "../../../protocols/dcp/client.js";
import { SoftController } from "../../../roles/controller/controller.js";
import { controllerSettings } from "../../../roles/controller/options.js";
import type { Device } from "../../../roles/device/api.js";
import { deviceSettings } from "../../../roles/device/options.js";
import { startDeviceOn } from "../../../roles/device/start.js";
import { print, table } from "../output.js";
import { stationTable } from "../stations.js";

export interface DemoOptions {
  json?: boolean;
  seconds: number;
  drive?: boolean;
}

const NAME = "demo-device";
export const [CONTROLLER_IP, DEVICE_IP] = ["192.168.0.1/24", "192.168.0.50/24"];
const STEP_MS = 500;
/** Wide, since the demo must also pass on a busy laptop. */
export const WATCHDOG_CYCLES = 60;

/** An oven: its temperature follows the setpoint, and it sends the counter back. */
export async function startOven(host: Host, options = {}): Promise<Device> {
  const device = await startDeviceOn(() => host, checked(deviceSettings, { snmp: false, ...options }));
  const { input, output } = device.slot(1);
  let temperature = 20;
  device.on("output", () => input.set("Counter", output.get("Counter")));
  const stop = every(systemClock, 50, "oven", () => {
    temperature += ((output.valid ? Number(output.get("Setpoint")) : 20) - temperature) * 0.1;
    input.set("Temperature", temperature);
    input.set("Running", output.get("Enable"));
  });
  const close = device.close.bind(device);
  return Object.assign(device, { close: () => (stop(), close()) });
}

export async function tellStory(host: Host, { json, seconds }: DemoOptions, stopped: AbortSignal): Promise<void> {
  const step = (name: string, details: object, ...lines: string[]): void =>
    print(json, { step: name, ...details }, () => lines);
  const indented = (lines: string[]): string[] => lines.map((line) => `   ${line}`);
  const context = createContext(host);
  const controller = await SoftController.start(
    context,
    checked(controllerSettings, { name: "demo-controller", ip: CONTROLLER_IP }),
  );
  try {
    const dcp = new Commissioner(context);
    const stations = await dcp.scan({ delayFactor: 1 });
    step("scan", { stations }, "", "1. Discovery: who is there?", ...indented(stationTable(stations)));
    if (!stations[0]) throw new ProfinetError("not-found", "the demo's device did not answer");

    const mac = await dcp.setName(stations[0].mac, NAME);
    step("name", { mac, name: NAME }, "", `2. Naming: ${mac} is now ${NAME}`);
    await dcp.setIp(mac, DEVICE_IP);
    const station = await dcp.get(mac);
    step(
      "address",
      { ip: station.ip },
      "",
      `3. Addressing: nobody else has ${DEVICE_IP}`,
      ...indented(stationTable([station])),
    );

    const oven = await controller.connect({ name: NAME, ip: DEVICE_IP, cycle: "8ms", watchdog: WATCHDOG_CYCLES });
    const { input, output, name } = oven.slot(1);
    step(
      "connect",
      { cycleMs: oven.cycleMs },
      "",
      `4. Connection: "${name}" in slot 1, every ${formatDuration(oven.cycleMs)}`,
    );

    const header = ["sent Setpoint", "sent Counter", "got Temperature", "got Counter"];
    if (!json)
      step(
        "",
        {},
        "",
        "5. Live values: an oven follows its setpoint, and returns the counter",
        ...table([header], "   "),
      );
    const steps = Math.max(1, Math.round(seconds / STEP_MS));
    let [sent, returned] = [0, 0];
    output.set("Enable", true);
    while (sent < steps && !stopped.aborted) {
      const counter = (++sent * 7) & 0xffff;
      const setpoint = sent % 8 >= 1 && sent % 8 <= 4 ? 180 : 60;
      output.set("Setpoint", setpoint);
      output.set("Counter", counter);
      await sleep(systemClock, STEP_MS);
      if (input.valid && input.get("Counter") === counter) returned++;
      const row = [
        setpoint.toFixed(1),
        counter,
        Number(input.get("Temperature")).toFixed(1),
        Number(input.get("Counter")),
      ];
      step(
        "values",
        { outputs: output.values(), inputs: input.values(), valid: input.valid },
        table([header, row], "   ")[1]!,
      );
    }

    const statistics = oven.statistics();
    const { received, missed, meanIntervalUs, longestGapUs } = statistics;
    const measured = `${received} frames, every ${formatDuration(meanIntervalUs / 1000)} on average; longest gap ${formatDuration(longestGapUs / 1000)}, ${missed} missed`;
    step("cycle", statistics, "", `6. Measured cycle: ${measured}`);
    step("result", { sent, returned }, "", `${returned} of ${sent} values came back.`);
    if (returned < Math.max(sent, 1)) throw new ProfinetError("protocol", "not all of the data came back");
  } finally {
    await controller.close();
  }
}
