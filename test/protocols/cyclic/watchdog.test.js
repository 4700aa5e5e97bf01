// Who is blamed for a gap, and how soon a connection is back.
import { expect, test } from "vitest";
import { heard, newWorld } from "../../support/world.js";

/** A pair with a watchdog of 800 ms, whose device can be made to leave a gap. */
async function unsteadyPair() {
  const world = newWorld({ record: false });
  const gaps = [];
  const host = world.host({ extras: () => ({ pace: (cycleMs) => gaps.shift() ?? cycleMs }) });
  const pair = await world.pair({ host }, { cycle: 8, watchdog: 100 });
  const pause = (ms) => (gaps.push(ms), world.advance(ms + 20));
  return { ...pair, world, pause };
}

test("a near miss names the peer, and hides only those after it that are no worse", async () => {
  const { world, remote, pause } = await unsteadyPair();
  const nearMisses = heard(remote, "nearMiss");
  for (const ms of [450, 460, 750, 700]) await pause(ms);
  expect(nearMisses.map(({ gapMs }) => Math.round(gapMs))).toEqual([450, 750]);
  expect(world.logs.filter(({ message }) => /a gap of 750 ms/.test(message))).toMatchObject([
    { message: expect.stringMatching(/^we were late/), controller: expect.stringMatching(/^controller/) },
    { message: expect.stringMatching(/^the peer's frames/), device: "dev" },
  ]);
});

test("a gap that the connection survived is not blamed for a later loss, which is a warning", async () => {
  const { world, controller, pause } = await unsteadyPair();
  await pause(780);
  expect(world.logs.filter(({ message }) => /^we were late/.test(message))).toHaveLength(1);
  await world.advance(900);
  world.drop(({ source }) => source === controller.host.link.mac);
  await world.advance(900);
  expect(world.logs.find((line) => line.controller && /^disconnected/.test(line.message))).toMatchObject({
    level: "warn",
    message: expect.stringMatching(/the peer fell silent/),
  });
});

test.each([0.6, 0.9])("after a share of %f of all frames was lost, the pair is soon back", async (share) => {
  const world = newWorld({ record: false });
  const { remote } = await world.pair({}, { cycle: 128 });
  for (let round = 1, seed = 1; round <= 10; round++) {
    world.drop(() => (seed = (seed * 48271) % 2147483647) / 2147483647 < share);
    await world.advance(3000 + ((round * 1777) % 30_000));
    world.drop(() => false);
    await world.advance(5000);
    expect(remote.connected, `round ${round}`).toBe(true);
  }
});
