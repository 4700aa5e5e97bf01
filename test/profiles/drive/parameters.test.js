// Base mode parameter access, each side against bytes that were laid out from the manuals and Wireshark's dissector.
import { expect, test } from "vitest";
import { openDriveAxis, RecordError, virtualDriveGsdml } from "../../../src/index.js";
import { serveParameters } from "../../../src/profiles/drive/virtual/parameter-records.js";
import { connectedDrive, openedDrive } from "../../support/drive.js";
import { hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { complaints, tshark } from "../../support/tshark.js";
import { newWorld } from "../../support/world.js";

/** A drive that answers each request with the next response, under the request's reference. */
async function scripted(...responses) {
  const world = newWorld({ record: false });
  const gsdml = virtualDriveGsdml();
  const { device, remote } = await world.pair({ gsdml }, { gsdml });
  const axis = await world.run(openDriveAxis(remote));
  const requests = [];
  device.handleRecord(0xb02e, {
    write: ({ data }) => void requests.push(data),
    read() {
      const next = responses.length > 0 ? responses.shift() : new RecordError("state");
      if (next instanceof Error) throw next;
      return Buffer.isBuffer(next) ? next : Buffer.concat([requests.at(-1).subarray(0, 1), hex(next)]);
    },
  });
  return { axis, run: world.run, sent: () => requests.map((data) => data.subarray(1)) };
}

test("the worked example of a SINAMICS manual, with a drive that is busy first", async () => {
  const stale = hex("7f 01 01 01 03 01 0000");
  const { axis, run, sent } = await scripted(
    new RecordError("state"),
    new RecordError(0xc3),
    stale,
    "01 01 01 03 01 001f",
  );
  expect(await run(axis.readParameter(2))).toBe(31);
  expect(sent()).toEqual([hex("01 01 01 10 01 0002 0000")]);
});

test("every format is read, with the pad byte after an odd size", async () => {
  const blocks = [
    ["01 01 01 00", true],
    ["02 03 ff807f 00", [-1, -128, 127]],
    ["03 01 8000", -32768],
    ["04 01 fffffffe", -2],
    ["05 01 ff 00", 255],
    ["06 01 ffff", 65535],
    ["07 01 fffffffe", 4294967294],
    ["08 01 3dcccccd", 0.1],
    ["09 03 473100 00", "G1"],
    ["0a 02 0329", hex("0329")],
    ["0f 01 c004000000000000", -2.5],
    ["41 01 80 00", 128],
    ["42 01 8000", 32768],
    ["43 01 80000000", 2 ** 31],
    ["71 01 c000", -0x4000],
    ["72 01 40000000", 0x40000000],
    ["73 01 8001", 0x8001],
    ["44 02 0003 0007", undefined],
  ];
  const { axis, run } = await scripted(`81 01 12 ${blocks.map(([bytes]) => bytes).join("")}`);
  const results = await run(axis.readParameters(blocks.map((_, at) => at + 1)));
  expect(results.map(({ value }) => value)).toEqual(blocks.map(([, value]) => value));
  expect(results.at(-1).error).toEqual({ code: 3, text: "there is no such subindex (error 0x03)" });
});

test("a change has its values after all addresses, learns a format by reading, and names what failed", async () => {
  const { axis, run, sent } = await scripted("01 01 01 08 01 00000000", "82 01 02 40 00 44 01 0011");
  const changes = [
    { number: 10, subindex: 2, value: [1, 2, 3], format: "Unsigned8" },
    { number: 1120, value: "2,5" },
  ];
  await expect(run(axis.writeParameters(changes))).rejects.toThrow(
    "parameter 1120 was not changed: it is not possible in the drive's present state (error 0x11). Changed: 10:2",
  );
  expect(sent()[1]).toEqual(hex("02 01 02 10 03 000a 0002 10 01 0460 0000 05 03 010203 00 08 01 40200000"));
});

test.each([
  ["Unsigned16", 65536],
  ["Unsigned16", -1],
  ["Integer16", 1.5],
  ["Float32", NaN],
  ["Float32", 1e39],
  ["Boolean", 2],
  ["Unsigned32", []],
  ["Unsigned32", Array(58).fill(0)],
])("the %s %o is refused before anything is sent", async (format, value) => {
  const { axis, run, sent } = await scripted();
  const changes = [1, value].map((one) => ({ number: 5, value: one, format }));
  await expect(run(axis.writeParameters(changes))).rejects.toMatchObject({ code: "invalid-argument" });
  expect(sent()).toEqual([]);
});

test("a drive that takes one parameter at a time, or short arrays, is asked that way", async () => {
  const words = (...values) => `01 01 01 06 0${values.length} ${values.map((value) => `000${value}`).join("")}`;
  const { axis, run } = await scripted(
    "81 01 02 44 01 0023",
    words(1),
    "81 01 01 44 01 0015",
    words(2, 3),
    words(4, 5),
  );
  const results = await run(axis.readParameters([1, { number: 2, count: 4 }]));
  expect(results.map(({ value }) => value)).toEqual([1, [2, 3, 4, 5]]);
});

test.each([
  [["01 01 01 06 05 0001"], "cannot be read"],
  [["01 01 01 33 01 0001"], "the unknown format 0x33"],
  [["01 01 00"], "does not fit"],
  [["02 01 01"], "is not to the read"],
  [[], "has had no answer for 10 s"],
])("the response %o is an error", async (responses, words) => {
  const { axis, run } = await scripted(...responses);
  await expect(run(axis.readParameter(2))).rejects.toThrow(words);
});

test("the virtual drive answers in the same bytes, through all three records", async () => {
  const { run, remote, world } = await connectedDrive({ drive: { parameterDelay: 20 } });
  const call = async (request, index = 0xb02e, subslot = 1) => {
    const record = { slot: 1, subslot, index };
    await run(remote.writeRecord(record, hex(request)));
    await expect(run(remote.readRecord(record))).rejects.toMatchObject({ status: 0xde80b500 });
    await world.advance(20);
    return run(remote.readRecord(record));
  };
  for (const [request, response, ...where] of [
    ["80 01 01 01 10 01 039a 0000", "80 01 01 01 06 01 0001"],
    ["81 01 07 01 10 00 07d0 0000", "81 01 07 01 08 01 453b8000", 0xb02e, 2],
    ["82 01 01 02 10 02 03c4 0000 10 00 03c5 0000", "82 01 01 02 06 02 ffff 003a 0a 02 0329", 0xb02f],
    ["83 01 07 01 10 01 039a 0000", "83 81 07 01 44 01 0019", 47],
    ["84 02 01 01 10 01 0460 0000 43 01 40200000", "84 02 01 01"],
    ["85 01 01 02 10 01 0460 0000 10 01 0001 0000", "85 81 01 02 08 01 40200000 44 01 0000"],
    ["86 02 01 02 10 01 2329 0000 10 01 039a 0000 06 01 0005 06 01 0002", "86 82 01 02 40 00 44 02 0001 0000"],
    ["87 02 01 01 10 01 07d0 0000 08 01 7fc00000", "87 82 01 01 44 02 0002 0000"],
    ["88 02 01 01 10 01 07d0 0000 06 01 0001", "88 82 01 01 44 01 0005"],
    ["89 02 01 01 10 01 07d0 0000 33 01 0001", "89 82 01 01 44 01 0017"],
    ["8a 01 01 02 10 07 03c4 0000 10 01 039a 0001", "8a 81 01 02 44 02 0003 0006 44 01 0004"],
    ["8b 01 01 01 20 01 039a 0000", "8b 81 01 01 44 01 0009"],
    ["8c 05 01 01 10 01 039a 0000", "8c 85 01 01 44 01 0021"],
  ])
    expect(await call(request, ...where), request).toEqual(hex(response));
  for (const request of ["80", "80 01 01 00", "80 01 01 02 10 01 039a 0000", "80 02 01 01 10 01 0460 0000 08 01 00"])
    await expect(call(request), request).rejects.toMatchObject({ status: 0xdf80b800 });
});

test("a tool's call does not disturb the controller's", async () => {
  const { world, run, remote } = await connectedDrive();
  const record = { api: 0x3a00, slot: 1, subslot: 1, index: 0xb02e };
  const tool = await world.inspector();
  await run(remote.writeRecord(record, hex("01 01 01 01 10 01 039a 0000")));
  await run(tool.write({ ...record, data: hex("02 01 01 01 10 01 03b0 0000") }));
  expect(await run(remote.readRecord(record))).toEqual(hex("01 01 01 01 06 01 0001"));
  expect(await run(tool.read(record))).toEqual(hex("02 01 01 01 06 01 0000"));
});

test("the fault buffer and the identification are decoded, and many parameters take several requests", async () => {
  const { run, axis, motor } = await openedDrive();
  await run(axis.writeParameters([{ number: 9000, value: 11 }]));
  await run(axis.acknowledge());
  for (const code of [22, 33, 22]) motor.injectFault(code);
  const faults = (...codes) => codes.map((code) => ({ number: code, code }));
  expect(await run(axis.readFaults())).toEqual({ active: true, current: faults(22, 33), history: [faults(11)] });
  expect(await run(axis.readIdentification())).toEqual({
    ...{ vendorId: 0xffff, type: 0x3a, version: "1.00", date: "2026-12-21", driveObjects: 1 },
    ...{ profile: 3, profileVersion: "4.1", telegram: 1 },
  });
  const numbers = await run(axis.readParameter({ number: 980, count: 22 }));
  expect(numbers.pop()).toBe(0);
  const results = await run(axis.readParameters([...numbers, ...numbers, ...numbers]));
  expect([results.length, results.filter(({ error }) => error)]).toEqual([63, []]);
});

test("a short fault buffer with only fault numbers is read as far as it goes", async () => {
  const { run, axis, device, virtual } = await openedDrive();
  const table = new Map([[947, { format: "Unsigned16", read: () => [5, 0, 0, 0, 0, 0, 0, 0, 6, 7] }]]);
  serveParameters(device, () => [{ table, axis: virtual.axis() }], 0);
  expect(await run(axis.readFaults())).toEqual({ current: [{ number: 5 }], history: [[{ number: 6 }, { number: 7 }]] });
});

needing("tshark")("Wireshark", () => {
  test("reads the requests and responses as they were meant", async () => {
    const { world, run, axis } = await openedDrive({ record: true });
    await run(axis.readParameters([{ number: 964, subindex: 3, count: 2 }, 7]));
    await run(axis.writeParameters([{ number: 1120, value: 2.5, format: "Float32" }]));
    const fields = [
      "request_id",
      "response_id",
      "number",
      "index",
      "no_of_elems",
      "format",
      "value_w",
      "value_float",
      "error_num",
    ];
    const names = fields.map((field) => `pn_io.profidrive.parameter.${field}`);
    const rows = tshark(world.frames, "pn_io.profidrive.parameter.request_reference > 1", ...names);
    expect(rows.map((row) => row.filter(Boolean).join(" "))).toEqual([
      "0x01 964,7 3,0 2,1",
      "0x81 0x06,0x44 0x07ea,0x0840 0x0000",
      "0x02 1120 0 1 0x08 2.5",
      "0x02",
    ]);
    expect(complaints(world.frames)).toEqual([]);
  });
});
