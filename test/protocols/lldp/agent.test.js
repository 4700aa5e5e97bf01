import { expect, test } from "vitest";
import { valueOf } from "../../../src/base/wire/schema.js";
import { mauTypeOf } from "../../../src/protocols/lldp/agent.js";
import { lldpFrom } from "../../support/lldp.js";
import { needing } from "../../support/needs.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, heard, newWorld, STRANGER } from "../../support/world.js";

const ids = ({ lldp }) => ["chassis", "port"].map((kind) => valueOf(lldp, kind).id.toString("latin1"));

test("it sends every five seconds, at once after a change, and says goodbye", async () => {
  const world = newWorld();
  const device = await world.device({ mac: "02:00:00:ab:00:00" });
  await world.advance(10_500);
  await world.run(world.dcp().setName(device.mac, "pump"));
  await device.close();
  const frames = world.seen("lldp", device.mac);
  expect(frames.map((frame) => [Math.round(frame.timeMs), ids(frame)[1], valueOf(frame.lldp, "timeToLive")])).toEqual([
    [0, "port-001.02-00-00-AB-00-00", 20],
    [5000, "port-001.02-00-00-AB-00-00", 20],
    [10_000, "port-001.02-00-00-AB-00-00", 20],
    [12_500, "port-001.pump", 20],
    [12_500, "port-001.pump", 0],
  ]);
  expect(ids(frames[0])[0]).toBe("Soft device               PNIO-STANDARD        020000AB0000         1 V  1  0  0");
});

test.each([
  ["legacy", ["dev", "port-001"]],
  ["advanced", [expect.stringMatching(/^Soft device/), "port-001.dev"]],
])("a controller with %s start-up gets its form", async (startup, expected) => {
  const world = newWorld();
  const { device } = await world.pair({}, { startup });
  expect(ids(world.seen("lldp", device.mac).at(-1))).toEqual(expected);
});

test.each([
  ["switch-1", "port-003"],
  ["Some switch, type 4", "port-003.switch-1"],
])("the neighbour %s, %s gives an alias until it ages", async (chassis, port) => {
  const world = newWorld();
  const device = await world.device();
  const changes = heard(device, "neighbour");
  const dcp = world.dcp();
  const found = async (alias) => (await world.run(dcp.scan({ alias }))).length;
  world.send(lldpFrom(chassis, port, 5));
  expect([await found("port-003.switch-1"), await found("port-004.switch-1")]).toEqual([1, 0]);
  await world.advance(2500);
  expect(device.ports[0].neighbour).toEqual({ station: "switch-1", port: "port-003", mac: STRANGER });
  await world.advance(200);
  expect(await found("port-003.switch-1")).toBe(0);
  expect(changes.map(({ neighbour }) => neighbour?.station)).toEqual(["switch-1", undefined]);
});

test("the neighbour is gone with its goodbye, and with the link", async () => {
  const world = newWorld();
  const device = await world.device();
  for (const leave of [() => world.send(lldpFrom("a", "port-001", 0)), () => device.host.link.setUp(false)]) {
    world.send(lldpFrom("a", "port-001"));
    await world.until(() => device.ports[0].neighbour !== undefined, 1);
    leave();
    await world.until(() => device.ports[0].neighbour === undefined, 1);
  }
});

test("slow, fast and unknown links all have a MAU type", () => {
  const types = [10, 100, 1000, 10_000, undefined].map((speed) => mauTypeOf({ up: true, speed, fullDuplex: true }));
  expect(types).toEqual([11, 16, 30, 30, 16]);
  expect(mauTypeOf({ up: false })).toBe(0);
});

needing("tshark")("Wireshark's view of LLDP", () => {
  test("both forms are well-formed and carry PROFINET's TLVs", async () => {
    const world = newWorld();
    const { device } = await world.pair(DEVICE, { startup: "legacy" });
    expect(complaints(world.frames, "lldp")).toEqual([]);
    const rows = tshark(
      world.frames,
      `lldp && eth.src == ${device.mac}`,
      "lldp.port.id",
      "lldp.mgn.addr.ip4",
      "lldp.profinet.cm_mac_add",
      "lldp.ieee.802_3.pmd_mau_type",
    );
    expect([rows[0], rows.at(-1)]).toEqual(
      ["port-001.dev", "port-001"].map((port) => [port, "10.0.0.2", device.mac, "0x0010"]),
    );
  });
});
