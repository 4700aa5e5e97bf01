import { expect, test } from "vitest";
import { decodeBlocks, encodeBlocks } from "../../../src/base/wire/blocks.js";
import { counterAdvances } from "../../../src/base/wire/cyclic.js";
import { decodeFrame } from "../../../src/base/wire/frame.js";
import { objectUuid, parseObjectUuid } from "../../../src/base/wire/rpc.js";
import { bits, decode, encode, list, sized, struct, text, u16, u32, u8, uuid } from "../../../src/base/wire/schema.js";
import { AbortReason, abortStatus, describeStatus, fieldStatus, Service } from "../../../src/base/wire/status.js";
import { hex } from "../../support/files.js";

test("a layout works in both directions and both byte orders", () => {
  const layout = struct({ flags: bits(u16, { low: 0x3, high: 0x8000 }), names: list(u8, sized(u16, text)), id: uuid });
  const value = {
    flags: { low: 2, high: 1, otherBits: 0x10 },
    names: ["ab", ""],
    id: "01020304-0506-0708-090a-0b0c0d0e0f10",
  };
  const big = hex("8012 02 0002 6162 0000 01020304 0506 0708 090a0b0c0d0e0f10");
  const little = hex("1280 02 0200 6162 0000 04030201 0605 0807 090a0b0c0d0e0f10");
  expect([encode(layout, value), encode(layout, value, true)]).toEqual([big, little]);
  expect([decode(layout, big), decode(layout, little, true)]).toEqual([value, value]);
});

test("a short read names the field, and a huge count fails at once", () => {
  expect(() => decode(struct({ outer: struct({ inner: u32 }) }), hex("0102"))).toThrow(
    "outer.inner: needs 4 bytes, but 2 are left",
  );
  expect(() => decode(list(u32, u8), hex("ffffffff01"))).toThrow("needs 1 bytes");
});

test("unknown blocks, unknown versions and extra bytes survive a round trip", () => {
  const bytes = hex("7777 0004 0100 abcd   0107 0004 0200 8894   0107 0005 0100 8894 ff");
  const blocks = decodeBlocks(bytes);
  expect(blocks).toMatchObject([
    { kind: "unknown", type: 0x7777 },
    { kind: "unknown", version: 0x0200 },
    { port: 34964, trailing: hex("ff") },
  ]);
  expect(encodeBlocks(...blocks)).toEqual(bytes);
});

test("a block's padding counts from its own start", () => {
  const bytes = encodeBlocks(
    { kind: "unknown", type: 1, version: 0x0177, data: hex("aa") },
    { kind: "arServer", stationName: "a" },
  );
  expect(bytes.subarray(7)).toEqual(hex("8106 0008 0100 0001 61 000000"));
});

test("a DCP data length beyond the frame is malformed", () => {
  expect(() => decodeFrame(hex("010ecf000000 020000000001 8892 fefe 0500 00000001 0001 0040 ffff0000"))).toThrow(
    /needs 64 bytes/,
  );
});

test("the object UUID has the device ID before the vendor ID", () => {
  const id = { instance: 0x64, deviceId: 0x010d, vendorId: 0x2a };
  expect(objectUuid(id)).toBe("dea00000-6c97-11d1-8271-0064010d002a");
  expect(parseObjectUuid(objectUuid(id))).toEqual(id);
});

test.each([
  [5, 5, false],
  [5, 6, true],
  [0xffff, 0, true],
  [0, 61440, true],
  [0, 61441, false],
  [6, 5, false],
])("from counter %i, %i advances: %s", (last, next, advances) => expect(counterAdvances(last, next)).toBe(advances));

test("statuses have words", () => {
  expect(describeStatus(fieldStatus(Service.connect, "IOCRBlockReq", "ReductionRatio"))).toBe(
    "IOCRBlockReq has a wrong ReductionRatio (DB 81 02 0B)",
  );
  expect(describeStatus(abortStatus(AbortReason.watchdog))).toMatch(/watchdog.*CF 81 FD 05/);
  expect(describeStatus(abortStatus(0x24))).toMatch(/speed and duplex/);
  for (let reason = 1; reason <= 0x28; reason++)
    expect(describeStatus(abortStatus(reason))).not.toMatch(/unknown status/);
  expect(describeStatus(0xde80ff01)).toBe("a vendor's or unknown status (DE 80 FF 01)");
});
