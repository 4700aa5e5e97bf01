// The controller's side of an axis.
import fc from "fast-check";
import { expect, test } from "vitest";
import { findDriveAxes, openDriveAxis, openEncoder, virtualDriveGsdml } from "../../../src/index.js";
import { connectedDrive, openedDrive, turningDrive, withTelegram } from "../../support/drive.js";
import { hex } from "../../support/files.js";
import { LONG } from "../../support/needs.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

test.each([
  [1, "047f e000"],
  [2, "047f e000 0000 0000"],
  [3, "047f e000 0000 0000 0000"],
  [20, "047f e000"],
  [352, "047f e000 0000 0000 0000 0000"],
])("telegram %i runs backwards at half the reference speed", async (number, bytes) => {
  const { world, axis, motor, device } = await turningDrive(-1500, { slots: withTelegram(number) });
  await world.advance(500);
  expect([device.slot(1).output.read(), motor.rpm]).toEqual([hex(bytes), -1500]);
  expect(axis.status).toMatchObject({ state: "operation", rpm: -1500, text: "in operation, speed in tolerance" });
});

test.each([
  ["ramp", "047e 0000", "ready"],
  ["quick", "047a 0000", "inhibited"],
  ["coast", "047c 0000", "inhibited"],
])("a %s stop resolves at standstill, and a weaker one does not lift it", async (kind, bytes, state) => {
  const { world, run, axis, motor, device } = await turningDrive();
  const stopping = axis.stop(kind);
  await expect(axis.switchOn()).rejects.toThrow("is still stopping");
  await run(Promise.all([stopping, axis.stop()]));
  expect(motor.rpm).toBeLessThan(8);
  expect([device.slot(1).output.read(), axis.status.state]).toEqual([hex(bytes), state]);
  await run(axis.switchOn());
  await world.advance(500);
  expect([motor.state, motor.rpm]).toEqual(["operation", 0]);
});

test("speeds are clamped and never wrapped, and what is no number is refused", async () => {
  const { world, run, axis, remote } = await turningDrive();
  for (const rpm of [NaN, Infinity, "100", undefined, null])
    await expect(axis.setSpeed(rpm)).rejects.toThrow("must be a number of rpm");
  expect(axis.setpointRpm).toBe(1500);
  const setpoints = [];
  for (const rpm of [6000, 6001, 1e300, -6000, -1e300]) {
    await run(axis.setSpeed(rpm, { wait: false }));
    setpoints.push(remote.slot(1).output.read().readInt16BE(2));
  }
  expect(setpoints).toEqual([0x7fff, 0x7fff, 0x7fff, -0x7fff, -0x7fff]);
  expect(world.logs.some(({ message }) => message.includes("is clamped"))).toBe(true);
});

test("the reference speed is read again before each start, and a given one that is too low starts no motor", async () => {
  const { world, run, axis, motor, remote } = await turningDrive(600, { drive: { referenceRpm: 1200 } });
  await expect(axis.writeParameters([{ number: 2000, value: 100 }])).rejects.toThrow("would change its speed");
  await run(axis.stop());
  motor.settings.referenceRpm = 2400;
  await run(axis.switchOn());
  await run(axis.setSpeed(600, { toleranceRpm: 0.1 }));
  expect(motor.rpm).toBeCloseTo(600, 0);
  await run(axis.close());
  const tooLow = await run(openDriveAxis(remote, { referenceRpm: 1200 }));
  expect(world.logs.at(-1).message).toMatch(/parameter 2000 says 2400.* 2 times as fast/);
  await expect(run(tooLow.switchOn())).rejects.toThrow(/2 times as fast.*Give the drive's value, or none/);
  expect(motor.state).toBe("ready");
  await run(tooLow.close());
  await run((await run(openDriveAxis(remote, { referenceRpm: 2390 }))).switchOn());
});

test("a command that is aborted or times out stops the motor, and one that is replaced does not", async () => {
  const { world, run, axis, motor } = await turningDrive(300, { drive: { maxRpm: 1000 } });
  const replaced = axis.setSpeed(900);
  await run(axis.setSpeed(600));
  await expect(replaced).rejects.toThrow("another command has taken the place");
  await expect(run(axis.setSpeed(2000))).rejects.toThrow(
    /waiting for the axis in slot 1 of dev to reach 2000 rpm. It says: in operation, speed in tolerance, speed 33.33 %. Its own limit/,
  );
  await world.until(() => motor.state === "ready");
  await run(axis.switchOn());
  const abort = new AbortController();
  world.clock.after(100, "abort", () => abort.abort(new Error("enough")));
  await expect(run(axis.setSpeed(900, { signal: abort.signal }))).rejects.toThrow("enough");
  await world.until(() => motor.state === "ready");
});

test("a reference speed like 3.000 is refused as text, and 3.125 is taken as a number", async () => {
  const { run, remote } = await connectedDrive();
  await expect(openDriveAxis(remote, { referenceRpm: "3.000" })).rejects.toThrow(
    'referenceRpm: "3.000" may mean two speeds. Write 3000 or 3.00',
  );
  expect((await run(openDriveAxis(remote, { referenceRpm: 3.125 }))).referenceRpm).toBe(3.125);
});

test("a long ramp is waited for", async () => {
  const { motor } = await turningDrive(3000, { drive: { rampUp: "15s" }, cycle: "64ms" });
  expect(motor.rpm).toBeGreaterThan(2950);
});

/** A drive that is only a status word, which `answer` makes of the control word. */
async function scriptedDrive(answer, options = {}) {
  const world = newWorld({ record: false });
  const gsdml = virtualDriveGsdml();
  const { device, remote, controller } = await world.pair({ gsdml }, { gsdml, ...options });
  device.on("output", ({ submodule, data }) => submodule.input.set("ZSW1", answer(data.readUInt16BE())));
  const axis = await world.run(openDriveAxis(remote, { referenceRpm: 3000 }));
  return { world, device, remote, controller, axis };
}

test.each([
  [() => 0x0070, "be ready for switching on. It says: switching on inhibited, no control requested.*local mode"],
  [() => 0x0260, "be ready for switching on. .*another source of the coast stop"],
  [() => 0x0250, "be ready for switching on. .*another source of the quick stop"],
  [(control) => (control & 1 ? 0x0233 : 0x0231), "go into operation. It says: switched on.*its own enable"],
])("a start that times out says what the drive waits for, and takes the On back (%#)", async (answer, words) => {
  const { world, axis, remote } = await scriptedDrive(answer);
  await expect(world.run(axis.switchOn({ timeout: 300 }))).rejects.toThrow(new RegExp(words));
  expect(remote.slot(1).output.read()).toEqual(hex("047e 0000"));
});

test("a hung program's On is gone before its outputs are good again", async () => {
  const { world, axis, remote, controller } = await scriptedDrive((control) => (control & 1 ? 0x0237 : 0x0231));
  await world.run(axis.switchOn());
  const interruptions = heard(axis, "interrupted");
  const { engine } = remote.network.cyclic;
  const [showLife, now] = [engine.showLife.bind(engine), world.clock.now.bind(world.clock)];
  const sentAtRecovery = [];
  engine.showLife = () => (sentAtRecovery.push(remote.slot(1).output.get("STW1")), showLife());
  // Only the heartbeat sees the jump, so the connection stays, as it does when the engine's thread keeps it.
  const after = world.clock.after.bind(world.clock);
  controller.context.clock.after = (ms, name, callback, options) => {
    const late = () => {
      world.clock.now = () => now() + 5000;
      sentAtRecovery.length = 0;
      callback();
      world.clock.now = now;
    };
    return after(ms, name, name === "heartbeat" && interruptions.length === 0 ? late : callback, options);
  };
  await world.until(() => interruptions.length > 0);
  expect([interruptions, sentAtRecovery[0]]).toEqual([[{ reason: "the program has hung" }], 0x047e]);
});

/** Calls `use` as the first thing after a hang, before the controller's timers and inputs have had their turn. */
function afterHang({ clock }, use) {
  const now = clock.now.bind(clock);
  clock.now = () => now() + 5000;
  try {
    return use();
  } finally {
    clock.now = now;
  }
}

test("right after a hang, the old status is not shown, and no command is taken for done", async () => {
  const { world, run, axis, motor } = await turningDrive();
  const [status, ...commands] = afterHang(world, () => [
    axis.status,
    axis.switchOn(),
    axis.setSpeed(9, { wait: false }),
  ]);
  expect(status).toBeUndefined();
  for (const command of commands) await expect(command).rejects.toThrow("takes no command: the program has hung");
  await run(afterHang(world, () => axis.close()));
  expect(motor.state).toBe("ready");
});

test("a stall is said to have marked data bad only where there was a connection", async () => {
  const { world, remote } = await connectedDrive();
  const { clock } = world;
  const stall = async () => {
    const after = clock.after.bind(clock);
    clock.after = (ms, name, beat, more) =>
      after(ms, name, name === "heartbeat" ? () => ((clock.after = after), afterHang(world, beat)) : beat, more);
    await world.advance(7000);
    return world.logs.splice(0).filter(({ message }) => message.includes("marked bad")).length;
  };
  expect(await stall()).toBeGreaterThan(0);
  await world.run(remote.close());
  await world.advance(1000);
  expect(await stall()).toBe(0);
});

test("a call that is refused at once leaves the motor as it is", async () => {
  const { world, axis, motor } = await turningDrive();
  await expect(axis.setSpeed(NaN)).rejects.toThrow("must be a number");
  await world.advance(500);
  expect(motor.rpm).toBe(1500);
});

test("a fault ends the command, and acknowledging starts nothing", async () => {
  const { world, run, axis, motor } = await turningDrive(300, { slots: withTelegram(352) });
  const speeding = axis.setSpeed(3000);
  const removeCause = motor.injectFault(7011, { lasting: true });
  await expect(run(speeding)).rejects.toThrow(/is switched off, since it has a fault: .*fault code 7011/);
  await expect(axis.switchOn()).rejects.toThrow("has a fault to be acknowledged first");
  await expect(run(axis.acknowledge({ timeout: 200 }))).rejects.toThrow("waiting for the cause to be removed");
  removeCause();
  await run(axis.acknowledge());
  await world.advance(1000);
  await expect(axis.setSpeed(100)).rejects.toThrow("is not switched on, since it has a fault");
  expect([motor.state, motor.rpm]).toEqual(["ready", 0]);
});

const MISHAPS = {
  fault: ({ motor }) => motor.injectFault(5),
  cable: async ({ world }, ms) => (world.drop(() => true), await world.advance(ms), world.drop(() => false)),
  stop: async ({ world, controller }, ms) => {
    controller.running = false;
    await world.advance(ms);
    controller.running = true;
  },
  pull: async ({ world, device }, ms) => (device.pull(1), await world.advance(ms), device.plug(1)),
  badInputs: async ({ world, device }, ms) => {
    device.slot(1).input.valid = false;
    await world.advance(ms);
    device.slot(1).input.valid = true;
  },
};
const ignored = (promise) => void promise.catch(() => {});
const AFTERWARDS = {
  ...MISHAPS,
  acknowledge: ({ axis }) => ignored(axis.acknowledge({ timeout: 500 })),
  // Without switchOn, these are no new start.
  setpoint: ({ axis }) => ignored(axis.kind === "speed" ? axis.setSpeed(1000) : axis.move(1e6, { velocity: 9000 })),
};
const stepOf = (table) => fc.tuple(fc.constantFrom(...Object.keys(table)), fc.integer({ min: 60, max: 300 }));

test("no sequence of faults and reconnects turns a motor without a new command", async () => {
  const steps = fc.array(stepOf(AFTERWARDS), { maxLength: 6, size: "max" });
  const moment = fc.integer({ min: 0, max: 250 });
  const property = async (telegram, startedMs, first, later) => {
    const bench = await openedDrive({ slots: withTelegram(telegram) });
    const { world, axis, motor, device, remote } = bench;
    ignored(axis.switchOn().then(() => AFTERWARDS.setpoint(bench)));
    await world.advance(startedMs);
    await MISHAPS[first[0]](bench, first[1]);
    await world.advance(40);
    // A drive that starts on the level of the On bit must be as safe as ours, so the wire is watched too.
    const seen = [];
    device.on("output", ({ valid, data }) => valid && data[1] & 1 && seen.push("On"));
    bench.virtual.on("state", ({ state }) => state === "operation" && seen.push(state));
    for (const [name, ms] of later) {
      await AFTERWARDS[name](bench, ms);
      await world.advance(ms);
    }
    await world.until(() => remote.connected && device.slot(1).output.valid && Math.abs(motor.rpm) < 0.01);
    await world.advance(100);
    expect([seen, device.slot(1).output.get("STW1") & 1, motor.powered]).toEqual([[], 0, false]);
    await world.close();
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(1, 111), moment, stepOf(MISHAPS), steps, property), {
    numRuns: LONG ? 600 : 15,
  });
}, 180_000);

test.each([9, 111])("telegram %i homes, moves and jogs", async (number) => {
  const { run, axis, motor } = await openedDrive({ slots: withTelegram(number), drive: { homed: false } });
  const velocity = 20_000;
  await run(axis.switchOn());
  await expect(axis.move(5, { velocity })).rejects.toThrow("is not homed");
  await expect(axis.setSpeed(5)).rejects.toThrow(`has telegram ${number}, which takes no speed`);
  await run(axis.move(3000, { velocity, relative: true }));
  await run(axis.home());
  expect(axis.status).toMatchObject({ homed: true, position: 0 });
  for (const position of [2 ** 31, 0.5, NaN])
    await expect(axis.move(position, { velocity })).rejects.toThrow(/^position/);
  let furthest = 0;
  axis.on("status", (status) => (furthest = Math.min(furthest, status?.position ?? 0)));
  await run(axis.move(-250_000, { velocity, deceleration: 50 }));
  await run(axis.move(1, { velocity, relative: true }));
  expect([axis.status.position, furthest]).toEqual([-249_999, -250_000]);
  await run(Promise.all([axis.jog(1, "1s"), axis.switchOn()]));
  expect(motor.position).toBeCloseTo(-240_000, -3);
  expect(motor.standing).toBe(true);
});

test("a start tells a positioning drive to discard a move that it may have kept", async () => {
  const { run, axis, device } = await openedDrive({ slots: withTelegram(9) });
  const outputs = heard(device, "output");
  await run(axis.switchOn());
  expect(outputs.map(({ data }) => data.readUInt16BE())).toEqual([0x042e, 0x043f]);
});

test("two axes of one device are apart, and each is opened once", async () => {
  const { run, remote, virtual } = await connectedDrive({ slots: { ...withTelegram(9), 3: "axis" } });
  expect(findDriveAxes(remote)).toEqual([
    { slot: 1, subslot: 2, telegram: 9, kind: "position" },
    { slot: 3, subslot: 2, telegram: 1, kind: "speed" },
  ]);
  await expect(openDriveAxis(remote)).rejects.toThrow(
    "the slots 1, 3 each have a PROFIdrive axis. Say which is meant, as --axis or slot",
  );
  await expect(openEncoder(remote)).rejects.toThrow("That is an axis, for openDriveAxis");
  const axes = await run(Promise.all([1, 3].map((slot) => openDriveAxis(remote, { slot }))));
  await expect(openDriveAxis(remote, { slot: 3 })).rejects.toThrow("is open already");
  await run(axes[1].switchOn());
  await run(axes[1].setSpeed(1000));
  expect(await run(Promise.all(axes.map((axis) => axis.readParameter(922))))).toEqual([9, 1]);
  expect(virtual.axes.map(({ state }) => state)).toEqual(["ready", "operation"]);
  await run(axes[1].close());
  expect(virtual.axes.map(({ state }) => state)).toEqual(["ready", "ready"]);
});

test("a device with another telegram, or with none, is refused", async () => {
  const world = newWorld();
  const gsdml = virtualDriveGsdml();
  const { remote, controller } = await world.pair({ gsdml, slots: withTelegram(2) }, { gsdml });
  await expect(openDriveAxis(remote)).rejects.toThrow("does not have the expected telegram");
  const other = { name: "other", ip: DEVICE.ip.replace(".2/", ".3/") };
  await world.device(other);
  await expect(openDriveAxis(await world.run(controller.connect(other)))).rejects.toThrow(
    "no slot has a PROFIdrive axis",
  );
});
