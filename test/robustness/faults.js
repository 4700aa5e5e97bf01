// One seeded run of both roles through network faults and restarts.
import assert from "node:assert/strict";
import { Random } from "../../dist/base/support/random.js";
import { cyclicIdOffset } from "../../dist/base/wire/peek.js";
import { Bench } from "./bench.js";

const CYCLE_MS = 32;
const HOLD_MS = 3 * CYCLE_MS;
/** Only ever written while it is marked bad. */
const POISON = 0xee;
const DATA_SLOTS = [1, 2];

/** Faults begin at some frame of the start-up, or later, and last for a number of frames. */
function disturbance(random, restart) {
  const [first, length] = [random.below(random.pick([30, 30, 120])), 1 + random.below(random.pick([3, 30, 300]))];
  const rate = () => random.pick([0, 0, 0.05, 0.3]);
  const [loss, duplication, delay, truncation] = [rate(), rate(), rate(), rate()];
  const [partitioned, restartAt] = [random.pick([0, 0, 0, 0x10, 0x20, 0x30]), random.below(3) === 0 ? first : -1];
  let count = -1;
  return (frame) => {
    if (++count === restartAt) restart();
    if (count < first || count >= first + length) return [{ frame }];
    if (frame[10] & partitioned || random.next() < loss) return [];
    const copies = random.next() < duplication ? 2 + random.below(2) : 1;
    return Array.from({ length: copies }, () => ({
      frame: random.next() < truncation ? frame.subarray(0, random.below(frame.length)) : frame,
      delay: random.next() < delay ? random.between(0, random.pick([1, 50, 700])) : 0,
    }));
  };
}

export async function runFaults(seed) {
  const random = new Random(seed);
  const bench = new Bench();
  const { clock, wire } = bench;
  // Enough parameters, at times, that calls need fragments.
  const extra = Array.from({ length: random.pick([1, 1, 14]) }, (_, at) => [
    3 + at,
    { module: "scaled", parameters: { Offset: 7 } },
  ]);
  const slots = { 1: "inout-8", 2: "inout-4", ...Object.fromEntries(extra) };
  const startup = random.pick(["advanced", "legacy"]);
  const [delivered, acknowledged, violations] = [[], [], []];
  let [device, controller, value, alarms, lastFrame, restartDue] = [undefined, undefined, 1, 0, 0, false];

  const fill = (station, direction, byte) =>
    DATA_SLOTS.forEach((slot) => station.slot(slot)[direction].write(Buffer.alloc(slot === 1 ? 8 : 4, byte)));
  const inspect = (station, direction) => () => {
    const parts = DATA_SLOTS.map((slot) => station.slot(slot)[direction]);
    const bytes = new Set(parts.flatMap((part) => (part.valid ? [...part.read()] : [])));
    if (bytes.has(POISON) || bytes.has(0)) violations.push(`${direction} that is invalid showed as valid`);
    if (bytes.size > 1) violations.push(`a torn ${direction} snapshot`);
    if (parts.some((part) => !part.valid && part.read().some(Boolean)))
      violations.push(`invalid ${direction} is not safe`);
  };
  const startDevice = async () => {
    device = await bench.startDevice({ slots });
    fill(device, "input", value);
    device.on("output", inspect(device, "output"));
    device.link.received.subscribe((frame) => cyclicIdOffset(frame) && (lastFrame = clock.now()));
  };
  const startController = async () => {
    controller = await bench.startController({ slots, startup, cycle: CYCLE_MS });
    fill(controller.remote, "output", value);
    controller.remote.on("input", inspect(controller.remote, "input"));
    controller.remote.on("alarm", ({ type, data }) => type === "process" && delivered.push(data.readUInt16BE()));
  };
  const closing = [];
  const restart = async () => {
    const [station, start] = random.pick([
      [device, startDevice],
      [controller, startController],
    ]);
    // A killed station says no goodbye.
    if (random.below(2)) station.link.close();
    closing.push(station.close());
    station.link.close();
    await start();
  };
  const pass = (ms, done = () => false) =>
    clock.advance(ms, () => {
      if (device.slot(1).output.valid && clock.now() - lastFrame > HOLD_MS + 1e-3)
        violations.push("outputs stayed valid past the data hold time");
      return restartDue || done();
    });
  const setValid = (valid) => {
    value = (value % 200) + 1;
    for (const slot of DATA_SLOTS) device.slot(slot).input.valid = valid;
    controller.running = valid;
    fill(device, "input", valid ? value : POISON);
    fill(controller.remote, "output", valid ? value : POISON);
  };
  const plugged = () => device.submodules.some(({ slot }) => slot === 3);
  const actions = [
    () => setValid(true),
    () => setValid(true),
    () => setValid(false),
    () =>
      [++alarms].forEach((id) =>
        device
          .slot(1)
          .processAlarm(Buffer.of(id >> 8, id))
          .then((ok) => ok && acknowledged.push(id)),
      ),
    () => device.slot(2)[random.pick(["addDiagnosis", "removeDiagnosis"])]({ errorType: 1 + random.below(2) }),
    () => (plugged() ? device.pull(3) : device.plug(3)),
    () => controller.remote.readIdentity().catch(() => {}),
  ];

  wire.disturb = disturbance(random, () => (restartDue = true));
  await startDevice();
  await startController();
  for (let step = 0; step < 25; step++) {
    await pass(random.between(0, random.pick([2, 40, 200])));
    if (restartDue || random.below(60) === 0) await ((restartDue = false), restart());
    random.pick(actions)();
  }

  wire.disturb = (frame) => [{ frame }];
  restartDue = false;
  setValid(true);
  if (!plugged()) device.plug(3);
  // Frames that were delayed are faults too, until the last has arrived.
  await pass(700);
  const { remote } = controller;
  const recovered = () =>
    remote.connected &&
    [remote.slot(1).input, device.slot(1).output].every((data) => data.valid && data.read()[0] === value) &&
    device.slot(3).output.valid &&
    remote.slot(3).input.valid &&
    remote.differences.length === 0 &&
    remote.diagnoses.length === device.slot(2).diagnoses.length;
  assert.ok(await pass(30_000, recovered), "the pair did not recover");
  assert.equal(device.slot(3).parameters().Offset, 7, "a module runs without its parameters");
  await clock.run(Promise.all(closing));
  await bench.close(controller, device);
  assert.deepEqual([...new Set(violations)], []);
  assert.equal(new Set(delivered).size, delivered.length, "an alarm was delivered twice");
  assert.deepEqual(
    acknowledged.filter((id) => !delivered.includes(id)),
    [],
    "an acknowledged alarm was not delivered",
  );
  return { acknowledged: acknowledged.length, restarts: closing.length };
}
