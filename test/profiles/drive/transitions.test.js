// The virtual drive against the state machine as drive manuals give it. Nothing here uses the controller's side.
import { expect, test } from "vitest";
import { imitateDrive, virtualDriveGsdml } from "../../../src/index.js";
import { Axis } from "../../../src/profiles/drive/virtual/axis.js";
import { ModelMotor } from "../../../src/profiles/drive/virtual/motor.js";
import { telegramNumbered } from "../../../src/profiles/drive/wire/telegrams.js";
import { connectedDrive, rawDrive, withTelegram } from "../../support/drive.js";
import { hex } from "../../support/files.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

// The status word & 0x47. A ramp stop and a quick stop look like S3, and are told from it by the motor having power.
const LOOKS = { S1: "40 off", S2: "1 off", S3: "3 off", S4: "7 on", RS: "3 on", QS: "3 on" };
const WAY_TO = {
  S1: [],
  S2: [0x47e],
  S3: [0x47e, 0x477],
  S4: [0x47e, 0x47f],
  RS: [0x47e, 0x47f, 0x47e],
  QS: [0x47e, 0x47f, 0x47b],
};
// Columns are bits 3..0 of the control word. First where it leads at once, then where it ends with the motor at rest.
const TABLE = `
      0000 0001 0010 0011 0100 0101 0110 0111 1000 1001 1010  1011  1100 1101 1110  1111
  S1  S1   S1   S1   S1   S1   S1   S2   S1   S1   S1   S1    S1    S1   S1   S2    S1
  S2  S1   S1   S1   S1   S1   S1   S2   S3   S1   S1   S1    S1    S1   S1   S2    S4
  S3  S1   S1   S1   S1   S1   S1   S2   S3   S1   S1   S1    S1    S1   S1   S2    S4
  S4  S1   S1   S1   S1   S1   S1   S2   S3   S1   S1   QS>S1 QS>S1 S1   S1   RS>S2 S4
  RS  S1   S1   S1   S1   S1   S1   S2   S3   S1   S1   QS>S1 QS>S1 S1   S1   RS>S2 S4
  QS  S1   S1   S1   S1   S1   S1   S2   S1   S1   S1   QS>S1 QS>S1 S1   S1   QS>S2 QS>S1`;
const [columns, ...rows] = TABLE.trim()
  .split("\n")
  .map((line) => line.trim().split(/\s+/));

test.each(rows)("every control word in %s", (from, ...cells) => {
  const found = columns.map((bits) => {
    let powered = false;
    const model = new ModelMotor(30_000);
    const motor = { step: (demand, seconds) => ((powered = demand.powered), model.step(demand, seconds)) };
    const settings = { referenceRpm: 3000, maxRpm: 3000, rampUp: 1, rampDown: 1, quickStop: 0.2 };
    const axis = Object.assign(new Axis(1, settings, motor, {}), { layout: telegramNumbered(1) });
    const hold = (STW1, steps) => {
      axis.command({ STW1, NSOLL_A: 0x2000 });
      for (let step = 0; step < steps; step++) axis.step(0.004);
      return `${(axis.report().ZSW1 & 0x47).toString(16)} ${powered ? "on" : "off"}`;
    };
    for (const word of WAY_TO[from]) hold(word, word === 0x47f ? 200 : 1);
    const word = 0x470 | parseInt(bits, 2);
    return [bits, hold(word, 1), hold(word, 1000)];
  });
  const expected = cells.map((cell, at) => {
    const [now, later = now] = cell.split(">");
    return [columns[at], LOOKS[now], LOOKS[later]];
  });
  expect(found).toEqual(expected);
});

async function running(options) {
  const bench = await rawDrive(options);
  await bench.send(0x47e);
  await bench.send(0x47f, 0x2000, 800);
  return bench;
}

test("the usual start: an On that is set already does nothing, and 0x2000 is half the reference speed", async () => {
  const { send, status, input, motor } = await rawDrive();
  await send(0x47f, 0x2000, 500);
  expect([status() & 0x47, motor.rpm]).toEqual([0x40, 0]);
  await send(0x47e);
  expect(status()).toBe(0x0231);
  await send(0x47f, 0x2000, 270);
  expect(motor.rpm).toBeCloseTo(750, -2);
  await send(0x47f, 0x2000, 800);
  expect([input.read(), motor.rpm]).toEqual([hex("4737 2000"), 1500]);
  await send(0xc7f, 0x2000, 1600);
  expect([input.read(), motor.rpm]).toEqual([hex("0737 e000"), -1500]);
});

test.each([
  ["a ramp stop", 0x47e, 0x30, 500],
  ["a quick stop", 0x47b, 0x10, 100],
  ["a coast stop", 0x47d, 0x20, 1667],
  ["a setpoint that is disabled", 0x43f, 0x30, 500],
  ["a ramp that is forced to zero", 0x46f, 0x30, 50],
  ["a ramp stop beside a frozen ramp", 0x45e, 0x30, 500],
])("%s takes its time", async (_, word, stopBits, ms) => {
  const { world, send, status, motor } = await running();
  const start = world.clock.now();
  await send(word, 0x2000, 24);
  expect(status() & 0x30).toBe(stopBits);
  await world.until(() => motor.rpm < 75);
  expect(Math.abs(world.clock.now() - start - ms * 0.95)).toBeLessThan(50);
});

test("a frozen ramp holds the speed, and data without control by PLC is ignored", async () => {
  const { send, motor } = await running();
  await send(0x45f, 0x4000, 500);
  await send(0x07e, 0, 500);
  expect([motor.state, motor.rpm]).toEqual(["operation", 1500]);
});

test("a fault cuts the power, is a diagnosis, and leaves the drive inhibited when it is acknowledged with On set", async () => {
  const { send, status, motor, remote } = await running();
  await send(0x4ff, 0x2000);
  const removeCause = motor.injectFault(7011, { lasting: true });
  await send(0x4ff, 0x2000);
  expect(remote.diagnoses).toMatchObject([{ api: 0x3a00, slot: 1, text: "The drive has a fault" }]);
  for (const word of [0x47f, 0x4ff]) await send(word, 0x2000);
  removeCause();
  await send(0x4ff, 0x2000);
  expect(status() & 0x4f).toBe(0x48);
  await send(0x47f, 0x2000);
  await send(0x4ff, 0x2000, 2000);
  expect([status() & 0x4f, motor.rpm, remote.diagnoses]).toEqual([0x40, 0, []]);
});

test.each([
  ["bad outputs", ({ output }, good) => (output.valid = good)],
  ["STOP", ({ controller }, good) => (controller.running = good)],
  ["a lost connection", ({ world }, good) => world.drop(() => !good)],
])("after %s it stops, and stays so though the PLC still says On", async (_, set) => {
  const bench = await running();
  bench.device.slot(1).safeOutput = "hold";
  set(bench, false);
  await bench.world.advance(60);
  set(bench, true);
  await bench.world.advance(3000);
  expect([bench.output.read(), bench.status() & 0x47, bench.motor.rpm]).toEqual([hex("047f 2000"), 0x40, 0]);
});

test.each([
  [9, "8000 0000 ffff b1e0 0000 0bb8 4000 4000 0001", "2f37 0000 0000 ffff b1e0"],
  [111, "8100 0000 0000 4000 ffff b1e0 0000 0bb8 4000 4000 0000", "2f37 0000 0004 0000 0000 ffff b1e0"],
])("telegram %i moves on the edge of bit 6, pauses, and arrives", async (number, rest, arrived) => {
  const { world, remote, virtual } = await connectedDrive({ slots: withTelegram(number) });
  const { input, output } = remote.slot(1);
  const send = async (word, ms) => {
    output.write(hex(word + rest));
    await world.advance(ms);
    return input.read().readUInt16BE() & 0x3400;
  };
  await send("043e", 40);
  expect(await send("043f", 40)).toBe(0x2000);
  expect(await send("047f", 200)).toBe(0x1000);
  expect(virtual.axis().rpm).toBeCloseTo(-300, -1);
  expect(await send("041f", 400)).toBe(0x2000);
  expect(await send("043f", 1500)).toBe(0x2400);
  expect(input.read().subarray(0, hex(arrived).length)).toEqual(hex(arrived));
});

test("a program's own motor is handed the ramp, is left without power, and fails safely", async () => {
  const demands = [];
  let rpm = 0;
  const motor = () => ({ step: (demand) => (demands.push(demand), { rpm }) });
  const { world, send, input, device, virtual } = await running({ drive: { motor } });
  rpm = 90_000;
  await send(0x47f, 0x2000);
  expect([demands.at(-1), input.read().readInt16BE(2)]).toEqual([{ powered: true, rpm: 1500 }, 0x7fff]);
  rpm = NaN;
  await send(0x47f, 0x2000);
  expect([demands.at(-1), virtual.axis().faults]).toEqual([{ powered: false, rpm: 0 }, [1]]);
  rpm = 0;
  for (const word of [0x4fe, 0x47f]) await send(word, 0x2000);
  expect(demands.at(-1).powered).toBe(true);
  await world.run(device.close());
  expect(demands.at(-1)).toEqual({ powered: false, rpm: 0 });
});

test("an axis whose module is pulled loses its power", async () => {
  const { world, device, virtual, motor } = await running();
  const states = heard(virtual, "state");
  device.pull(1);
  await world.advance(50);
  expect([virtual.axes, motor.state]).toEqual([[], "inhibited"]);
  device.plug(1);
  await world.advance(3000);
  expect([virtual.axis().rpm, states.map(({ state }) => state)]).toEqual([0, ["inhibited"]]);
});

test("what is no drive, and settings that make no sense, are refused", async () => {
  const world = newWorld();
  const [plain, device] = [await world.device(), await world.device({ ...DEVICE, gsdml: virtualDriveGsdml() })];
  expect(() => imitateDrive(plain)).toThrow("the GSDML describes no PROFIdrive drive");
  for (const referenceRpm of [0, -1, NaN, Infinity])
    expect(() => imitateDrive(device, { referenceRpm })).toThrow(/^referenceRpm: /);
  expect(imitateDrive(device).axes).toMatchObject([{ slot: 1, telegram: 1 }]);
  expect(() => imitateDrive(device)).toThrow("a drive already");
});
