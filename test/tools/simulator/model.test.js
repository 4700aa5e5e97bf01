import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { Random } from "../../../src/base/support/random.js";
import { analyzeCapture } from "../../../src/index.js";
import { corpusCapture, readFrames, tempFile, tempFolder, writeFrames } from "../../support/files.js";
import { LONG, needing } from "../../support/needs.js";
import { cell, departuresOf, ownDraft, recorded } from "../../support/scenarios.js";

const plant = (device, more) => cell({ cycle: "128ms", ...device }, { duration: "30s", ...more });
const compare = async (pcap, model, options) =>
  (await analyzeCapture(pcap, { expect: tempFile("model.json", JSON.stringify(model)), ...options })).comparison;
const departures = async (real, model = plant()) =>
  departuresOf(await compare(await recorded({ ...real, seed: 9 }), model));
const sending = (...traffic) => plant({}, { traffic: traffic.map((one) => ({ from: "dev", ...one })) });
const unplugged = (from, to) => ({
  events: [{ at: from, disconnect: "dev" }, ...(to ? [{ at: to, connect: "dev" }] : [])],
});

test("a slow cycle and frames that the model lacks are both named, and plotted", async () => {
  const jitter = { type: "normal", mean: "128.74ms", deviation: "17.2us" };
  const pcap = await recorded(plant({ jitter }, { traffic: [{ from: "dev", to: "plc", bytes: 64, every: "10ms" }] }));
  const html = `${tempFolder()}/report.html`;
  const comparison = await compare(pcap, plant(), { html });
  expect(departuresOf(comparison)).toEqual([
    expect.stringMatching(/^cyclic dev > plc: it has a frame every 128\.7[34]\d* ms instead of every 128 ms$/),
    "other dev > plc: it is not in the model, and begins at 0.000 s",
  ]);
  const { difference } = comparison.protocols.find(({ protocol }) => protocol === "other");
  expect([comparison.matches, difference[0], difference.at(-1)]).toEqual([false, 4, 3001]);
  const { fromUs, widthUs, seen, expected } = comparison.streams.find(({ from }) => from === "dev").intervals;
  const peakOf = ({ shares }) => fromUs + widthUs * shares.indexOf(Math.max(...shares));
  expect([peakOf(seen), peakOf(expected)]).toEqual([expect.closeTo(128_740, -2), expect.closeTo(128_000, -2)]);
  expect(readFileSync(html, "utf8")).toMatch(
    /Difference between capture and model[^]*Real against simulated intervals/,
  );
});

const STP = { protocol: "stp", every: "1s" };
const BURSTS = { to: "plc", burst: 40, every: "200ms" };
const RANDOM = { to: "plc", random: { min: "1ms", max: "40ms" } };
const SPORADIC = { protocol: "arp", sporadic: { frames: 20, within: "30s" } };

test.each([
  ["a protocol is missing", plant(), sending(STP), /^stp dev > \(all\): it is missing/],
  ["another protocol has its place", sending({ ...STP, protocol: "arp" }), sending(STP), /^arp .* not in the model/],
  ["it goes the other way", sending({ ...STP, from: "plc" }), sending(STP), /^stp plc .* not in the model/],
  [
    "it is twice as fast",
    sending({ ...STP, every: "500ms" }),
    sending(STP),
    /at 0.000 s.* 500 ms instead of every 1 s$/,
  ],
  ["it stops", sending({ ...STP, until: "10s" }), sending(STP), /it stops at 9.[45]\d+ s$/],
  ["it should stop", sending(STP), sending({ ...STP, until: "10s" }), /it goes on at 9.500 s, where the model stops$/],
  ["it begins late", sending({ ...STP, start: "20s" }), sending(STP), /it begins at 19.9\d+ s instead of 0.500 s$/],
  ["bursts are smaller", sending({ ...BURSTS, burst: 35 }), sending(BURSTS), /^other dev > plc: it departs/],
  ["sporadic frames multiply", sending({ ...STP, protocol: "arp", every: "300ms" }), sending(SPORADIC), /about 20$/],
  ["a device pauses", plant({}, unplugged("10s", "15s")), plant(), /^cyclic dev > plc: it pauses at 9.\d+ s$/],
  ["a clock is off", plant({ drift: 1000 }), plant(), /^cyclic dev > plc: it has a frame every 127.872 ms/],
  [
    "a link loses frames",
    plant({ watchdog: 10 }, { links: [{ between: ["plc", "dev"], loss: "10%" }] }),
    plant(),
    /^cyclic dev > plc: .* instead of every 128 ms, on average$/,
  ],
])("it departs if %s", async (_, real, model, text) => {
  expect(await departures(real, model)).toContainEqual(expect.stringMatching(text));
});

test.each([
  ["other chance", sending(RANDOM, SPORADIC), sending(RANDOM, SPORADIC)],
  ["another phase", sending({ ...BURSTS, after: "77ms" }, STP), sending(BURSTS, { ...STP, after: "600ms" })],
  ["jitter and a good crystal", plant({ drift: -100, jitter: { type: "normal", deviation: "20ms" } }), plant()],
  ["a start-up", plant({}, { warmup: 0 }), plant()],
])("it does not depart for %s", async (_, real, model) => {
  expect(await departures(real, model)).toEqual([]);
});

test("single frames that the model lacks are listed, and depart when there are many", async () => {
  const frames = readFrames(await recorded(plant()));
  const withStrays = (count) => {
    const strays = Array.from({ length: count }, (_, at) => ({ data: Buffer.alloc(60, 2 * at + 6), timeMs: 30_000 }));
    return compare(writeFrames([...frames, ...strays]), plant());
  };
  const few = await withStrays(1);
  expect([few.matches, few.flows.filter(({ note }) => note?.startsWith("not in the model")).length]).toEqual([true, 1]);
  expect(departuresOf(await withStrays(50))).toHaveLength(50);
});

test("a draft has the mean, deviation and phase of every periodic flow", async () => {
  const jitter = { type: "normal", mean: "128.74ms", deviation: "17.2us" };
  const traffic = ["stp", "arp", "dcp"].map((protocol, at) => {
    return { from: "dev", protocol, every: 1000 + 100 * at, deviation: "10ms", phase: 200 + at };
  });
  const pcap = await recorded(plant({ jitter }, { traffic, duration: "100s" }));
  const { draft, comparison } = await ownDraft(pcap);
  const { nodes, traffic: fitted } = parse(draft);
  const timing = ({ mean, every, deviation, phase }) => [mean ?? every, deviation, phase].map(parseFloat);
  const [{ timeMs }] = readFrames(pcap).filter(({ data }) => data[14] === 0x42);
  expect(timing(nodes.dev.jitter).slice(0, 2)).toEqual([expect.closeTo(128.74, 2), expect.closeTo(17.2, -0.5)]);
  expect(fitted.map(({ protocol }) => protocol).sort()).toEqual(["arp", "dcp", "lldp", "lldp", "stp"]);
  expect(timing(fitted.find(({ protocol }) => protocol === "stp"))).toEqual([
    expect.closeTo(1000, 0),
    expect.closeTo(10_000, -3.7),
    expect.closeTo(timeMs - readFrames(pcap)[0].timeMs, 2),
  ]);
  expect(comparison.differingPerMillion).toBeLessThan(1e6 / 1800);
  const other = await recorded(plant({ jitter }, { traffic: traffic.slice(1), seed: 2 }));
  expect(departuresOf(await compare(other, parse(draft)))).toEqual(["stp dev > (all): it is missing from the capture"]);
});

/** A cell with whatever may happen in one. */
function eventful(seed) {
  const random = new Random(seed);
  const maybe = (share, value) => (random.next() < share ? value : undefined);
  const [cycle, duration] = [random.pick([8, 16, 64, 256]), random.between(1000, 12_000)];
  const moment = () => random.between(0, duration);
  const jitter = {
    type: "normal",
    mean: cycle * random.between(0.9, 1.1),
    deviation: cycle * random.next() ** 3 * 0.5,
  };
  const traffic = Array.from({ length: random.below(5) }, () => {
    const every = 10 ** random.between(0.7, 3.5);
    const timing = random.pick([{ every, deviation: every * random.next() ** 4 }, { random: { min: 0, max: every } }]);
    return {
      ...{ from: random.pick(["plc", "dev"]), protocol: random.pick(["lldp", "arp", "ip"]), bytes: 100, ...timing },
      ...{ burst: maybe(0.3, 2 + random.below(20)), start: maybe(0.3, moment()), until: maybe(0.3, moment()) },
    };
  });
  const from = moment();
  return cell(
    { cycle, jitter: maybe(0.7, jitter) },
    {
      ...{ seed, duration, traffic, warmup: random.pick([0, 2000]) },
      ...maybe(0.5, unplugged(from, maybe(0.7, from + random.between(1, 2000)))),
      links: [{ between: ["plc", "dev"], loss: maybe(0.3, 0.1 * random.next() ** 2) }],
    },
  );
}

/** With many pauses, and with a restart after four frames. */
const HARD_SEEDS = [7, 268, 445];

test.each(LONG ? Array.from({ length: 450 }, (_, seed) => seed) : HARD_SEEDS)(
  "any capture passes its draft: %d",
  async (seed) => {
    const { comparison } = await ownDraft(await recorded(eventful(seed)));
    expect(departuresOf(comparison)).toEqual([]);
  },
);

test("a stream that begins late passes its draft, and is told from one that runs throughout", async () => {
  const frames = readFrames(await recorded(plant()));
  const late = writeFrames(frames.filter(({ data, timeMs }) => timeMs > 18_000 || data[16] !== 0x88));
  expect((await ownDraft(late)).comparison).toMatchObject({ matches: true, differingPerMillion: 0 });
  expect(departuresOf(await compare(late, plant()))).toEqual(
    Array(2).fill(expect.stringMatching(/: it begins at 1\d\.\d+ s instead of 0\.\d+ s$/)),
  );
});

needing("shared")("the corpus", () => {
  test("each capture passes its own draft", { timeout: 120_000 }, async () => {
    const names = readdirSync(corpusCapture(""));
    expect(names.length).toBeGreaterThan(20);
    for (const name of names) {
      const { comparison } = await ownDraft(corpusCapture(name));
      const differences = comparison.protocols.map(({ seen, expected }) => Math.abs(seen - expected));
      expect([name, departuresOf(comparison), Math.max(...differences) <= 2]).toEqual([name, [], true]);
    }
  });
});
