import { expect, test, vi } from "vitest";
import { StolenTime } from "../../../src/base/platform/linux/stolen-time.js";

const counts = vi.hoisted(() => ({ steal: 700 }));
vi.mock("node:fs", () => ({ readFileSync: () => `cpu  11 12 13 14 15 16 17 ${counts.steal} 19 20\ncpu0 1 2 3\n` }));

test("only time that was stolen in the last seconds explains a delay", () => {
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  const stolen = new StolenTime();
  expect(stolen.explains(5)).toBe(false);
  counts.steal += 2;
  now.mockReturnValue(1000);
  stolen.keepUp();
  expect([stolen.explains(15), stolen.explains(25)]).toEqual([true, false]);
  now.mockReturnValue(2000);
  stolen.keepUp();
  expect(stolen.explains(5)).toBe(false);
});
