import { imitateDrive, openDriveAxis, virtualDriveGsdml } from "../../src/index.js";
import { DEVICE, newWorld } from "./world.js";

export const withTelegram = (number) => ({ 1: { module: "axis", submodules: { 2: `telegram-${number}` } } });

/** A virtual drive and a controller that is connected to it. `remote` are the controller's options for it. */
export async function connectedDrive({
  gsdml = virtualDriveGsdml(),
  slots,
  drive,
  record = false,
  world = newWorld({ record }),
  ...options
} = {}) {
  const device = await world.device({ ...DEVICE, gsdml });
  const virtual = imitateDrive(device, drive);
  const controller = world.controller();
  const remote = await world.run(controller.connect({ ...DEVICE, gsdml, slots, ...options }));
  await world.advance(40);
  return { world, device, virtual, controller, remote, run: (promise) => world.run(promise, 120_000) };
}

/** The same, with its one axis open. `motor` is the virtual drive's side of that. */
export async function openedDrive({ axis: axisOptions, ...options } = {}) {
  const bench = await connectedDrive(options);
  const axis = await bench.run(openDriveAxis(bench.remote, axisOptions));
  return { ...bench, axis, motor: bench.virtual.axis(axis.slot) };
}

export async function turningDrive(rpm = 1500, options = {}) {
  const bench = await openedDrive(options);
  await bench.run(bench.axis.switchOn());
  await bench.run(bench.axis.setSpeed(rpm));
  return bench;
}

/** The virtual drive under a PLC program that writes the bytes itself. */
export async function rawDrive(options) {
  const bench = await connectedDrive(options);
  const { input, output } = bench.remote.slot(1);
  const send = async (control, setpoint = 0, ms = 40) => {
    const data = Buffer.alloc(4);
    data.writeUInt16BE(control);
    data.writeInt16BE(setpoint, 2);
    output.write(data);
    await bench.world.advance(ms);
  };
  return { ...bench, send, input, output, status: () => input.read().readUInt16BE(), motor: bench.virtual.axis() };
}
