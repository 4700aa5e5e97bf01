// A Raspberry Pi's pins as a PLC's IO: a lamp on GPIO 17, and a button from GPIO 27 to ground.
// It uses `pinctrl`, which comes with Raspberry Pi OS.    sudo node examples/gpio.js eth0
import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { startDevice } from "profinet-io";

const [LAMP, BUTTON] = ["17", "27"];
const pinctrl = async (/** @type {string[]} */ ...args) => (await promisify(execFile)("pinctrl", args)).stdout;

await pinctrl("set", BUTTON, "ip", "pu");
const device = await startDevice({ interface: process.argv[2] ?? "eth0", name: "pi-1", slots: { 1: "dio-8" } });
const { input, output } = device.slot(1);
let running = true;
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => (running = false));
console.log("Waiting for a controller");

try {
  while (running) {
    // An output that is not valid reads as zero, so the lamp goes out when the PLC stops or the cable is pulled.
    await pinctrl("set", LAMP, "op", output.get("Output 0") ? "dh" : "dl");
    input.set("Input 0", /\| lo/.test(await pinctrl("get", BUTTON)));
    await sleep(20);
  }
} finally {
  await device.close();
  await pinctrl("set", LAMP, "op", "dl");
}
