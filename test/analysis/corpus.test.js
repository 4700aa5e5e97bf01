import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Analyzer } from "../../src/analysis/analyzer.js";
import { Decoder } from "../../src/analysis/decoder.js";
import { readCapture } from "../../src/capture/reader.js";
import { frameLine } from "../../src/cli/frame-line.js";
import { corpusCapture, corpusGsdml, fixture, tempFile } from "../support/files.js";
import { PROFINET, profinet, Program } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { tshark } from "../support/tshark.js";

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
        lines.filter(({ problem }) => problem),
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
    for (const { frameId, from, frames, intervalUs } of streams) {
      const rows = tshark(
        ET200SP,
        `pn_rt.frame_id == ${frameId} && eth.dst != ${from}`,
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
      expect(intervalUs.mean).toBeCloseTo(mean, 2);
      expect(intervalUs.deviation).toBeCloseTo(
        Math.sqrt(gaps.reduce((sum, gap) => sum + (gap - mean) ** 2, 0) / (gaps.length - 1)),
        2,
      );
      expect(intervalUs.p99).toBeCloseTo(gaps[Math.ceil(0.99 * gaps.length) - 1], 0);
      expect(intervalUs.max).toBeCloseTo(gaps.at(-1), 2);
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
    expect(stderr).toBe("");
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
