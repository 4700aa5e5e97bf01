import { zipSync } from "fflate";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { crc32, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readCapture, readFrames } from "../../../src/formats/capture/reader.js";
import { pcapng } from "../../robustness/pcapng.js";
import { fixture, hex, tempFolder } from "../../support/files.js";
import { needing } from "../../support/needs.js";

async function read(bytes, chunk = 7) {
  const frames = [];
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunk) }, (_, at) =>
    bytes.subarray(at * chunk, (at + 1) * chunk),
  );
  const { warnings } = await readFrames(Readable.from(chunks), "x.pcap", (frame) => frames.push(frame));
  return { frames, warnings, content: frames.map(({ data, timeMs }) => [data.toString("hex"), timeMs.toFixed(3)]) };
}

const path = fixture("advanced-start-up.pcap");
const file = readFileSync(path);
const plain = await read(file);
const rewritten = (change, options) =>
  pcapng([plain.frames.map((frame) => ({ ...frame, data: change(frame.data) }))], options);

needing("tshark")("files that Wireshark wrote", () => {
  test.each(["pcap", "nsecpcap", "pcapng"])("%s, packed or not", async (format) => {
    const converted = `${tempFolder()}/converted`;
    execFileSync("editcap", ["-F", format, path, converted]);
    for (const bytes of [readFileSync(converted), gzipSync(readFileSync(converted))])
      expect(await read(bytes, 1)).toMatchObject({ content: plain.content, warnings: [] });
  });

  test("a short snapshot length is a warning", async () => {
    const cut = `${tempFolder()}/cut`;
    execFileSync("editcap", ["-s", "40", path, cut]);
    expect((await read(readFileSync(cut))).warnings).toEqual([expect.stringMatching(/only the start of \d+ frames/)]);
  });
});

test("big-endian pcap with nanoseconds", async () => {
  const { frames } = await read(
    hex(
      "a1b23c4d 00020004 00000000 00000000 0000ffff 00000001" +
        "00000005 00000001 00000001 00000001 aa" +
        "00000006 000001f5 00000001 00000001 bb",
    ),
  );
  expect(frames.map(({ timeMs, data }) => [timeMs, data[0]])).toEqual([
    [0, 0xaa],
    [1000.0005, 0xbb],
  ]);
});

test("pcapng with sections of either byte order, each with its own interfaces", async () => {
  const frames = plain.frames.map((frame, at) => ({ ...frame, tap: at % 2 }));
  const found = await read(
    Buffer.concat([pcapng([frames.slice(0, 4)]), pcapng([frames.slice(4)], { littleEndian: false })]),
  );
  expect(found.content).toEqual(plain.content);
  expect(found.frames.slice(0, 6).map(({ tap }) => tap)).toEqual([0, 1, 0, 1, 2, 3]);
});

test("checksums and outer tags are taken off", async () => {
  const withChecksum = (data) => Buffer.concat([data, Buffer.from(Uint32Array.of(crc32(data)).buffer)]);
  const doubleTagged = (data) =>
    data[12] === 0x81 ? Buffer.concat([data.subarray(0, 12), hex("88a80005"), data.subarray(12)]) : data;
  expect((await read(rewritten((data) => withChecksum(doubleTagged(data))))).content).toEqual(plain.content);
});

test.each([
  [113, (data) => Buffer.concat([hex("0000 0001 0006"), data.subarray(6, 12), hex("0000"), data.subarray(12)])],
  [
    276,
    (data) =>
      Buffer.concat([
        data.subarray(12, 14),
        hex("0000 00000002 0001 00 06"),
        data.subarray(6, 12),
        hex("0000"),
        data.subarray(14),
      ]),
  ],
])("Linux cooked frames of type %i lack only their destination", async (linkType, cook) => {
  const { content } = await read(rewritten(cook, { linkType }));
  expect(content).toEqual(plain.content.map(([data, time]) => ["0".repeat(12) + data.slice(12), time]));
});

test("a file that is cut short or damaged gives what it has", async () => {
  expect(await read(file.subarray(0, -5))).toMatchObject({
    content: plain.content.slice(0, -1),
    warnings: [`x.pcap is cut short after frame ${plain.frames.length - 1}`],
  });
  expect(await read(Buffer.concat([file, Buffer.alloc(40, 0xff)]))).toMatchObject({
    content: plain.content,
    warnings: [expect.stringMatching(/damaged.*claims/)],
  });
  const { frames, warnings } = await read(gzipSync(file).subarray(0, -200));
  expect([frames.length > 5, warnings]).toEqual([true, [expect.stringContaining("cut short")]]);
});

test.each([0, 6])("a zip file of level %i gives its one capture", async (level) => {
  for (const [name, bytes] of [
    ["x/line 1", file],
    ["x.pcap.gz", gzipSync(file)],
  ]) {
    const zip = zipSync(
      { "readme.txt": Buffer.from("From line 1"), [name]: bytes, "__MACOSX/._x.pcap": hex("00051607") },
      { level },
    );
    for (const chunk of [7, 2 ** 16])
      expect(await read(Buffer.from(zip), chunk)).toMatchObject({ content: plain.content, warnings: [] });
  }
});

test("an archive that gives no whole, single capture says why", async () => {
  const zip = (files) => Buffer.from(zipSync(files));
  await expect(read(zip({ "a.pcap": file, "b.pcap": file }))).rejects.toThrow(
    'several captures, "a.pcap" and "b.pcap"',
  );
  await expect(read(zip({ "a.csv": Buffer.from("No.,Time") }))).rejects.toThrow(
    "no pcap or pcapng file. It has: a.csv",
  );
  await expect(read(zip({ "a.pcap": file }).fill(1, 6, 7))).rejects.toThrow("has a password");
  await expect(read(Buffer.concat([hex("377abcaf271c"), file]))).rejects.toThrow("packed with 7z");
  expect((await read(zip({ "a.pcap": file }).subarray(0, -200))).warnings).toEqual([
    expect.stringContaining("damaged"),
  ]);
});

test("what is no capture is refused by name", async () => {
  await expect(read(Buffer.alloc(0))).rejects.toThrow("cannot read x.pcap: it is empty");
  await expect(read(Buffer.from("No.,Time,Source,Destination,Protocol\n"))).rejects.toThrow("neither pcap nor pcapng");
  await expect(read(rewritten((data) => data, { linkType: 127 }))).rejects.toThrow("link type 127");
  await expect(readCapture("/nowhere.pcap", () => {})).rejects.toThrow("no such file");
  await expect(readCapture("/tmp", () => {})).rejects.toThrow("it is a folder");
});
