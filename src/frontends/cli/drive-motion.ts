// The drive commands that connect to the drive, and how they end.
import type { Command } from "commander";
import { waitFor } from "../../base/support/async.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import type { Logger } from "../../base/support/logger.js";
import { checked } from "../../base/support/validation.js";
import { withDriveAxis } from "../../plant/drive-session.js";
import { parameterFlagsFrom } from "../../plant/parameter-flags.js";
import type { DriveAxis } from "../../profiles/drive/api.js";
import type { RemoteAxis } from "../../profiles/drive/remote/axis.js";
import { axisOptions } from "../../profiles/drive/remote/open.js";
import type { TelegramKind } from "../../profiles/drive/wire/telegrams.js";
import { askerFor, listingAnswers } from "./asking.js";
import { collect } from "./command.js";
import { addModuleFlags, type ModuleFlags, slotsFrom } from "./flags.js";
import { createLogger } from "./logging.js";
import { interfaceOf, type NetworkOptions, openHost } from "./network.js";
import { print } from "./output.js";
import { withStopSignal } from "./running.js";
import { stdout } from "./streams.js";

const REPORT_MS = 250;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** A terminal that closes, or a wrapper such as sudo, sends several signals at once. Those count as one. */
const SAME_SIGNAL_MS = 200;
const QUICK_STOP_MS = 2000;

export interface SessionFlags extends NetworkOptions, ModuleFlags {
  axis?: number;
  parameter?: string[];
  telegram?: string;
  referenceRpm?: string;
  limits?: boolean;
  cycle?: string;
  watchdog?: string;
}

export function addSessionFlags(command: Command): Command {
  return addModuleFlags(command)
    .option("--parameter <n:name=value>", "a start-up parameter in the GSDML, of slot n or of n/subslot", collect)
    .option("--telegram <n>", "the standard telegram that a free one is laid out as")
    .option("--cycle <time>", "such as 8ms (the default)")
    .option("--watchdog <cycles>", "how many cycles may pass without a frame (default: as many as make 200 ms)");
}

/** The first signal stops on the ramp, and the second is a quick stop. Only the third ends the process at once. */
class Stopper {
  readonly #abort = new AbortController();
  readonly signal = this.#abort.signal;
  axis: DriveAxis | undefined;
  #signals = 0;
  #lastAt = -Infinity;

  constructor(private readonly log: Logger) {
    for (const name of SIGNALS) process.on(name, this.#signalled);
  }

  stop(why: string): void {
    this.#abort.abort(new ProfinetError("closed", why));
  }

  close(): void {
    for (const name of SIGNALS) process.off(name, this.#signalled);
  }

  readonly #signalled = (name: NodeJS.Signals): void => {
    if (performance.now() - this.#lastAt < SAME_SIGNAL_MS) return;
    this.#lastAt = performance.now();
    if (++this.#signals === 1) {
      if (this.axis) this.log.info({}, "stopping on the ramp. Once more for a quick stop");
      return this.stop("interrupted");
    }
    if (this.#signals === 2 && this.axis) {
      this.log.warn({}, "quick stop. Once more ends this program, and leaves the stop to the drive's watchdog");
      const stopping = this.axis.stop("quick", { timeout: QUICK_STOP_MS });
      return void stopping.catch((error: unknown) => this.log.warn({}, messageOf(error)));
    }
    this.close();
    process.kill(process.pid, name);
  };
}

export interface Session {
  axis: RemoteAxis;
  /** A signal has come, or nobody reads stdout any more. */
  stopped: AbortSignal;
}

export function withSession(
  target: string,
  flags: SessionFlags,
  kind: TelegramKind | undefined,
  use: (session: Session) => Promise<void>,
): Promise<void> {
  interfaceOf(flags);
  const { axis: slot, telegram, referenceRpm, limits, gsdml, dap, cycle, watchdog } = flags;
  const axis = checked(axisOptions, { slot, telegram, referenceRpm, limits });
  const device = { gsdml, dap, cycle, watchdog, slots: slotsFrom(flags.slot) };
  const parameters = parameterFlagsFrom(flags.parameter);
  return withStopSignal(async () => {
    const logger = createLogger(flags);
    const stopper = new Stopper(logger);
    const { signal } = stopper;
    const options = {
      target,
      device,
      parameters,
      axis: { ...axis, signal },
      kind,
      logger,
      ask: askerFor(flags.json, signal),
    };
    const watching = setInterval(() => stdout.outlet?.failure?.readerGone && stopper.stop("stdout is closed"), 50);
    try {
      await withDriveAxis(
        () => openHost(flags),
        options,
        (opened) => use({ axis: (stopper.axis = opened), stopped: signal }),
      ).catch(listingAnswers(flags));
    } finally {
      clearInterval(watching);
      stopper.close();
    }
  });
}

const rounded = (rpm: number | undefined): number | undefined => rpm && Math.round(rpm * 10) / 10 + 0;

export function printStatus(event: string, { status, setpointRpm, slot }: DriveAxis, json: boolean | undefined): void {
  if (!status) return;
  const [rpm, setpoint] = [rounded(status.rpm), rounded(setpointRpm)];
  const parts = [
    rpm !== undefined && `${rpm.toFixed(1).padStart(8)} rpm`,
    setpoint !== undefined && `setpoint ${setpoint} rpm`,
    status.position !== undefined && `position ${status.position}`,
    status.text,
  ];
  const line = { event, time: Date.now(), slot, ...status, rpm, setpointRpm: setpoint };
  print(json, line, () => [parts.filter(Boolean).join("  ")]);
}

/** Shows the axis while `motion` runs, and then stops it on the ramp, however that has ended. */
export async function whileMoving(
  axis: DriveAxis,
  json: boolean | undefined,
  motion: () => Promise<void>,
): Promise<void> {
  const reporting = setInterval(() => stdout.congested || printStatus("status", axis, json), REPORT_MS);
  const stop = async (): Promise<void> => {
    await axis.stop();
    printStatus("stopped", axis, json);
  };
  try {
    // What has ended the motion is the news. A stop that fails as well is tried again, and logged, on closing.
    await motion().catch(async (error: unknown) => {
      await stop().catch(() => {});
      throw error;
    });
    await stop();
  } finally {
    clearInterval(reporting);
  }
}

/** Never resolves. */
export function untilInterrupted(axis: DriveAxis, signal: AbortSignal): Promise<never> {
  return waitFor([signal], (_, reject) => {
    const interrupted = ({ reason }: { reason: string }): void =>
      reject(new ProfinetError(axis.status ? "refused" : "disconnected", `the axis is switched off, since ${reason}`));
    axis.on("interrupted", interrupted);
    return () => axis.off("interrupted", interrupted);
  });
}
