import { expect, onTestFinished, test, vi } from "vitest";
import { Pacer } from "../../src/base/support/pacer.js";

test("jobs run in order, rest three times as long as they work, and may fail", async () => {
  vi.useFakeTimers({ toFake: ["performance", "setTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const [pacer, starts] = [new Pacer(), []];
  const work = () => {
    starts.push(performance.now());
    vi.advanceTimersByTime(100);
    if (starts.length === 2) throw new Error("the second fails");
  };
  const outcomes = Promise.allSettled([work, work, work].map((job) => pacer.run(job)));
  await vi.runAllTimersAsync();
  expect((await outcomes).map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
  expect(starts.map((time) => time - starts[0])).toEqual([0, 400, 800]);
});
