// Drives the heater of device.ts to 80 degrees. The interface needs an address in the device's subnet.
//   sudo node --import tsx examples/controller.ts eth0 heater 192.168.0.50/24
import { once } from "node:events";
import { startController } from "profinet-io";
import { description } from "./heater.js";

const [networkInterface = "", name = "", ip = ""] = process.argv.slice(2);
const plc = await startController({ interface: networkInterface });
try {
  const heater = await plc.connect({ name, ip, description, slots: { 1: "heater" }, cycle: "16ms", watchdog: 50 });
  const { orderId, serialNumber } = await heater.readIdentity();
  console.log(`Connected to ${orderId}, serial number ${serialNumber}`);

  const { input, output } = heater.slot(1);
  output.set("Setpoint", 80);
  output.set("Enable", true);
  const signal = AbortSignal.timeout(30_000);
  while (input.get("Temperature") < 79) await once(heater, "input", { signal });
  console.log(`Reached ${input.get("Temperature").toFixed(1)} degrees`);
} finally {
  await plc.close();
}
