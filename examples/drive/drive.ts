// A two-axis drive as a shared device. Axis 1 is in slots 1 and 2, axis 2 in slots 3 and 4.
//   sudo node --import tsx examples/drive/drive.ts eth0
import { startDevice } from "profinet-io";
import { description } from "./description.js";

const STEP_S = 0.01;
const OVERSPEED = { errorType: 256 };
const AXIS_SLOTS = [
  [1, 2],
  [3, 4],
] as const;

// Without `slots`, each controller chooses which axis it takes, and that one's pluggable submodules.
const device = await startDevice({ interface: process.argv[2] ?? "", name: "drive", description });
const axes = AXIS_SLOTS.map((slots) => ({ slots, speed: 0, revolutions: 0, fault: false }));
const pluggedIn = (slot: number) => device.submodules.filter((submodule) => submodule.slot === slot);

function step(axis: (typeof axes)[number]): void {
  if (axis.slots.some((slot) => pluggedIn(slot).length === 0)) return;
  const [status, control] = [device.slot(axis.slots[0]), device.slot(axis.slots[1])];
  const [measurements, trims] = [pluggedIn(status.slot).slice(1), pluggedIn(control.slot).slice(1)];

  // Without a controller the outputs are zero, so the axis ramps down.
  const run = control.output.get("Run") && !axis.fault;
  const setpoint = trims.reduce(
    (sum, { output }) => sum + Number(output.get("Trim")),
    control.output.get("Speed setpoint"),
  );
  const target = run && Number.isFinite(setpoint) ? setpoint : 0;
  const parameters = control.parameters();
  const limit = parameters.Ramp * STEP_S;
  const change = Math.max(-limit, Math.min(limit, target - axis.speed));
  axis.speed += change;
  axis.revolutions += (axis.speed / 60) * STEP_S;

  if (Math.abs(axis.speed) > parameters["Trip speed"]) axis.fault = true;
  else if (control.output.get("Acknowledge") && axis.speed === 0) axis.fault = false;
  if (axis.fault) status.addDiagnosis(OVERSPEED);
  else status.removeDiagnosis(OVERSPEED);

  status.input.set("Ready", !axis.fault);
  status.input.set("Running", axis.speed !== 0);
  status.input.set("At speed", run && Math.abs(axis.speed - target) < 0.001);
  status.input.set("Fault", axis.fault);
  status.input.set("Speed", axis.speed);
  for (const { name, input } of measurements) {
    if (name === "Position") input.set("Revolutions", axis.revolutions);
    else input.set("Acceleration", change / STEP_S);
  }
}

const timer = setInterval(() => axes.forEach(step), STEP_S * 1000);
console.log("The drive is ready");
device.on("connect", ({ controller }) => console.log(`${controller.name} connected`));

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    clearInterval(timer);
    device.close();
  });
}
