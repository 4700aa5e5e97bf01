import fc from "fast-check";
import { expect, test } from "vitest";
import { alarmFrame } from "../../../src/base/wire/alarm.js";
import { alarmLayouts } from "../../../src/base/wire/blocks/alarms.js";
import { connectLayouts } from "../../../src/base/wire/blocks/connect.js";
import { identificationLayouts } from "../../../src/base/wire/blocks/identification.js";
import { optionLayouts } from "../../../src/base/wire/blocks/options.js";
import { portLayouts } from "../../../src/base/wire/blocks/ports.js";
import { recordLayouts } from "../../../src/base/wire/blocks/records.js";
import { stateLayouts } from "../../../src/base/wire/blocks/state.js";
import { cyclicFrame } from "../../../src/base/wire/cyclic.js";
import { items } from "../../../src/base/wire/diagnosis.js";
import { lookupRequest, lookupResponse } from "../../../src/base/wire/endpoint-mapper.js";
import { decodeFrame, encodeFrame } from "../../../src/base/wire/frame.js";
import { packWrites, unpackWrites } from "../../../src/base/wire/records.js";
import { decodeArguments, decodeRpc, encodeArguments, encodeRpc, fackBody } from "../../../src/base/wire/rpc.js";
import { decode, encode, unlessMalformed } from "../../../src/base/wire/schema.js";

const holds = (arbitrary, check, numRuns = 200) => fc.assert(fc.property(arbitrary, check), { seed: 2026, numRuns });
const bytes = (maxLength, minLength = 0) => fc.uint8Array({ minLength, maxLength }).map((array) => Buffer.from(array));
const [u8, u16, u32] = [8, 16, 32].map((bits) => fc.nat(2 ** bits - 1));
const mac = bytes(6, 6).map((raw) => raw.toString("hex").replace(/..(?!$)/g, "$&:"));
const latin1 = (length) => bytes(length).map((raw) => raw.toString("latin1"));
const record = (fields) => fc.record(fields, { noNullPrototype: true });

// Mostly small numbers, so that counts and lengths often fit.
const likelyBytes = fc.array(
  fc.oneof(
    { arbitrary: fc.constant(0), weight: 6 },
    { arbitrary: fc.constant(1), weight: 3 },
    { arbitrary: u8, weight: 1 },
  ),
  { minLength: 160, maxLength: 400 },
);

const layouts = {
  ...alarmLayouts,
  ...connectLayouts,
  ...identificationLayouts,
  ...optionLayouts,
  ...portLayouts,
  ...recordLayouts,
  ...stateLayouts,
};
const codecs = {
  ...Object.fromEntries(Object.entries(layouts).map(([kind, { content }]) => [kind, content])),
  alarmFrame,
  cyclicFrame,
  items,
  lookupRequest,
  fackBody,
};

test.each(Object.entries(codecs))("%s: any bytes are malformed, or a value that survives a round trip", (_, codec) => {
  let decoded = 0;
  holds(
    likelyBytes,
    (array) => {
      const value = unlessMalformed(() => decode(codec, Buffer.from(array)));
      if (!value) return;
      decoded++;
      const again = encode(codec, value);
      expect(JSON.stringify(decode(codec, again))).toBe(JSON.stringify(value));
    },
    120,
  );
  expect(decoded).toBeGreaterThan(0);
});

const settings = record({ ip: fc.ipV4(), netmask: fc.ipV4(), gateway: fc.ipV4() });
const dcpBlock = fc.oneof(
  record({ kind: fc.constantFrom("name", "stationType", "alias"), value: latin1(240), prefix: u16 }),
  record({ kind: fc.constant("ip"), value: settings, prefix: u16 }),
  record({ kind: fc.constant("response"), value: record({ selector: u16, error: u8 }) }),
  record({
    kind: fc.constant("unknown"),
    selector: fc.integer({ min: 0x8000, max: 0xfeff }),
    value: bytes(9),
    prefix: u16,
  }),
);
const identifier = (kind) => record({ kind: fc.constant(kind), value: record({ subtype: u8, id: bytes(255) }) });
const optionalTlv = fc.oneof(
  record({ kind: fc.constant("systemName"), value: latin1(255) }),
  record({ kind: fc.constant("chassisMac"), value: mac }),
  record({
    kind: fc.constant("unknown"),
    selector: fc.oneof(fc.integer({ min: 9, max: 126 }), fc.integer({ min: 0x01000000, max: 0xffffffff })),
    value: bytes(500),
  }),
);

test.each(
  Object.entries({
    dcp: record({
      frameId: fc.constant(0xfefd),
      service: fc.constant(4),
      type: fc.nat(1),
      xid: u32,
      delayFactor: u16,
      blocks: fc.array(dcpBlock, { maxLength: 5 }),
    }),
    lldp: fc
      .tuple(identifier("chassis"), identifier("port"), u16, fc.array(optionalTlv))
      .map(([chassis, port, value, rest]) => [chassis, port, { kind: "timeToLive", value }, ...rest]),
    arp: record({ operation: u16, senderMac: mac, senderIp: fc.ipV4(), targetMac: mac, targetIp: fc.ipV4() }),
    udp: record({
      sourceIp: fc.ipV4(),
      sourcePort: u16,
      destinationIp: fc.ipV4(),
      destinationPort: u16,
      data: bytes(1472),
    }),
    cyclic: record({
      frameId: fc.integer({ min: 0x8000, max: 0xfbff }),
      data: bytes(1440, 40),
      counter: u16,
      dataStatus: u8,
      transferStatus: u8,
    }),
  }),
)("%s frames survive a round trip, with and without a tag", (protocol, payload) => {
  holds(
    record({
      destination: mac,
      source: mac,
      tag: fc.option(u16, { nil: undefined }),
      protocol: fc.constant(protocol),
      [protocol]: payload,
    }),
    (frame) => {
      expect(decodeFrame(encodeFrame(frame))).toEqual(frame);
    },
  );
});

test("RPC packets, their arguments and lookups survive a round trip in both byte orders", () => {
  const flag = fc.nat(1);
  const packet = record({
    ...{
      type: u8,
      flags2: u8,
      littleEndian: fc.boolean(),
      object: fc.uuid(),
      interface: fc.uuid(),
      activity: fc.uuid(),
      serverBoot: u32,
      interfaceVersion: u32,
    },
    ...{
      sequence: u32,
      operation: u16,
      interfaceHint: u16,
      activityHint: u16,
      fragment: u16,
      authentication: u8,
      serial: u16,
      body: bytes(1384),
    },
    flags: record({ lastFragment: flag, fragment: flag, noFack: flag, idempotent: flag }),
  });
  holds(packet, (value) => void expect(decodeRpc(encodeRpc(value))).toEqual(value));
  holds(fc.tuple(record({ first: u32, maximumCount: u32, data: bytes(99) }), fc.boolean()), ([value, order]) => {
    expect(decodeArguments(encodeArguments(value, order), order)).toEqual(value);
  });
  const entry = record({
    object: fc.uuid(),
    towerReference: u32,
    annotation: latin1(64),
    tower: record({ interface: fc.uuid(), major: u16, port: u16, ip: fc.ipV4() }),
  });
  const response = record({
    handle: record({ attributes: u32, id: fc.uuid() }),
    count: u32,
    maxEntries: u32,
    entries: fc.array(entry, { maxLength: 1 }),
    status: u32,
  });
  holds(
    fc.tuple(response, fc.boolean()),
    ([value, order]) => void expect(decode(lookupResponse, encode(lookupResponse, value, order), order)).toEqual(value),
  );
});

test("records of any length survive a MultipleWrite", () => {
  const header = record({
    kind: fc.constant("writeRequest"),
    sequence: u16,
    arUuid: fc.uuid(),
    api: u32,
    slot: u16,
    subslot: u16,
    index: u16,
  });
  holds(
    fc.array(record({ header, data: bytes(11) })),
    (writes) => void expect(unpackWrites(packWrites(writes))).toEqual(writes),
  );
});
