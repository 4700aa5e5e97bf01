// A two-axis drive as a shared device. Axis 1 is in slots 1 and 2, axis 2 in slots 3 and 4.
//   sudo node examples/drive/drive.js eth0
import { fileURLToPath } from "node:url";
import { startDevice } from "profinet-io";

const STEP_S = 0.01;
const OVERSPEED = { errorType: 256 };
const gsdml = fileURLToPath(new URL("GSDML-V2.35-profinet_io-Two_axis_drive-20261221-000001.xml", import.meta.url));

const device = await startDevice({ interface: process.argv[2] ?? "", name: "drive", gsdml });
const axes = [1, 3].map((slot) => ({ slot, speed: 0, revolutions: 0, fault: false }));

/** @param {(typeof axes)[number]} axis */
function step(axis) {
  const [status, ...measurements] = device.submodules.filter(({ slot }) => slot === axis.slot);
  const [control, ...trims] = device.submodules.filter(({ slot }) => slot === axis.slot + 1);
  if (!status || !control) return;

  // Without a controller the outputs are zero, so the axis ramps down.
  const run = control.output.get("Run") === true && !axis.fault;
  const setpoint = trims.reduce(
    (sum, { output }) => sum + Number(output.get("Trim")),
    Number(control.output.get("Speed setpoint")),
  );
  const target = run && Number.isFinite(setpoint) ? setpoint : 0;
  const parameters = control.parameters();
  const limit = Number(parameters.Ramp) * STEP_S;
  const change = Math.max(-limit, Math.min(limit, target - axis.speed));
  axis.speed += change;
  axis.revolutions += (axis.speed / 60) * STEP_S;

  if (Math.abs(axis.speed) > Number(parameters["Trip speed"])) axis.fault = true;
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
