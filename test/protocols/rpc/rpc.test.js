import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { sleep } from "../../../src/base/platform/clock.js";
import { encodeFrame } from "../../../src/base/wire/frame.js";
import { encodeRpc, Interface, NIL_UUID, PacketType, Reject } from "../../../src/base/wire/rpc.js";
import { RpcEndpoint } from "../../../src/protocols/rpc/endpoint.js";
import { Rejection } from "../../../src/protocols/rpc/server.js";
import { newWorld, parsed } from "../../support/world.js";

function rig({ littleEndian = true, delay = 0, target = Interface.device, port = 34964 } = {}) {
  const world = newWorld();
  const calls = [];
  const open = (ip, services) => {
    const context = world.context({ ip: `${ip}/24` });
    const endpoint = new RpcEndpoint(context, ip, services);
    context.lifetime.defer(() => endpoint.close());
    return endpoint;
  };
  const reverse = async ({ body, operation }) => {
    if (operation === 99) throw new Rejection(Reject.operation);
    calls.push(body);
    if (delay) await sleep(world.clock, delay);
    return Buffer.from(body).reverse();
  };
  open("10.0.0.2", new Map([[Interface.device, reverse]]));
  const activity = open("10.0.0.1").activity({
    ip: "10.0.0.2",
    port,
    object: NIL_UUID,
    interface: target,
    littleEndian,
  });
  const call = async (body, operation = 3) => (await world.run(activity.call(operation, () => body))).body.reverse();
  return { world, calls, call, activity, packets: () => world.seen("rpc").map(({ rpc }) => rpc) };
}

test.each([true, false])(
  "with little-endian %s, bodies of any size arrive, and no datagram needs IP fragments",
  async (littleEndian) => {
    const { world, call, packets } = rig({ littleEndian });
    for (const size of [0, 1384, 1385, 2768, 65_000]) {
      const body = randomBytes(size);
      expect(await call(body)).toEqual(body);
    }
    expect(packets().every((packet) => packet.littleEndian === littleEndian)).toBe(true);
    expect(Math.max(...world.seen("rpc").map(({ udp }) => udp.data.length))).toBe(1464);
    expect(world.seen("rpc")[0].udp.sourcePort).toBeGreaterThanOrEqual(49152);
  },
);

test("fragments ask for a fack except for the last, and their serial numbers rise", async () => {
  const { call, packets } = rig();
  await call(Buffer.alloc(3000));
  const shape = (type) =>
    packets()
      .filter((packet) => packet.type === type)
      .map(({ fragment, serial, flags }) => [fragment, serial, flags.noFack, flags.lastFragment]);
  for (const type of [PacketType.request, PacketType.response])
    expect(shape(type)).toEqual([
      [0, 0, 0, 0],
      [1, 1, 0, 0],
      [2, 2, 1, 1],
    ]);
  expect(shape(PacketType.fack).map(([fragment]) => fragment)).toEqual([0, 1, 0, 1]);
});

test.each(Array.from({ length: 10 }, (_, at) => at))(
  "a fragmented call runs once though packet %i is lost",
  async (lost) => {
    const { world, call, calls } = rig();
    let count = 0;
    world.drop(({ rpc }) => rpc && count++ === lost, 1);
    const body = randomBytes(3000);
    expect(await call(body)).toEqual(body);
    expect([calls.length, count > lost]).toEqual([1, true]);
  },
);

test("duplicates and late copies never run a call again", async () => {
  const { world, call, calls } = rig();
  world.wire.disturb = (frame) => [{ frame }, { frame }, { frame, delay: 3 }];
  for (const size of [10, 3000, 20]) await call(randomBytes(size));
  await world.advance(100);
  expect(calls.map(({ length }) => length)).toEqual([10, 3000, 20]);
});

test("a client that uses one sequence number for different calls is served", async () => {
  const { world, call, calls } = rig();
  await call(Buffer.from("first"));
  const [request] = world.seen("rpc");
  world.send({ ...request, udp: { ...request.udp, data: encodeRpc({ ...request.rpc, body: Buffer.from("second") }) } });
  await world.advance(1);
  expect(calls.map(String)).toEqual(["first", "second"]);
});

test("a ping gets working while the call runs, and nocall when it was lost", async () => {
  const { world, call, packets, calls } = rig({ delay: 6000 });
  world.drop(({ rpc }) => rpc, 1);
  await call(Buffer.from("slow"));
  expect(
    packets()
      .slice(0, 4)
      .map(({ type }) => type),
  ).toEqual([PacketType.request, PacketType.ping, PacketType.nocall, PacketType.request]);
  expect(packets().filter(({ type }) => type === PacketType.working).length).toBeGreaterThan(3);
  expect(calls).toHaveLength(1);
});

test("replies may come from another port, and later calls follow them there", async () => {
  const { world, call } = rig();
  world.wire.disturb = (data) => {
    const frame = parsed(data);
    const swap = (port) => ({ 34964: 49156, 49156: 34964 })[port] ?? port;
    const udp = frame.rpc && {
      ...frame.udp,
      sourcePort: swap(frame.udp.sourcePort),
      destinationPort: frame.udp.destinationPort === 49156 ? 34964 : frame.udp.destinationPort,
    };
    return [{ frame: udp ? encodeFrame({ ...frame, udp }) : data }];
  };
  for (const text of ["one", "two"]) await call(Buffer.from(text));
  expect(
    world
      .seen("rpc")
      .filter(({ rpc }) => rpc.type === PacketType.request)
      .map(({ udp }) => udp.destinationPort),
  ).toEqual([34964, 49156]);
});

test("silence, a wrong interface, a wrong operation and an oversized body each have their error", async () => {
  await expect(rig({ target: Interface.controller }).call(Buffer.alloc(1))).rejects.toThrow(/0x1c010003/);
  const { world, call } = rig();
  await expect(call(Buffer.alloc(1), 99)).rejects.toThrow(/0x1c010002/);
  await expect(call(Buffer.alloc(70_000))).rejects.toThrow(/0x1c01000b/);
  world.drop(({ rpc }) => rpc);
  await expect(call(Buffer.alloc(1))).rejects.toMatchObject({ code: "timeout" });
});

test("a signal ends a call, also one that waits its turn", async () => {
  const { world, activity } = rig({ delay: 100 });
  const stop = new AbortController();
  const [first, second] = [undefined, stop.signal].map((signal) => activity.call(3, () => Buffer.alloc(1), signal));
  stop.abort(new Error("enough"));
  await expect(second).rejects.toThrow("enough");
  await world.run(first);
});

test("where the endpoint mapper's port is dead, the usual one is tried", async () => {
  const { world, call } = rig({ port: 61986 });
  for (const text of ["one", "two"]) await call(Buffer.from(text));
  expect(
    world
      .seen("rpc")
      .filter(({ rpc }) => rpc.type === PacketType.request)
      .map(({ udp }) => udp.destinationPort),
  ).toEqual([61986, 34964, 34964]);
});
