import { createReadStream, readFileSync } from "node:fs";
import pcapParser from "pcap-parser";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { corpusCapture, readFrames, tempFolder } from "../../support/files.js";
import { profinet, ROOT } from "../../support/namespace.js";
import { longTest, needing } from "../../support/needs.js";
import { ownDraft, recorded } from "../../support/scenarios.js";
import { complaints, tshark } from "../../support/tshark.js";

const example = (name) => `${ROOT}examples/scenarios/${name}.yaml`;
const content = (name) => parse(readFileSync(example(name), "utf8"));

const analyze = async (...args) => (await profinet("analyze", "--json", ...args)).json;
const gapsOf = (times) => times.slice(1).map((time, at) => time - times[at]);

test("two drives: a mean of 1003 µs and a deviation of 304 µs, in two modes", async () => {
  const { streams, stations } = await analyze(await recorded(example("two-drives")));
  const outputs = streams.filter(({ from }) => from === stations.find(({ name }) => name === "plc").mac);
  expect(outputs).toHaveLength(2);
  for (const {
    meanUs,
    deviationUs,
    histogram: { from, width, counts },
  } of outputs) {
    expect(Math.abs(meanUs - 1003)).toBeLessThan(4);
    expect(Math.abs(deviationUs - 304)).toBeLessThan(2);
    const [early, middle, late] = [705, 1003, 1301].map((us) => counts[Math.floor((us - from) / width)]);
    expect(Math.min(early, late)).toBeGreaterThan(100 * Math.max(middle, 1));
  }
});

needing("shared", "tshark")("jitter from a real capture", () => {
  test("has that capture's distribution", async () => {
    const capture = corpusCapture("s7-1500_et200sp.pcap");
    const { from: source, cycleMs } = (await analyze(capture)).streams.find(({ direction }) => direction === "output");
    const nodes = {
      plc: { type: "controller", mac: source, jitter: { type: "sampled", capture, source } },
      dev: { type: "device", cycle: cycleMs, watchdog: 100 },
    };
    const pcap = await recorded({ duration: "40s", nodes, links: [{ between: ["plc", "dev"] }] });
    const [real, model] = [capture, pcap].map((path) =>
      gapsOf(
        tshark(path, `pn_rt.cycle_counter && eth.src == ${source}`, "frame.time_relative").map(([time]) =>
          Math.round(time * 1e6),
        ),
      ),
    );
    const below = (gaps, us) => gaps.filter((gap) => gap <= us).length / gaps.length;
    // Kolmogorov and Smirnov's distance.
    expect(new Set(real).size).toBeGreaterThan(10);
    expect(Math.max(...[...new Set(real)].map((us) => Math.abs(below(real, us) - below(model, us))))).toBeLessThan(
      0.02,
    );
  });
});

needing("tshark")("a simulated link", () => {
  test("is read by Wireshark like a real one, and by pcap-parser", async () => {
    const pcap = await recorded(
      { ...content("switched-plant"), warmup: 0, duration: "1s" },
      { link: ["switch-2", "switch-1"] },
    );
    expect(complaints(pcap)).toEqual([]);
    expect(tshark(pcap, "pn_io.block_type == 0x8112", "frame.number")).toHaveLength(3);
    expect(new Set(tshark(pcap, "lldp", "lldp.port.id").flat())).toEqual(
      new Set(["port-003.switch-1", "port-001.switch-2"]),
    );
    const packets = [];
    await new Promise((resolve) =>
      pcapParser
        .parse(createReadStream(pcap))
        .on("packet", ({ data }) => packets.push(data))
        .on("end", resolve),
    );
    expect(packets).toEqual(readFrames(pcap).map(({ data }) => data));
  });
});

test("the switched plant: as many frames as its source simulated", { timeout: 180_000 }, async () => {
  const { ports, connections } = (await profinet("simulate", example("switched-plant"), "--json")).json;
  const link = ports.filter(({ node, to }) => node === "plc" || to === "plc");
  const [all, cyclic] = ["frames", "cyclicFrames"].map((key) => link[0][key] + link[1][key]);
  expect(Math.abs(cyclic / 968_000 - 1)).toBeLessThan(0.0001);
  const othersMs = [414.269, 2524.466, 1189.247, 999.439, 59_996, 59_996];
  expect(all - cyclic).toBeCloseTo(
    othersMs.reduce((sum, ms) => sum + 319_349 / ms, 0),
    -1,
  );
  expect(connections.map(({ connected, aborts }) => [connected, aborts.length])).toEqual(Array(5).fill([true, 0]));
});

longTest("the switched plant and its draft agree to 10 frames in a million", { timeout: 240_000 }, async () => {
  const { comparison } = await ownDraft(await recorded(example("switched-plant")));
  expect([comparison.matches, comparison.flows.length]).toEqual([true, 6]);
  expect(comparison.differingPerMillion).toBeLessThanOrEqual(10);
});

longTest("the comparison finds a device unplugged at 256 s, and one set to 4 ms", { timeout: 240_000 }, async () => {
  const plant = content("switched-plant");
  plant.nodes["device-1"].cycle = "4ms";
  const pcap = await recorded({
    ...plant,
    seed: 2,
    duration: "260s",
    events: [{ at: "256s", disconnect: "device-3" }],
  });
  const { status, json } = await profinet("analyze", pcap, "--json", "--expect", example("switched-plant"));
  const departures = json.comparison.streams.flatMap(({ from, to, departure }) =>
    departure ? `${from} > ${to}: ${departure.text}` : [],
  );
  expect([status, json.comparison.streams.length]).toEqual([1, 10]);
  expect(departures.sort()).toEqual([
    "device-1 > plc: it departs at 0.000 s, and from there has a frame every 4 ms instead of every 2 ms",
    expect.stringMatching(/^device-3 > plc: it stops at 25(5\.99|6\.00)\d s/),
    "plc > device-1: it departs at 0.000 s, and from there has a frame every 4 ms instead of every 2 ms",
    expect.stringMatching(/^plc > device-3: it stops at 256\.00\d s/),
  ]);
});

test.each([0, "2s"])("a scenario that is drafted from a capture matches it (warm-up %s)", async (warmup) => {
  const pcap = await recorded({ ...content("two-drives"), warmup, duration: "6s" });
  const draft = `${tempFolder()}/draft.yaml`;
  await analyze(pcap, "--scenario", draft);
  expect(parse(readFileSync(draft, "utf8")).nodes).toMatchObject({
    plc: { type: "controller" },
    "drive-1": { type: "device", cycle: "1ms" },
  });
  expect(await profinet("analyze", pcap, "--expect", draft)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/(as expected[^]*){4}/),
  });
});
