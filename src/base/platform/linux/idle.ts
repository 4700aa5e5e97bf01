// Waking a sleeping core takes time: in a virtual machine, milliseconds. Linux can be asked to let none sleep.
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { whyUnusable } from "../../support/files.js";

const REQUESTS = "/dev/cpu_dma_latency";
const DRIVER = "/sys/devices/system/cpu/cpuidle/current_driver";
const [NO_LATENCY_US, ANY_LATENCY_US] = [0, 2e9];

/** The request only steers an idle driver. Without one, a core halts whatever it says. */
function hasIdleDriver(): boolean {
  try {
    return readFileSync(DRIVER, "latin1").trim() !== "none";
  } catch {
    return false;
  }
}

/** A request that ends when it is closed, or with the process. */
export class IdleControl {
  /** Why it can do nothing. */
  readonly problem: string | undefined;
  readonly #file: number | undefined;

  constructor() {
    try {
      this.#file = openSync(REQUESTS, "r+");
      if (!hasIdleDriver())
        this.problem = "keepAwake has no effect, since Linux has no idle driver here. --no-keep-awake turns it off";
    } catch (cause) {
      this.problem = `cannot keep the cores awake through ${REQUESTS}: ${whyUnusable(cause)}. --no-keep-awake does without it`;
    }
  }

  set awake(awake: boolean) {
    if (this.#file !== undefined) writeSync(this.#file, Int32Array.of(awake ? NO_LATENCY_US : ANY_LATENCY_US));
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
  }
}
