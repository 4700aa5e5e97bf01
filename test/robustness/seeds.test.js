import { expect, test } from "vitest";
import { Program } from "../support/namespace.js";
import { LONG } from "../support/needs.js";

const [FAULTS, MUTATIONS] = LONG ? [500, 100] : [200, 40];

const run = (...args) => new Program([process.execPath, "test/robustness/run.js", ...args]).ended;

test(`${FAULTS} seeds of network faults and restarts keep every invariant`, { timeout: 240_000 }, async () => {
  const { status, stdout, stderr } = await run("faults", "--seeds", String(FAULTS));
  expect([stderr, status]).toEqual(["", 0]);
  // The runs did restart stations, and did get alarms through.
  expect(stdout).toMatch(new RegExp(`"seeds":${FAULTS},"failures":0,"acknowledged":\\d{3,},"restarts":\\d{3,}`));
});

test(`${MUTATIONS} seeds of mutated frames, captures and GSDML files break nothing`, { timeout: 240_000 }, async () => {
  const { status, stdout, stderr } = await run("fuzz", "--seeds", String(MUTATIONS));
  expect([stderr, status]).toEqual(["", 0]);
  expect(stdout).toMatch(new RegExp(`"seeds":${MUTATIONS},"failures":0,"frames":\\d{4,}`));
});

test.each([
  ["faults", 8160, "a late ready report does not undo a newer plug alarm"],
  ["faults", 15518, "the diagnoses of a start-up that failed are forgotten"],
  ["fuzz", 1221, "a slot that a spoilt Connect held takes the right module afterwards"],
])("%s seed %i: %s", async (kind, seed) => {
  expect(await run(kind, "--first", String(seed), "--seeds", "1")).toMatchObject({ status: 0, stderr: "" });
});

test("10 seeds of faults in rings leave no loop and no partition", { timeout: 240_000 }, async () => {
  const { status, stdout, stderr } = await run("rings", "--first", "4", "--seeds", "10");
  expect([stderr, status, stdout]).toEqual(["", 0, expect.stringMatching(/"seeds":10,"failures":0,"faults":\d{3,}/)]);
});
