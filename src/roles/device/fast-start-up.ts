// What the record of fast start-up (0x8090) asks of DCP Hello.
import { type Block, blocksOf } from "../../base/wire/blocks.js";
import { HelloMode } from "../../base/wire/blocks/options.js";
import type { HelloSchedule } from "../../protocols/dcp/hello.js";

const [MIN_INTERVAL_MS, MAX_WAIT_MS, MAX_RETRIES] = [10, 10_000, 100];

/** Hello is a multicast, so no record may turn the device into a flood. */
export function helloFault(parts: readonly Block[]): string | undefined {
  for (const { mode, interval, retries, delay } of blocksOf(parts, "fastHello")) {
    if (!mode.on) continue;
    if (mode.on > HelloMode.afterDelay) return `there is no Hello mode ${mode.on}`;
    if (interval < MIN_INTERVAL_MS || interval > MAX_WAIT_MS)
      return `the interval of Hello must be ${MIN_INTERVAL_MS} to ${MAX_WAIT_MS} ms`;
    if (retries > MAX_RETRIES) return `Hello is repeated at most ${MAX_RETRIES} times`;
    if (delay > MAX_WAIT_MS) return `the delay of Hello is at most ${MAX_WAIT_MS} ms`;
  }
  return undefined;
}

/** Undefined where it is off. A stored record is checked again, since an earlier release took any while adopting. */
export function helloScheduleIn(parts: readonly Block[]): HelloSchedule | undefined {
  const [hello] = blocksOf(parts, "fastHello");
  if (!hello?.mode.on || helloFault(parts)) return undefined;
  const delayMs = hello.mode.on === HelloMode.afterDelay ? hello.delay : 0;
  return { delayMs, intervalMs: hello.interval, retries: hello.retries };
}
