import { expect, test } from "vitest";
import { decodeBlocks } from "../../../src/base/wire/blocks.js";
import { decodeArguments, PacketType } from "../../../src/base/wire/rpc.js";
import { replay } from "../../../src/formats/capture/replay.js";
import { corpusCapture, corpusGsdml, hex, readFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { complaints, tshark } from "../../support/tshark.js";
import { heard, newWorld, parsed } from "../../support/world.js";

const argumentsOf = (data) =>
  [parsed(data).rpc].map(({ body, littleEndian }) => decodeArguments(body, littleEndian))[0];

needing("shared", "tshark")("recorded requests", () => {
  test("our I&M and alarm frames match p-net's, and its S7-1500 gets the same answers", async () => {
    const world = newWorld();
    const all = readFrames(corpusCapture("s7-1500_p-net_alarms.pcap"));
    // The recording was assembled from frames of several connections, and from two MAC addresses of the PLC.
    const [first, second] = [all[3], all[13]].map(({ data }) => data.toString("hex", 6, 12));
    for (const frame of all) frame.data = hex(frame.data.toString("hex").replaceAll(second, first));
    const mac = parsed(all[0].data).source;
    const device = await world.device({
      mac,
      name: "rt-labs-dev",
      gsdml: corpusGsdml("GSDML-V2.4-RT-Labs-P-Net-Sample-App-20220324.xml"),
    });
    const ends = heard(device, "disconnect");
    let acknowledged;
    device.on("connect", async () => {
      acknowledged = await device.slot(1).processAlarm(hex("01"), { format: 0x10 });
      device.slot(1).addDiagnosis({ channel: 4, direction: "input", errorType: 1, extendedType: 0 });
    });
    // As one connection: the abort comes last, and the read uses its ARUUID.
    const order = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 17, 18, 19, 21, 22, 23, 14, 15, 16];
    const [connect, read] = [all[3], all[13]].map(({ data }) => argumentsOf(data).data);
    connect.copy(read, 8, 8, 24);
    const { pairs } = await world.run(
      replay(
        world.wire,
        mac,
        order.map((number, at) => ({ ...all[number - 1], timeMs: at })),
      ),
    );
    const pair = (number) => pairs.find((one) => one.number === number);

    expect(parsed(pair(3).live).dcp).toEqual(parsed(pair(3).recorded).dcp);
    for (const number of [5, 7, 9, 15]) expect(argumentsOf(pair(number).live).first).toBe(0);
    expect(argumentsOf(pair(9).live).data).toEqual(argumentsOf(pair(9).recorded).data);
    const shapes = (number, side) =>
      decodeBlocks(argumentsOf(pair(number)[side]).data).map((block) => [block.kind, Object.keys(block), block.index]);
    for (const number of [5, 7, 10, 15]) expect(shapes(number, "live")).toEqual(shapes(number, "recorded"));
    expect(argumentsOf(pair(15).live).data.length).toBe(argumentsOf(pair(15).recorded).data.length);

    const [process, diagnosis] = [17, 21].map((number) =>
      ["live", "recorded"].map((side) => parsed(pair(number)[side])),
    );
    // Each station chooses its own reference, and p-net states the channel's width.
    diagnosis[1].alarm.data[31] = 0;
    for (const [live, recorded] of [process, diagnosis])
      expect({ ...live, alarm: { ...live.alarm, sourceReference: 0 } }).toEqual(recorded);
    const acks = world
      .seen("alarm", mac)
      .filter(({ alarm }) => alarm.pdu.type === 3)
      .map(({ alarm }) => ({ ...alarm, sourceReference: 0 }));
    expect(acks).toEqual([20, 24].map((number) => parsed(all[number - 1].data).alarm));
    expect([acknowledged, ends.map(({ status }) => status)]).toEqual([true, [0xcf81fd11]]);
  });

  test("every read in record-reads.pcapng gets a reply that Wireshark dissects cleanly", async () => {
    const requests = readFrames(corpusCapture("record-reads.pcapng")).filter(
      ({ data }) => parsed(data).rpc.type === PacketType.request,
    );
    const replies = [];
    for (const request of requests) {
      const world = newWorld();
      const { destination, source, udp, rpc } = parsed(request.data);
      await world.device({
        mac: destination,
        name: "dev",
        ip: `${udp.destinationIp}/8`,
        slots: { 0: { submodules: { 0x8002: "Port 2" } } },
      });
      // A read inside a connection needs that connection, which the recording lacks.
      const controller = world.controller({ mac: source, ip: `${udp.sourceIp}/8` });
      await world.run(
        controller.connect({ name: "dev", ip: `${udp.destinationIp}/8`, neighbours: { 1: "port-009.elsewhere" } }),
      );
      const connect = world.seen("rpc").find((frame) => frame.rpc.operation === 0);
      if (rpc.operation === 2)
        decodeArguments(connect.rpc.body, true).data.copy(argumentsOf(request.data).data, 8, 8, 24);
      world.frames.length = 0;
      world.send({ ...parsed(request.data), udp: { ...udp, destinationPort: 34964 } });
      await world.advance(1);
      replies.push(...world.frames.filter(({ data }) => parsed(data).rpc?.activity === rpc.activity));
    }
    expect(complaints(replies)).toEqual([]);
    expect(tshark(replies, "dcerpc.pkt_type == 2", "pn_io.error_code").flat()).toEqual(requests.map(() => "0x00"));
  });
});
