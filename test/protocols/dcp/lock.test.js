import { expect, test } from "vitest";
import { DEVICE, heard, newWorld, STRANGER } from "../../support/world.js";

const OTHER = "02:aa:00:00:00:02";
const GET = { service: 3, selectors: [0x0202] };
const SET = { service: 4, blocks: [{ kind: "name", prefix: 0, value: "taken" }] };

async function rig() {
  const world = newWorld();
  const device = await world.device(DEVICE);
  let xid = 0;
  const answered = async (source, request) => {
    const dcp = { frameId: 0xfefd, type: 0, delayFactor: 0, xid: ++xid, ...request };
    world.send({ source, destination: device.mac, protocol: "dcp", dcp });
    await world.advance(10);
    return world.seen("dcp", device.mac).some((frame) => frame.dcp.xid === xid);
  };
  return { world, device, answered };
}

test("after a Get, others are ignored until three seconds after the holder's last request", async () => {
  const { world, device, answered } = await rig();
  expect([await answered(STRANGER, GET), await answered(OTHER, GET)]).toEqual([true, false]);
  await world.advance(2000);
  expect(await answered(STRANGER, GET)).toBe(true);
  await world.advance(2970);
  expect([await answered(OTHER, SET), device.name]).toEqual([false, "dev"]);
  await world.advance(20);
  expect([await answered(OTHER, SET), device.name, await answered(STRANGER, GET)]).toEqual([true, "taken", false]);
  expect(world.logs.map(({ message }) => message)).toContain(
    `ignoring DCP Get and Set from ${OTHER}, since ${STRANGER} has used them in the last 3 s`,
  );
});

test("Identify is answered all the while", async () => {
  const { answered } = await rig();
  await answered(STRANGER, SET);
  expect(await answered(OTHER, { frameId: 0xfefe, service: 5, blocks: [{ kind: "all" }] })).toBe(true);
});

test("tools and a controller on different computers get through one after the other", async () => {
  const world = newWorld();
  const { mac } = await world.device();
  await world.run(world.dcp().setName(mac, "dev"));
  await world.run(world.dcp().flash(mac));
  expect((await world.run(world.dcp().get(mac))).name).toBe("dev");
  const remote = await world.run(world.controller().add(DEVICE));
  const failures = heard(remote, "failure");
  await world.until(() => remote.connected, 3500);
  expect(failures).toEqual([]);
});
