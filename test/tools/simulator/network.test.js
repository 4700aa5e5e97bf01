import { expect, test } from "vitest";
import { simulate } from "../../../src/index.js";
import { readFrames, tempFile, tempFolder } from "../../support/files.js";

const computer = { type: "computer" };
const star = (hub, traffic, more = {}) => ({
  warmup: "1ms",
  duration: "100ms",
  nodes: { a: computer, b: computer, c: computer, hub: { type: "switch", ...hub } },
  links: ["a", "b", "c"].map((name) => ({ between: [name, "hub"] })),
  traffic,
  ...more,
});
const port = ({ ports }, node, to) => ports.find((one) => one.node === node && one.to === to);
const delay = ({ delays }, priority) => delays.find((one) => one.priority === priority);

test("a frame takes its bits, the cable and the switch; the gap counts as load", async () => {
  const result = await simulate(
    star({ switching: { delay: "5us" } }, [{ from: "a", to: "b", bytes: 117, every: "1ms", after: "10us" }]),
  );
  // With its preamble it has 1000 bits, and it crosses two cables.
  expect(result.delays).toEqual([{ priority: 0, count: 100, meanUs: 25.1, minUs: 25.1, maxUs: 25.1 }]);
  expect(port(result, "a", "hub").load).toBeCloseTo(0.01096, 6);
});

test("a switch floods until it has learnt the address", async () => {
  const toB = { from: "a", to: "b", every: "1ms", after: "10us" };
  expect(port(await simulate(star({}, [toB])), "hub", "c").frames).toBe(100);
  expect(
    port(await simulate(star({}, [toB, { from: "b", to: "a", every: "1s", after: "500us" }])), "hub", "c").frames,
  ).toBe(0);
});

test("under overload, priority waits for one frame at most, but only with a queue of its own", async () => {
  const traffic = [
    { from: "a", to: "c", every: "124us" },
    { from: "b", to: "c", every: "200us" },
    { from: "b", to: "c", bytes: 64, priority: 6, every: "1ms" },
  ];
  const [several, one] = await Promise.all(
    [2, 1].map((queues) => simulate(star({ queues, queueFrames: 16 }, traffic))),
  );
  expect(delay(several, 6)).toMatchObject({ count: 100 });
  expect(delay(several, 6).maxUs).toBeLessThan(2 * (123.04 + 6));
  expect(delay(one, 6).meanUs).toBeGreaterThan(1500);
  expect(port(several, "hub", "c")).toMatchObject({
    longestQueue: 16,
    load: expect.closeTo(1, 2),
    drops: expect.toSatisfy((drops) => drops > 450 && drops < 520),
  });
});

test("with eight queues, priority 1 is below priority 0", async () => {
  const result = await simulate(
    star(
      { queues: 8 },
      [0, 1].map((priority) => ({ from: "ab"[priority], to: "c", priority, every: "10ms", burst: 20 })),
    ),
  );
  expect(delay(result, 1).meanUs).toBeGreaterThan(2 * delay(result, 0).meanUs);
});

test("random and triggered traffic", async () => {
  const traffic = [
    { name: "ask", from: "a", to: "b", bytes: 64, priority: 1, random: { min: "50us", max: "150us" } },
    { from: "b", to: "a", bytes: 64, priority: 2, onReceived: "ask", after: "20us" },
    { from: "a", to: "c", bytes: 64, priority: 3, onSent: "ask", burst: 2 },
  ];
  const [asks, answers, followers] = (await simulate(star({}, traffic))).delays.map(({ count }) => count);
  expect(Math.abs(asks - 1000)).toBeLessThan(40);
  expect([Math.abs(answers - asks) <= 1, Math.abs(followers - 2 * asks) <= 2]).toEqual([true, true]);
});

test("traffic that triggers itself is held by the link", async () => {
  const traffic = [
    { name: "x", from: "a", to: "b", every: "1s" },
    { name: "x", from: "a", to: "b", onSent: "x", burst: 2 },
  ];
  expect(port(await simulate(star({}, traffic)), "a", "hub").load).toBeCloseTo(1, 2);
});

test("an event changes a link", async () => {
  const events = [{ at: "50ms", link: ["hub", "a"], rate: "10M", cableDelay: "1us" }];
  expect(
    delay(await simulate(star({}, [{ from: "a", to: "b", bytes: 117, every: "1ms", after: "10us" }], { events })), 0),
  ).toMatchObject({ minUs: 20.1, maxUs: 111.05 });
});

const plant = (more) => ({
  duration: "6s",
  nodes: {
    plc: { type: "controller", jitter: { type: "normal", deviation: "100us" } },
    d1: { type: "device", cycle: "4ms" },
    d2: { type: "device", cycle: "4ms" },
  },
  links: [{ between: ["plc", "d1"] }, { between: ["d1", "d2"] }],
  ...more,
});

test("a device that is unplugged is lost by the real watchdog, and comes back", async () => {
  const { connections } = await simulate(
    plant({
      events: [
        { at: "1s", disconnect: "d2" },
        { at: "2s", connect: "d2" },
      ],
    }),
  );
  expect(connections).toMatchObject([
    { device: "d1", connected: true, aborts: [], marginMs: expect.toSatisfy((ms) => ms > 7 && ms < 8) },
    {
      device: "d2",
      connected: true,
      marginMs: 0,
      aborts: [
        { timeMs: expect.toSatisfy((ms) => ms > 1007 && ms < 1013), reason: expect.stringContaining("watchdog") },
      ],
    },
  ]);
});

test("the same seed gives the same frames, and another gives others", async () => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map(async (seed) => {
      const pcap = `${tempFolder()}/link.pcap`;
      await simulate(plant({ seed, warmup: 0, duration: "500ms" }), { pcap });
      return readFrames(pcap);
    }),
  );
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test.each([
  ["links:\n  - between: [plc, dev]\n  - between: [dev, plc]", ":6: links.1: this link closes a loop"],
  ["links:\n  - between: [plc, dve]", ':5: links.0: there is no node "dve"; did you mean "dev"?'],
  ["links:\n  - { between: [plc, dev], rat: 1G }", 'did you mean "rate"?'],
  ["links:\n  - { between: [plc, dev], rate: fast }", '"fast" is not a rate'],
  ["links: [{ between: [plc, dev] }]\ntraffic: [{ from: plc }]", "exactly one of every"],
  ["links: [{ between: [plc, dev] }]\nevents: [{ at: 1s, link: [plc, plc], up: false }]", "there is no link between"],
  ["links: [{ between: [plc, dev] }]", ":3: dev: the access point"],
])("a mistake in a scenario is named with its line: %#", async (rest, message) => {
  await expect(
    simulate(tempFile("s.yaml", `nodes:\n  plc: { type: controller }\n  dev: { type: device, cycle: 3ms }\n${rest}\n`)),
  ).rejects.toThrow(message);
});
