// A heater as an IO device: the controller sends a setpoint, and reads the temperature.
//   sudo node --import tsx examples/device.ts eth0
import { startDevice } from "profinet-io";
import { description } from "./heater.js";

const [networkInterface = "", stateDir] = process.argv.slice(2);
const device = await startDevice({ interface: networkInterface, stateDir, description, slots: { 1: "heater" } });
const { input, output } = device.slot(1);
console.log(`Waiting for a controller as ${device.name || device.mac}`);

device.on("name", ({ name }) => console.log(`My name is now "${name}"`));
device.on("flash", () => console.log("Here I am!"));
device.on("connect", ({ controller, cycleMs }) => console.log(`${controller.name} connected, every ${cycleMs} ms`));
device.on("disconnect", ({ reason }) => console.log(`Disconnected: ${reason}`));
device.on("output", ({ valid, reason }) =>
  console.log(valid ? `Setpoint ${output.get("Setpoint")}` : `Heater off (${reason})`),
);

let temperature = 20;
const timer = setInterval(() => {
  // Invalid outputs read as zero, so the heater turns off by itself when the controller stops or goes away.
  const target = output.get("Enable") ? output.get("Setpoint") : 20;
  temperature += (target - temperature) * 0.2;
  input.set("Temperature", temperature);
}, 100);

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    clearInterval(timer);
    device.close();
  });
}
