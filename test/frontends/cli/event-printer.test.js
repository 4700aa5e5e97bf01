import { expect, onTestFinished, test, vi } from "vitest";
import { silentLogger } from "../../../src/base/support/logger.js";
import { EventPrinter } from "../../../src/frontends/cli/event-printer.js";
import { stdout } from "../../../src/frontends/cli/streams.js";

test("a reader that fell far behind is told how much it missed, and ends with the true state", () => {
  vi.useFakeTimers();
  const lines = [];
  stdout.outlet = { backlog: 2 ** 21, write: (text) => lines.push(JSON.parse(text)) };
  onTestFinished(() => ((stdout.outlet = undefined), void vi.useRealTimers()));
  const printer = new EventPrinter(true, silentLogger);
  printer.event("connect", { device: "a" });
  for (const value of [1, 2, 3]) printer.event("input", { device: "a", slot: 1, value });
  printer.event("disconnect", { device: "a" });
  printer.event("connect", { device: "a" });
  vi.advanceTimersByTime(1000);
  expect(lines).toEqual([]);
  stdout.outlet.backlog = 0;
  vi.advanceTimersByTime(1000);
  expect(lines).toMatchObject([
    { event: "input", value: 3, dropped: 3 },
    { event: "disconnect" },
    { event: "connect" },
  ]);
});
