import { expect, test } from "vitest";
import { analyzeCapture, simulate } from "../../../src/index.js";
import { PROTOCOLS, protocolOf } from "../../../src/tools/simulator/protocols.js";
import { readFrames, tempFile } from "../../support/files.js";
import { profinet } from "../../support/namespace.js";
import { longTest, needing } from "../../support/needs.js";
import { cell, recorded, tree } from "../../support/scenarios.js";
import { complaints, tshark } from "../../support/tshark.js";

/** A frame of 1000 bits with its preamble, through three switches and four cables. */
function line(switching, { rates = [], ...more } = {}) {
  const names = ["a", "s1", "s2", "s3", "b"];
  return {
    warmup: "1ms",
    duration: "10ms",
    nodes: Object.fromEntries(
      names.map((name) => [name, name.length === 1 ? { type: "computer" } : { type: "switch", switching }]),
    ),
    links: names.slice(1).map((name, at) => ({ between: [names[at], name], rate: rates[at] })),
    traffic: [{ from: "a", to: "b", bytes: 117, every: "1ms", after: "10us" }],
    ...more,
  };
}
const CUT_THROUGH = { delay: "3us", cutThrough: true };

test.each([
  ["store and forward", { delay: "3us" }, [], 4 * 10 + 3 * 3 + 0.2],
  ["cut-through, which waits for 24 bytes", CUT_THROUGH, [], 10 + 3 * (1.92 + 3) + 0.2],
  [
    "cut-through, which stores where the rate changes",
    CUT_THROUGH,
    [100, 100, 1000, 1000],
    1.92 + 10 + 0.192 + 1 + 9.2,
  ],
])("the delay of %s equals hand calculation", async (_, switching, rates, us) => {
  const [delay] = (await simulate(line(switching, { rates }))).delays;
  expect(delay).toMatchObject({ count: 10, minUs: expect.closeTo(us, 3), maxUs: expect.closeTo(us, 3) });
});

test("a frame that cuts through waits for a busy port, and a station for the last bit", async () => {
  const traffic = [
    { from: "s3", to: "b", bytes: 1242, every: "1ms", priority: 1 },
    { from: "a", to: "b", bytes: 117, every: "1ms", after: "10us", priority: 2 },
    { from: "a", to: "s1", bytes: 117, every: "1ms", after: "500us", priority: 3 },
  ];
  const [, behind, local] = (await simulate(line(CUT_THROUGH, { traffic }))).delays;
  expect(behind.meanUs).toBeCloseTo(3 + 100 + 0.96 + 10.05 - 10, 3);
  expect(local.meanUs).toBeCloseTo(10.05 + 3, 3);
});

test("a line of devices that cut through connects, and is quicker", async () => {
  const [quick, slow] = await Promise.all(
    [true, false].map((cutThrough) => {
      const plant = tree(10, { cycle: "8ms", switching: { delay: "1us", cutThrough } }, 10);
      return simulate({ ...plant, warmup: "300ms", duration: "100ms" });
    }),
  );
  expect([quick.warnings, quick.connections.length]).toEqual([[], 10]);
  expect(quick.delays[0].meanUs).toBeLessThan(0.7 * slow.delays[0].meanUs);
});

test("a link loses its share of frames, which neither arrive nor show in its pcap", async () => {
  const plant = line(undefined, { duration: "1s", events: [{ at: "500ms", link: ["s1", "s2"], loss: 0 }] });
  plant.links[1].loss = "10 %";
  plant.traffic[0].every = "100us";
  const pcap = tempFile("link.pcap", "");
  const { ports, delays } = await simulate(plant, { pcap, link: ["s1", "s2"] });
  const { lost, frames } = ports.find(({ node, to }) => node === "s1" && to === "s2");
  expect(Math.abs(lost - 500)).toBeLessThan(70);
  expect([frames, delays[0].count, readFrames(pcap).length]).toEqual([10_000, 10_000 - lost, 10_000 - lost]);
});

test("a clock that is fast by 500 ppm shortens that node's cycle, and no other", async () => {
  const { streams } = await analyzeCapture(await recorded(cell({ drift: "500ppm" }, { duration: "4s" })));
  expect(streams.map(({ meanUs }) => meanUs).sort()).toEqual([
    expect.closeTo(4000 / 1.0005, 1),
    expect.closeTo(4000, 1),
  ]);
});

test("periodic jitter keeps its beat, in each direction", async () => {
  const jitter = { type: "periodic", mean: "4.1ms", deviation: "100us", phase: "1ms" };
  const outputJitter = { type: "periodic", mean: "3.9ms", phase: "2ms" };
  const { streams } = await analyzeCapture(await recorded(cell({ jitter, outputJitter }, { duration: "4.1s" })));
  expect(streams).toMatchObject([
    { frames: 1000, meanUs: expect.closeTo(4100, 0), deviationUs: expect.closeTo(100, -1.3) },
    { frames: 1051, firstMs: 1, meanUs: expect.closeTo(3900, 1) },
  ]);
});

needing("tshark")("what Wireshark reads", () => {
  test("several links at once, in nanoseconds", async () => {
    const links = [
      ["a", "s1"],
      ["s2", "s1"],
    ];
    const pcap = await recorded(line({ delay: "3.001us" }), { links });
    expect(tshark(pcap, "frame.number < 3", "frame.interface_name", "frame.time_epoch")).toEqual([
      ["a,s1", "0.000010000"],
      ["s1,s2", "0.000023051"],
    ]);
    const one = await recorded(line({ delay: "3.001us" }), { link: links[1], nanoseconds: true });
    expect(readFrames(one)[0].data).toEqual(readFrames(pcap)[1].data);
    expect(tshark(one, "frame.number == 1", "frame.time_epoch")).toEqual([["0.000023051"]]);
  });

  test("traffic of each protocol", async () => {
    const traffic = [{}, { to: "b", bytes: 200 }].flatMap((more) =>
      PROTOCOLS.map((protocol) => ({ from: "a", protocol, every: "1s", phase: "1us", priority: 0, ...more })),
    );
    const pcap = await recorded(line(undefined, { traffic }));
    expect(readFrames(pcap).map(({ data }) => protocolOf(data))).toEqual([...PROTOCOLS, ...PROTOCOLS]);
    expect(complaints(pcap, "!pn_rt.cycle_counter")).toEqual([]);
    const layers = ["pn_rt", "pn_io", "pn_dcp", "pn_ptcp", "pn_mrp", "lldp", "stp", "arp", "dcerpc", "udp", "data"];
    expect(tshark(pcap, "eth", "frame.protocols").flat()).toEqual(
      [...layers, ...layers].map((layer) => expect.stringContaining(layer)),
    );
  });
});

test("seventy devices at 1 ms all get their frames", async () => {
  const { warnings, connections } = await simulate({
    ...tree(70, { cycle: "1ms" }),
    warmup: "100ms",
    duration: "10ms",
  });
  expect([warnings, connections.length]).toEqual([[], 70]);
});

test("a device whose frames a full queue drops is starved, not connected", async () => {
  const plant = { ...tree(6, { cycle: "1ms" }), warmup: "1.5s", duration: "20ms" };
  plant.nodes.plc.queueFrames = 4;
  const { connections, warnings } = await simulate(plant);
  expect(connections.filter(({ starved }) => starved)).toMatchObject([{ connected: false, marginMs: 0 }]);
  expect(warnings).toEqual([
    "starved of cyclic frames: d5",
    "plc dropped 20 frames toward s0: a queue of 4 (queueFrames) was full",
  ]);
});

longTest("500 devices all connect", { timeout: 300_000 }, async () => {
  const { connections, warnings } = await simulate({ ...tree(500, { cycle: "8ms" }, 10), duration: "100ms" });
  expect([connections.filter(({ connected }) => connected).length, warnings]).toEqual([500, []]);
});

test("--strict fails if a device is lost", async () => {
  const path = tempFile("s.json", JSON.stringify(cell({}, { events: [{ at: "500ms", disconnect: "dev" }] })));
  expect(await profinet("simulate", path, "--strict", "--seconds", "0.4")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("events.0 at 0.500 s has no effect: the simulation ends at 0.400 s"),
  });
  expect(await profinet("simulate", path, "--strict")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("lost: dev"),
  });
});

test("whatever has no effect is warned of", async () => {
  const plant = line(undefined, { events: [{ at: "1ms", connect: "a" }] });
  plant.traffic.push({ from: "a", every: "1ms", after: "1s" }, { from: "b", onReceived: "cyclic" });
  plant.nodes.b.jitter = { type: "normal", deviation: "1us" };
  expect((await simulate(plant)).warnings).toEqual([
    "events.0 at 0.001 s has no effect: the link is up already",
    expect.stringContaining("traffic.1 has no effect"),
    expect.stringContaining("traffic.2 has no effect"),
    expect.stringContaining("nodes.b.jitter has no effect"),
  ]);
});

test("a cycle that cannot be kept is answered with all that can", async () => {
  await expect(simulate(cell({ cycle: "3ms" }))).rejects.toThrow(
    /8 ms, 16 ms, .*512 ms. Another access point can also: 250 µs, 500 µs, 1 ms, 2 ms, 4 ms$/,
  );
  await expect(simulate(cell({ cycle: "3ms", dap: "standard" }))).rejects.toThrow(/512 ms$/);
});
