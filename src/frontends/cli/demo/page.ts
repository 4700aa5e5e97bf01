// The demo behind the live page. It uses the in-memory wire, since a browser cannot reach into a private namespace.
import { every, systemClock } from "../../../base/platform/clock.js";
import { createContext } from "../../../base/platform/context.js";
import { MemoryWire } from "../../../base/platform/memory/wire.js";
import { checked } from "../../../base/support/validation.js";
import { listenForNeighbours } from "../../../plant/inventory/computer.js";
import { IoTester } from "../../../plant/io-test/tester.js";
import { LiveView } from "../../../plant/live-view.js";
import { SoftController } from "../../../roles/controller/controller.js";
import { controllerSettings } from "../../../roles/controller/options.js";
import type { Device } from "../../../roles/device/api.js";
import { servePage } from "../../services/services.js";
import type { WebSettings } from "../../web/access.js";
import { print } from "../output.js";
import { runUntil } from "../running.js";
import { startCabinet } from "./cabinet.js";
import { Cabling } from "./cabling.js";
import { startSurroundings } from "./plant.js";
import { CONTROLLER_IP, DEVICE_IP, startOven, WATCHDOG_CYCLES } from "./story.js";

const SLOTS = { 1: "process", 2: "dio-8", 3: "ai-4", 4: "ao-4", 5: "di-8" };
const OVERHEATING = { errorType: 5, channel: 0, severity: "maintenance-demanded" } as const;
const HOT = 150;

/** Its digital outputs are wired to its inputs, its analog inputs drift, and it complains when it is hot. */
function enliven(device: Device): () => void {
  const oven = device.slot(1);
  let tick = 0;
  return every(systemClock, 100, "demo", () => {
    tick++;
    device.slot(2).input.write(device.slot(2).output.read());
    for (const channel of [0, 1, 2, 3])
      device.slot(3).input.set(`Input ${channel}`, Math.round(13_824 + 9000 * Math.sin(tick / 40 + channel)));
    device.slot(5).input.write(Buffer.of((tick >> 2) & 255));
    const hot = Number(oven.input.get("Temperature")) > HOT;
    oven.input.set("Warning", hot);
    if (hot !== oven.diagnoses.length > 0) oven[hot ? "addDiagnosis" : "removeDiagnosis"](OVERHEATING);
  });
}

export async function showPage(
  web: WebSettings,
  { json, seconds }: { json?: boolean; seconds?: number },
  stopped: AbortSignal,
): Promise<void> {
  const wire = new MemoryWire(systemClock);
  const cabling = new Cabling(wire);
  const hosts = { computer: cabling.station(1), oven: cabling.station(1), cabinet: cabling.station(2) };
  const context = createContext(hosts.computer);
  listenForNeighbours(context);
  const controller = new SoftController(
    context,
    checked(controllerSettings, { name: "demo-controller", ip: CONTROLLER_IP }),
  );
  const device = await startOven(hosts.oven, { name: "oven", slots: SLOTS, snmp: true });
  const stop = enliven(device);
  const others: { close(): unknown }[] = [];
  try {
    others.push(await startCabinet(hosts.cabinet, "192.168.0.60/24"));
    await startSurroundings(cabling, hosts, others);
    const { output } = (
      await controller.add({ name: "oven", ip: DEVICE_IP, slots: SLOTS, cycle: "8ms", watchdog: WATCHDOG_CYCLES })
    ).slot(1);
    output.set("Enable", true);
    output.set("Setpoint", 120);
    const view = LiveView.ofController(controller);
    view.ioTester = new IoTester(() => cabling.station(1), context);
    const server = await servePage(view, web);
    print(json, { step: "page", url: server.url }, () => [
      "A PROFINET controller runs an oven in a small plant, on the in-memory wire.",
      `Open ${server.url} and try a setpoint above ${HOT}. Ctrl-C ends the demo.`,
    ]);
    await runUntil(stopped, seconds);
    await server.close();
  } finally {
    stop();
    await controller.close();
    for (const one of [device, ...others]) await one.close();
  }
}
