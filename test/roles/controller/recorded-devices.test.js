import { expect, test } from "vitest";
import { checked } from "../../../src/base/support/validation.js";
import { blocksOf, decodeBlocks } from "../../../src/base/wire/blocks.js";
import { encodeFrame } from "../../../src/base/wire/frame.js";
import { unpackWrites, writeRequest } from "../../../src/base/wire/records.js";
import { decodeArguments, Operation, PacketType, parseObjectUuid } from "../../../src/base/wire/rpc.js";
import { decode } from "../../../src/base/wire/schema.js";
import { replay } from "../../../src/formats/capture/replay.js";
import { expectedSubmodules } from "../../../src/protocols/cyclic/layout.js";
import { connectBlocks, readAgreement } from "../../../src/roles/controller/connect.js";
import { discover, slotChoicesOf } from "../../../src/roles/controller/discover.js";
import { remoteSettings } from "../../../src/roles/controller/options.js";
import { planConnection } from "../../../src/roles/controller/plan.js";
import { corpusCapture, corpusGsdml, readFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { catalogueAt, heard, newWorld, parsed } from "../../support/world.js";

const P_NET = "GSDML-V2.4-RT-Labs-P-Net-Sample-App-20220324.xml";
const dataOf = ({ rpc }) => decodeArguments(rpc.body, rpc.littleEndian).data;
const expectedIn = (blocks) => blocksOf(blocks, "expectedSubmodules").flatMap(({ modules }) => modules);

/** A recorded start-up, and the options that give our controller the same modules. */
function startUp(capture, gsdmlName) {
  const frames = readFrames(corpusCapture(capture)).map((frame) => ({ ...frame, ...parsed(frame.data) }));
  const call = (operation, type = PacketType.request) =>
    frames.find(({ rpc }) => rpc?.operation === operation && rpc.type === type);
  const connect = call(Operation.connect);
  const blocks = decodeBlocks(dataOf(connect));
  const gsdml = corpusGsdml(gsdmlName);
  const discovery = discover(
    catalogueAt(gsdml),
    expectedSubmodules(expectedIn(blocks)).map((one) => ({ ...one, submoduleIdent: one.ident })),
  );
  const options = {
    name: "dev",
    ip: `${connect.udp.destinationIp}/16`,
    gsdml,
    dap: discovery.accessPoint.id,
    slots: slotChoicesOf(discovery),
  };
  return { frames, call, connect, blocks, discovery, options };
}

needing("shared")("recorded devices", () => {
  const CASES = [
    ["s7-1500_et200s.pcap", "GSDML-V2.25-Siemens-ET200S-20140317.xml"],
    ["s7-1500_p-net_alarms.pcap", P_NET],
    ["codesys_p-net.pcap", P_NET],
  ];

  test.each(CASES)("from the GSDML, our Connect and parameters match the PLC's in %s", (capture, gsdml) => {
    const { call, blocks, discovery, options } = startUp(capture, gsdml);
    expect(discovery.notes).toEqual([]);
    const plan = planConnection(catalogueAt(options.gsdml), checked(remoteSettings, options));
    const ours = connectBlocks(plan, {}, {});
    expect(expectedIn(ours)).toEqual(
      expectedIn(blocks).map((module) => ({
        ...module,
        submodules: module.submodules.map((one) => ({ ...one, properties: { io: one.properties.io } })),
      })),
    );
    const frameShapes = (list) =>
      blocksOf(list, "iocrRequest").map(({ dataLength, apis: [{ data, iocs }] }) => [
        dataLength,
        data.length,
        iocs.length,
      ]);
    expect(frameShapes(ours)).toEqual(frameShapes(blocks));
    // The PLC also sets media redundancy and fast start-up, which we do not have.
    const theirs = unpackWrites(decode(writeRequest, dataOf(call(Operation.write))).data).filter(
      ({ header }) => ![0x8051, 0x8052, 0xe050].includes(header.index),
    );
    expect(
      plan.submodules.flatMap(({ slot, subslot, records }) =>
        records.map(({ index, data }) => [slot, subslot, index, data.length]),
      ),
    ).toEqual(theirs.map(({ header: { slot, subslot, index }, data }) => [slot, subslot, index, data.length]));
  });

  test.each(CASES)("our controller starts up on the device's replies in %s", async (capture, gsdml) => {
    const { frames, connect, options } = startUp(capture, gsdml);
    const world = newWorld();
    const [plcMac, deviceMac] = [connect.source, connect.destination];
    // These recordings have neither the search for the device nor its cyclic frames, so a station in its place supplies them.
    world.wire.traffic.subscribe((data) => {
      const { dcp, rpc, cyclic, source } = parsed(data);
      const answer = (payload) => world.wire.send(encodeFrame({ source: deviceMac, destination: plcMac, ...payload }));
      if (dcp?.frameId === 0xfefe) {
        const ip = { ip: connect.udp.destinationIp, netmask: "255.255.0.0", gateway: "0.0.0.0" };
        const blocks = [
          { kind: "deviceId", prefix: 0, value: parseObjectUuid(connect.rpc.object) },
          { kind: "ip", prefix: 1, value: ip },
        ];
        answer({ protocol: "dcp", dcp: { ...dcp, frameId: 0xfeff, type: 1, blocks } });
      }
      if (rpc?.operation === Operation.connect && source === plcMac)
        [input] = blocksOf(decodeBlocks(dataOf({ rpc })), "iocrRequest");
      if (cyclic && source === plcMac)
        answer({
          protocol: "cyclic",
          cyclic: { ...cyclic, frameId: input.frameId, data: Buffer.alloc(input.dataLength, 0x80) },
        });
    });
    let input;
    // One recording has replies ahead of their requests.
    const step = ({ rpc, source }) =>
      rpc.interface.startsWith("dea00002")
        ? 100 + Number(source === plcMac)
        : 2 * rpc.sequence + Number(source !== plcMac);
    const calls = frames.filter(({ rpc }) => rpc && rpc.operation !== Operation.read).sort((a, b) => step(a) - step(b));
    const playing = replay(
      world.wire,
      plcMac,
      calls.map((frame, at) => ({ ...frame, timeMs: at })),
    );
    const remote = await world.controller({ mac: plcMac, ip: `${connect.udp.sourceIp}/16` }).add(options);
    const failures = heard(remote, "failure");
    const { pairs } = await world.run(playing);
    await world.advance(50);
    expect([failures, remote.connected, pairs.map(({ live }) => Boolean(live))]).toEqual([
      [],
      true,
      Array(4).fill(true),
    ]);
  });

  test("every recorded Connect reply gives an agreement", () => {
    const frameIds = [
      "s7-1200_festo.pcap",
      "s7-1200_i-device.pcap",
      "s7-1500_et200sp.pcap",
      "pcworx_versamax.pcapng",
      "pc_simocode.pcapng",
    ].map((name) => {
      const reply = readFrames(corpusCapture(name))
        .map(({ data }) => parsed(data))
        .find(({ rpc }) => rpc?.type === PacketType.response);
      return readAgreement(decodeBlocks(dataOf(reply))).inputFrameId;
    });
    expect(frameIds).toEqual([0x8000, 0x8000, 0x8000, 0xc002, 0xbbf0]);
  });
});
