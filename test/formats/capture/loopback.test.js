// The recordings are of test/live/end-to-end.test.js. `PROFINET_RECORD=1 npm test -- end-to-end` makes them anew.
import { once } from "node:events";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { decodeArguments, Interface, Operation, PacketType } from "../../../src/base/wire/rpc.js";
import { replay } from "../../../src/formats/capture/replay.js";
import { fixture, readFrames, writeFrames } from "../../support/files.js";
import { heard, newWorld, parsed } from "../../support/world.js";

function recording(startup) {
  const frames = readFrames(fixture(`${startup}-start-up.pcap`));
  const connect = frames.map(({ data }) => parsed(data)).find(({ rpc }) => rpc?.interface === Interface.device);
  return { frames, controllerMac: connect.source, deviceMac: connect.destination };
}

/** What a frame says, without the numbers that a station draws at random. */
function content(data) {
  const { dcp, rpc } = parsed(data);
  if (dcp) return { ...dcp, xid: 0 };
  return rpc.interface === Interface.endpointMapper ? rpc.body : decodeArguments(rpc.body, rpc.littleEndian);
}

test.each(["advanced", "legacy"])(
  "a fresh device answers the recorded %s controller with the recorded bytes",
  async (startup) => {
    const world = newWorld();
    const { frames, deviceMac } = recording(startup);
    const device = await world.device({ mac: deviceMac });
    const [outputs, ends] = [heard(device, "output"), heard(device, "disconnect")];
    const { pairs } = await world.run(replay(world.wire, deviceMac, frames));
    expect(pairs.length).toBeGreaterThan(9);
    for (const { number, recorded, live } of pairs) expect(content(live), `frame ${number}`).toEqual(content(recorded));
    expect(outputs.some(({ valid, data }) => valid && data.length === 8 && data.readFloatBE() === 21.5)).toBe(true);
    expect(ends).toMatchObject([{ status: 0xcf81fd0f }]);
  },
);

test.each(["advanced", "legacy"])("a fresh controller runs the recorded %s device", async (startup) => {
  const world = newWorld();
  const { frames, controllerMac } = recording(startup);
  // From the controller's own search, which follows the commissioning tools' frames, to just before its Release.
  const start = frames.findLastIndex(({ data }) => parsed(data).dcp?.frameId === 0xfefe);
  const end = frames.findIndex(({ data }) =>
    [parsed(data).rpc].some((rpc) => rpc?.operation === Operation.release && rpc.type === PacketType.request),
  );
  const playing = replay(world.wire, controllerMac, frames.slice(start, end));
  const controller = world.controller({ mac: controllerMac, ip: "192.168.7.1/24" });
  const remote = await controller.add({
    name: "dev",
    ip: "192.168.7.2/24",
    startup,
    watchdog: 100,
    slots: { 1: "process", 2: "scaled" },
  });
  const { pairs } = await world.run(playing);
  expect(pairs.filter(({ live }) => !live)).toEqual([]);
  expect([remote.connected, remote.slot(1).input.get("Temperature")]).toEqual([true, 21.5]);
});

test("pcap-parser reads the files that we write", async () => {
  const frames = [
    { data: Buffer.alloc(60, 1), timeMs: 1500.25 },
    { data: Buffer.alloc(1518, 2), timeMs: 2000 },
  ];
  const parser = createRequire(import.meta.url)("pcap-parser").parse(writeFrames(frames));
  const packets = heard(parser, "packet");
  await once(parser, "end");
  expect(
    packets.map(({ header, data }) => ({
      data,
      timeMs: header.timestampSeconds * 1e3 + header.timestampMicroseconds / 1e3,
    })),
  ).toEqual(frames);
});
