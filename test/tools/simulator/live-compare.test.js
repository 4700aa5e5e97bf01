import { expect, test } from "vitest";
import { LiveComparer } from "../../../src/tools/simulator/live-compare.js";
import { loadScenario } from "../../../src/tools/simulator/scenario.js";
import { runScenario } from "../../../src/tools/simulator/simulate.js";
import { cell } from "../../support/scenarios.js";

const ARP = { from: "dev", protocol: "arp", every: "20s" };
const plant = (device, more) => cell({ cycle: "128ms", ...device }, { duration: "100s", traffic: [ARP], ...more });

/** Each departure as it is first reported, and the keys of those that are left at the end. */
async function watch(real, model = plant()) {
  const comparer = await LiveComparer.create(await loadScenario(model));
  const first = new Map();
  let [second, last] = [0, []];
  const lookUntil = (timeMs) => {
    for (; second * 1000 <= timeMs; second++) {
      last = comparer.departures(5e6 + second * 1000);
      for (const { key, text } of last) if (!first.has(key)) first.set(key, `${second}: ${text}`);
    }
  };
  const scenario = await loadScenario({ ...real, seed: 5 });
  await runScenario(scenario, {}, (data, timeMs) => {
    lookUntil(timeMs);
    comparer.add({ data, timeMs: 5e6 + timeMs });
  });
  lookUntil(scenario.duration);
  return { reported: [...first.values()], left: last.map(({ key }) => key) };
}

test("a plant that is like its model, but for jitter and its crystals, never departs", async () => {
  const real = plant({ drift: 100, cycle: "16ms", jitter: { type: "normal", deviation: "1ms" } });
  expect((await watch(real, plant({ cycle: "16ms" }))).reported).toEqual([]);
});

test("a cycle that is 0.6% slow, and frames that the model lacks, are named", async () => {
  const jitter = { type: "normal", mean: "128.74ms", deviation: "1us" };
  const { reported } = await watch(plant({ jitter }, { traffic: [ARP, { from: "dev", to: "plc", every: "100ms" }] }));
  expect(reported).toEqual([
    expect.stringMatching(/^\d: The flow dev > plc has a frame every 128\.7\d+ ms instead of every 128 ms\.$/),
    "7: The flow dev > plc, other had 10 frames in the last 1 s, and is not in the model.",
  ]);
});

test("a gap is reported at once, and forgotten when it has left the window", async () => {
  const events = [
    { at: "10s", disconnect: "dev" },
    { at: "15s", connect: "dev" },
  ];
  const { reported, left } = await watch(plant({}, { events }));
  expect(reported.slice(0, 2)).toEqual([expect.stringMatching(/^12: .*plc/), expect.stringMatching(/^12: .*plc/)]);
  expect(left).toEqual([]);
});

test("a flow that is slower than the window is missed too", async () => {
  const { reported } = await watch(plant({}, { traffic: [] }));
  expect(reported).toEqual([expect.stringMatching(/^[4-7]\d: The flow dev > \(all\), ARP /)]);
});

test("senders without end take bounded room, are reported, and make way again", async () => {
  const comparer = await LiveComparer.create(await loadScenario(plant()));
  const foreign = (timeMs) => comparer.departures(timeMs).filter(({ protocol }) => protocol === "other");
  comparer.departures(0);
  for (let number = 0; number < 20_000; number++) {
    const data = Buffer.alloc(60, 0xff);
    data.writeUIntBE(0x0400_0000_0000 + number, 6, 6);
    comparer.add({ data, timeMs: 7000 });
  }
  expect(foreign(9000)).toMatchObject([{ from: "(others)", seen: 20_000 - 8192 }]);
  expect(foreign(80_000)).toEqual([]);
  for (let count = 0; count < 3; count++) comparer.add({ data: Buffer.alloc(60, 6), timeMs: 81_000 });
  expect(foreign(83_000)).toMatchObject([{ from: "06:06:06:06:06:06", seen: 3 }]);
});
