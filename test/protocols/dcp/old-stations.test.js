import { expect, test } from "vitest";
import { decodeFrame, encodeFrame } from "../../../src/base/wire/frame.js";
import { messagesOf, nameIn } from "../../../src/frontends/mqtt/topics.js";
import { withProblems } from "../../../src/protocols/dcp/station.js";
import { hex } from "../../support/files.js";
import { DEVICE, newWorld, parsed, STRANGER } from "../../support/world.js";

/** Our device never takes such a name, so the wire spells it for it. Its filter minds the case. */
function spelling(world, device, name) {
  const swap = (value) => (value === name ? device.name : value === device.name ? "nobody" : value);
  world.wire.disturb = (data) => {
    const frame = parsed(data);
    if (frame.protocol !== "dcp" || frame.dcp.service === 4) return [{ frame: data }];
    const change = frame.source === device.mac ? () => name : swap;
    const blocks = frame.dcp.blocks?.map((block) =>
      block.kind === "name" ? { ...block, value: change(block.value) } : block,
    );
    return [{ frame: encodeFrame({ ...frame, dcp: { ...frame.dcp, blocks } }) }];
  };
}

function delaying(world, device, delay) {
  world.wire.disturb = (frame) => [
    { frame, delay: parsed(frame).source === device.mac && parsed(frame).dcp ? delay : 0 },
  ];
}

/** A stranger that answers Identify, and nothing else, with these bytes after the header's Xid. */
function answering(world, rest) {
  world.wire.traffic.subscribe((data) => {
    const { dcp, source } = parsed(data);
    if (dcp?.frameId !== 0xfefe) return;
    const head = `${source}${STRANGER} 8892 feff 0501 ${dcp.xid.toString(16).padStart(8, "0")}`.replaceAll(":", "");
    world.wire.send(hex(head + rest));
  });
}

test.each([
  ["Pump-1", "Pump-1"],
  ["Pump-1", "pump-1"],
  ["pump-1", "PUMP-1"],
  ["Förder_band 2:a", "Förder_band 2:a"],
  ["bell\x07", "bell\\u0007"],
  ["pad\0\0", "pad\\u0000\\u0000"],
  ["aabbccddeeff", "aabbccddeeff"],
  ["pump-1", "10.0.0.2/24"],
  ["pump-1", "010.000.000.002"],
])("a station named %j is found as %j", async (name, target) => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  spelling(world, device, name);
  expect(await world.run(world.dcp().get(target))).toMatchObject({ mac: device.mac, name });
});

test.each([
  ["Pump-1", "Pump-1"],
  ["Pump-1", "pump-1"],
  ["pump-1", "Pump-1"],
  ["ET_200S", "ET_200S"],
])("a device named %s connects as %s", async (real, name) => {
  const world = newWorld();
  spelling(world, await world.device(DEVICE), real);
  expect((await world.run(world.controller().connect({ ...DEVICE, name }))).connected).toBe(true);
});

test("a name that differs only in case is a duplicate, and cannot be given", async () => {
  const world = newWorld();
  const [first, second] = [await world.device(DEVICE), await world.device()];
  spelling(world, first, "Pump-1");
  await expect(world.run(world.dcp().setName(second.mac, "pump-1"))).rejects.toThrow(/has the name "Pump-1" already/);
  const stations = ["Pump-1", "pump-1"].map((name) => ({ name, ip: "0.0.0.0" }));
  expect(withProblems(stations).map(({ problems }) => problems)).toEqual([["duplicate-name"], ["duplicate-name"]]);
});

test("a device that stays away makes the controller ask everybody ever more rarely", async () => {
  const world = newWorld();
  await world.run(world.controller().add(DEVICE));
  await world.advance(300_000);
  expect(world.seen("dcp").filter(({ dcp }) => dcp.blocks[0].kind === "all").length).toBeLessThanOrEqual(9);
});

test.each([600, 1500])("a station that answers after %i ms is found by every search", async (delay) => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  delaying(world, device, delay);
  const dcp = world.dcp();
  for (const options of [{}, { name: "dev" }]) expect(await world.run(dcp.scan(options))).toHaveLength(1);
  expect((await world.run(dcp.get("dev"))).mac).toBe(device.mac);
  expect((await world.run(world.controller().connect(DEVICE))).connected).toBe(true);
});

test("a slow replacement is named too", async () => {
  const world = newWorld();
  const device = await world.device();
  delaying(world, device, 600);
  await world.run(world.controller().connect({ ...DEVICE, mac: device.mac }));
  expect(device.name).toBe("dev");
});

const NAME = "0202 0005 0000 616263";
const ADDRESS = (info) => `0102 000e ${info} 0a000009 ffffff00 00000000`;

test.each([
  ["a block that runs past the end", `0000 0014 ${NAME}00 0102 00ff 0001 0a000009`, { name: "abc" }, ["damaged-reply"]],
  ["a length beyond the frame", `0000 0400 ${NAME}00`, { name: "abc" }, ["damaged-reply"]],
  ["an address that is too short", `0000 0014 ${NAME}00 0102 0006 0001 0a000009`, { name: "abc" }, ["damaged-reply"]],
  ["nothing readable", "0000 0004 0202 0009", { name: "" }, ["damaged-reply"]],
  ["no padding", `0000 001b ${NAME} ${ADDRESS("0001")}`, { name: "abc", ip: "10.0.0.9" }, []],
  ["a conflict", `0000 001c ${NAME}00 ${ADDRESS("0081")}`, { ip: "10.0.0.9" }, ["address-conflict"]],
])("a reply with %s is listed", async (_, bytes, fields, problems) => {
  const world = newWorld();
  answering(world, bytes);
  expect(withProblems(await world.run(world.dcp().scan()))).toMatchObject([{ mac: STRANGER, ...fields, problems }]);
});

test("a damaged reply never passes for an unnamed device, and a capture still shows it as malformed", async () => {
  const world = newWorld();
  answering(world, "0000 0004 0202 0009");
  await expect(world.run(world.controller().connect({ ...DEVICE, mac: STRANGER }))).rejects.toThrow(STRANGER);
  expect(world.seen("dcp").filter(({ dcp }) => dcp.service === 4)).toEqual([]);
  const reply = world.frames.find(({ data }) => data.readUInt16BE(14) === 0xfeff);
  expect(() => decodeFrame(reply.data)).toThrow(/needs 9 bytes/);
});

test("a name that no device can be given says so, and stays one level of a topic", async () => {
  const world = newWorld();
  await expect(world.run(world.controller().connect({ ...DEVICE, name: "PLC_1" }))).rejects.toThrow(/Try "plc-1"/);
  const topics = messagesOf({ role: "controller", devices: [{ name: "=A1+B/#", diagnoses: [] }] }).keys();
  expect([...topics]).toEqual(["=A1%2BB%2F%23/connection", "=A1%2BB%2F%23/diagnosis"]);
  expect(nameIn("=A1%2BB%2F%23")).toBe("=A1+B/#");
});
