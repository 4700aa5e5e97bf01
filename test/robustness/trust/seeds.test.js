import { expect, test } from "vitest";
import { Program } from "../../support/namespace.js";
import { FAULTS } from "./faults.js";

const KINDS = Object.keys(FAULTS).length;

async function run(...args) {
  const { status, stdout, stderr } = await new Program([process.execPath, "test/robustness/trust/run.js", ...args])
    .ended;
  expect([stderr, status]).toEqual(["", 0]);
  return JSON.parse(stdout);
}

test("every kind of fault is found, and no error in healthy plants", { timeout: 240_000 }, async () => {
  expect(await run("--faults", String(KINDS), "--healthy", "12", "--visible")).toMatchObject({
    faults: { visible: KINDS, kinds: KINDS, found: KINDS },
    healthy: { runs: 12, failures: 0 },
  });
});
