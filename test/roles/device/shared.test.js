import { expect, test } from "vitest";
import { hex } from "../../support/files.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

async function rig(deviceOptions) {
  const world = newWorld();
  const {
    device,
    controller,
    remote: first,
  } = await world.pair(deviceOptions, { slots: { 1: "inout-1", 2: { module: "scaled", parameters: { Offset: 1 } } } });
  const slots = { 2: { module: "scaled", parameters: { Offset: 2 } }, 3: "inout-2" };
  const second = await world.run(
    world.controller({ ip: "10.0.0.3/24" }).connect({ ...DEVICE, shared: true, slots, cycle: "16ms" }),
  );
  return { world, device, controller, first, second };
}

test.each([{}, { adopt: true }, { slots: { 1: "inout-1", 2: "scaled", 3: "inout-2" } }])(
  "with %o, each controller has its own submodules, and a conflict is locked",
  async (options) => {
    const { world, device, first, second } = await rig(options);
    first.slot(1).output.write(hex("11"));
    first.slot(2).output.write(hex("1212"));
    second.slot(2).output.write(hex("2222"));
    second.slot(3).output.write(hex("2323"));
    await world.advance(50);
    expect([1, 2, 3].map((slot) => device.slot(slot).output.read().toString("hex"))).toEqual(["11", "1212", "2323"]);
    expect([first.differences, second.differences, second.slot(2).input.reason]).toMatchObject([
      [],
      [{ slot: 2, kind: "locked" }],
      "module-difference",
    ]);
    await expect(world.run(second.writeRecord({ slot: 2, subslot: 1, index: 2 }, hex("0100")))).rejects.toMatchObject({
      status: 0xdf80b600,
    });
  },
);

test("losing one controller leaves the other untouched, and hands it the shared submodule", async () => {
  const { world, device, controller, second } = await rig();
  const [alarms, ends, outputs] = [heard(second, "alarm"), heard(second, "disconnect"), heard(device, "output")];
  second.slot(2).output.write(hex("2222"));
  await world.advance(50);
  outputs.length = 0;
  controller.host.link.setUp(false);
  await world.advance(200);
  expect([ends, alarms.map(({ type, slot }) => [type, slot]), second.differences]).toEqual([[], [["released", 2]], []]);
  expect([device.slot(2).output.read(), device.slot(2).parameters().Offset, device.slot(1).output.reason]).toEqual([
    hex("2222"),
    2,
    "disconnected",
  ]);
  expect(outputs.filter(({ submodule }) => submodule.slot === 3)).toEqual([]);
});

test("alarms and the problem bit go to the owner alone", async () => {
  const { world, device, first, second } = await rig();
  device.slot(3).addDiagnosis({ errorType: 1 });
  await world.advance(50);
  const statuses = device.connections.map(
    ({ controller }) =>
      world.seen("cyclic").findLast(({ destination }) => destination === controller.mac).cyclic.dataStatus,
  );
  expect([statuses, first.diagnoses.length, second.diagnoses.length]).toEqual([[0x35, 0x15], 0, 1]);
});

test("a fifth controller is refused", async () => {
  const { world } = await rig();
  const connect = (slot) =>
    world.run(
      world.controller({ ip: `10.0.0.${slot}/24` }).connect({ ...DEVICE, shared: true, slots: { [slot]: "in-1" } }),
    );
  for (const slot of [4, 5]) await connect(slot);
  await expect(connect(6)).rejects.toMatchObject({ status: 0xdb814004 });
});

test.each([{}, { adopt: true }])(
  "a slot that one controller leaves takes the module that the other expects: %o",
  async (options) => {
    const world = newWorld();
    const { device, remote } = await world.pair(options, { slots: { 1: "di-8" } });
    const second = await world.run(
      world.controller({ ip: "10.0.0.3/24" }).connect({ ...DEVICE, shared: true, slots: { 1: "ai-4" } }),
    );
    expect(second.differences).toHaveLength(1);
    await world.run(remote.close());
    await world.until(() => second.slot(1).input.valid);
    expect([second.differences, device.slot(1).input.length]).toEqual([[], 8]);
  },
);
