import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readCapture } from "../../../src/formats/capture/reader.js";
import { frameLine } from "../../../src/frontends/cli/frame-line.js";
import { Analyzer } from "../../../src/tools/analysis/analyzer.js";
import { Decoder } from "../../../src/tools/analysis/decoder.js";
import { corpusCapture, corpusGsdml, fixture, readFrames, tempFile, writeFrames } from "../../support/files.js";
import { eventually, PROFINET, profinet, Program } from "../../support/namespace.js";
import { needing } from "../../support/needs.js";
import { tshark } from "../../support/tshark.js";
import { parsed } from "../../support/world.js";

const ET200SP = corpusCapture("s7-1500_et200sp.pcap");

needing("shared", "tshark")("recordings of real equipment", () => {
  test("every frame decodes, and the counts of frames and Connects are Wireshark's", { timeout: 120_000 }, async () => {
    for (const name of readdirSync(corpusCapture(""))) {
      const path = corpusCapture(name);
      const [decoder, analyzer, lines] = [new Decoder(), new Analyzer(), []];
      await readCapture(path, (frame) => void (analyzer.add(frame), lines.push(decoder.decode(frame))));
      const rows = tshark(
        path,
        "frame",
        "pn_rt.cycle_counter",
        "pn_io.block_type",
        "dcerpc.dg_act_id",
        "dcerpc.dg_seqnum",
      );
      expect(
        lines.map(({ cyclic }) => String(cyclic?.counter ?? "")),
        name,
      ).toEqual(rows.map(([counter]) => counter));
      expect(
        lines.filter(({ error }) => error),
        name,
      ).toEqual([]);
      expect(lines.map(frameLine).join("\n"), name).not.toMatch(/undefined|NaN|\[object/);
      const connects = new Set(
        rows.filter(([, types]) => types.startsWith("0x0101")).map((row) => row.slice(2).join()),
      );
      expect(analyzer.finish().connections, name).toHaveLength(connects.size);
    }
  });

  test("the intervals of an S7-1500 and its ET 200SP are those that Wireshark's times give", async () => {
    const { streams } = (await profinet("analyze", ET200SP, "--json")).json;
    expect(streams).toHaveLength(2);
    for (const { source, destination, frameId, frames, meanUs, deviationUs, p99Us, maxUs } of streams) {
      const rows = tshark(
        ET200SP,
        `pn_rt.frame_id == ${frameId} && eth.src == ${source} && eth.dst == ${destination}`,
        "frame.time_relative",
        "pn_rt.cycle_counter",
      );
      const times = rows.filter(([, counter], at) => counter !== rows[at - 1]?.[1]).map(([time]) => time * 1e6);
      const gaps = times
        .slice(1)
        .map((time, at) => time - times[at])
        .sort((a, b) => a - b);
      const mean = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
      expect(frames).toBe(times.length);
      expect(meanUs).toBeCloseTo(mean, 2);
      expect(deviationUs).toBeCloseTo(
        Math.sqrt(gaps.reduce((sum, gap) => sum + (gap - mean) ** 2, 0) / (gaps.length - 1)),
        2,
      );
      expect(p99Us).toBeCloseTo(gaps[Math.ceil(0.99 * gaps.length) - 1], 0);
      expect(maxUs).toBeCloseTo(gaps.at(-1), 2);
    }
  });

  test("with the GSDML, cyclic data has names, IOPS and IOCS", async () => {
    const { lines, stderr } = await profinet(
      "decode",
      ET200SP,
      "--json",
      "--gsdml",
      corpusGsdml("GSDML-V2.31-Siemens-ET200SP-20150812.xml"),
    );
    const { submodules } = lines.findLast(({ direction }) => direction === "input");
    expect(stderr.replace(/^.*"read \d+ MB.*\n/gm, "")).toBe("");
    expect(submodules).toContainEqual(
      expect.objectContaining({ module: expect.stringContaining("DI"), iops: "good", values: expect.any(Object) }),
    );
    expect(submodules).toContainEqual(expect.objectContaining({ slot: 3, iocs: "good" }));
    expect(
      (await profinet("decode", ET200SP, "--gsdml", corpusGsdml("GSDML-V2.31-ur-UR-20160505.xml"))).stderr,
    ).toContain("is of no use");
  });
});

test("a packed capture on stdin that is cut short", async () => {
  const program = new Program([...PROFINET, "analyze", "-"]);
  program.child.stdin.end(gzipSync(readFileSync(fixture("advanced-start-up.pcap")).subarray(0, -3)));
  expect(await program.ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("advanced start-up"),
    stderr: expect.stringContaining("stdin is cut short"),
  });
});

test("a long read shows its progress on stderr", async () => {
  const bytes = readFileSync(fixture("advanced-start-up.pcap"));
  const program = new Program([...PROFINET, "analyze", "-", "--json"]);
  let sent = 0;
  await eventually(() => {
    program.child.stdin.write(bytes.subarray(sent, ++sent));
    expect(program.stderr).toContain('"msg":"read 0 MB"');
  });
  program.child.stdin.end(bytes.subarray(sent));
  expect((await program.ended).json).toMatchObject({ warnings: [], connections: [{ startup: "advanced" }] });
});

test("a malformed frame has its line, with an error", async () => {
  const frames = readFrames(fixture("advanced-start-up.pcap"));
  const broken = frames.find(({ data }) => parsed(data).rpc);
  broken.data = broken.data.subarray(0, 60);
  const { status, lines } = await profinet("decode", writeFrames(frames), "--json");
  expect([status, lines.length, lines.filter((line) => "error" in line)]).toMatchObject([
    0,
    frames.length,
    [{ number: broken.number, error: expect.stringContaining("UDP length") }],
  ]);
});

test("no output replaces the capture, or a scenario", async () => {
  const path = tempFile("a.pcap", readFileSync(fixture("advanced-start-up.pcap")));
  expect(await profinet("analyze", path, "--html", path)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("also an input"),
  });
  expect(await profinet("analyze", path, "--scenario", tempFile("mine.yaml", "mine"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("exists already"),
  });
});
