// A controller for one axis of one drive, which it finds and reads as `auto` does.
import type { z } from "zod";
import { createContext } from "../base/platform/context.js";
import type { Host } from "../base/platform/host.js";
import { waitFor } from "../base/support/async.js";
import { hasCode, messageOf, ProfinetError } from "../base/support/errors.js";
import type { Logger } from "../base/support/logger.js";
import { checked } from "../base/support/validation.js";
import { type Offer, telegramOffers } from "../profiles/drive/offers.js";
import type { RemoteAxis } from "../profiles/drive/remote/axis.js";
import { type axisOptions, chooseCarrier, openAxis, plannedCarriers } from "../profiles/drive/remote/open.js";
import { isVirtualDrive, virtualDriveGsdml } from "../profiles/drive/vendors.js";
import type { TelegramKind } from "../profiles/drive/wire/telegrams.js";
import { cycleOf } from "../protocols/cyclic/exchange.js";
import { Commissioner } from "../protocols/dcp/client.js";
import { type Answer, type Ask, flagsOf } from "../roles/controller/auto/questions.js";
import { SoftController } from "../roles/controller/controller.js";
import { type AutoSettings, controllerSettings, deviceEntry } from "../roles/controller/options.js";
import { type Plan, planConnection } from "../roles/controller/plan.js";
import type { Remote } from "../roles/controller/remote-device.js";
import { type ParameterFlag, withParameters } from "./parameter-flags.js";

/** A drive that hears nothing for this long stops itself. A computer that is not tuned needs more than three cycles. */
const WATCHDOG_MS = 200;
const APPLICATION_TIMEOUT_MS = 1000;
const CONNECT_MS = 15_000;

export interface DriveSessionOptions {
  target: string;
  device: { gsdml?: string; dap?: string; slots?: object; cycle?: string; watchdog?: string };
  parameters?: readonly ParameterFlag[];
  axis: z.output<typeof axisOptions>;
  /** What the telegram must be able to do. */
  kind?: TelegramKind;
  logger?: Logger;
  ask?: Ask;
}

function answerFor({ slot, choice: { module, submodules = {} } }: Offer): Answer {
  const [subslot, choice] = Object.entries(submodules)[0] ?? [];
  return { label: "", slot, module, subslot: choice ? Number(subslot) : undefined, submodule: choice?.submodule };
}

/** With a telegram that can do the job. Only the virtual drive's is changed unasked, since a real drive may keep it. */
function ableTo(plan: Plan, { axis, kind, device }: DriveSessionOptions): Plan {
  const {
    submodule: { slot },
    telegram,
  } = chooseCarrier(plannedCarriers(plan), axis, false);
  if (kind === undefined || telegram.kind === kind) return plan;
  const offer = telegramOffers(plan.accessPoint, slot).find((one) => one.telegram.kind === kind);
  if (offer && isVirtualDrive(plan.catalogue) && !device.slots) {
    const slots = { ...plan.settings.slots, [slot]: offer.choice };
    return { ...plan, ...planConnection(plan.catalogue, { ...plan.settings, slots }), checksIds: plan.checksIds };
  }
  const advice = offer
    ? `Set the drive to telegram ${offer.telegram.number}, or ask it for that with ${flagsOf(answerFor(offer))}`
    : "Its GSDML has no known one that can";
  throw new ProfinetError(
    "unsupported",
    `${plan.settings.name} has telegram ${telegram.number}, which ${kind === "speed" ? "takes no speed" : "cannot position"}. ${advice}`,
  );
}

/** A drive that has nothing plugged until it is told gets the simplest telegram for the job. */
function choosingTelegram({ kind = "speed", ask, logger }: DriveSessionOptions): Ask {
  let chosen = false;
  return async (question) => {
    if (chosen) return undefined;
    const offers = question.accessPoint ? telegramOffers(question.accessPoint) : [];
    const offer = offers.find(({ telegram }) => telegram.kind === kind);
    chosen = offer !== undefined;
    if (!offer) return ask?.(question);
    const answer = answerFor(offer);
    logger?.warn(
      {},
      `the drive shows no telegram, so it is asked for telegram ${offer.telegram.number} (${flagsOf(answer)})`,
    );
    return answer;
  };
}

function connected(remote: Remote, signal: AbortSignal | undefined): Promise<void> {
  return waitFor([signal], (resolve, reject) => {
    const late = (): void => reject(new ProfinetError("timeout", `${remote.name} did not connect`));
    const timer = remote.context.clock.after(CONNECT_MS, "connect", late);
    remote.once("connect", resolve).once("failure", reject);
    return () => {
      timer.cancel();
      remote.off("connect", resolve).off("failure", reject);
    };
  });
}

async function planFor(controller: SoftController, options: DriveSessionOptions): Promise<Plan> {
  const { target, device, parameters = [] } = options;
  const station = await new Commissioner(controller.context).get(target);
  const gsdml = device.gsdml ?? (isVirtualDrive(station) ? virtualDriveGsdml() : undefined);
  const settings = checked(deviceEntry, { ...device, gsdml, name: station.name || target, auto: true });
  const found = await controller.planAuto(settings as AutoSettings, { ask: choosingTelegram(options) });
  const plan = withParameters(ableTo(found, options), parameters);
  const cycleMs = cycleOf(plan);
  return device.watchdog === undefined ? { ...plan, watchdog: Math.max(3, Math.ceil(WATCHDOG_MS / cycleMs)) } : plan;
}

/** However `use` ends, the axis stops on its ramp before the connection is released. */
export async function withDriveAxis<T>(
  host: () => Host,
  options: DriveSessionOptions,
  use: (axis: RemoteAxis) => Promise<T>,
): Promise<T> {
  const { signal } = options.axis;
  checked(deviceEntry, { ...options.device, name: options.target, auto: true });
  const settings = checked(controllerSettings, { applicationTimeout: APPLICATION_TIMEOUT_MS });
  const controller = await SoftController.start(createContext(host(), options.logger), settings);
  const abort = (): void => void controller.close();
  try {
    signal?.throwIfAborted();
    signal?.addEventListener("abort", abort);
    const remote = await controller.addPlanned(await planFor(controller, options));
    await connected(remote, signal);
    signal?.removeEventListener("abort", abort);
    const axis = await openAxis(remote, options.axis);
    const result = await use(axis).catch(async (error: unknown) => {
      await axis.close().catch((cause: unknown) => controller.context.log.warn({}, messageOf(cause)));
      throw error;
    });
    await axis.close();
    return result;
  } catch (error) {
    throw signal?.aborted && hasCode(error, "closed") ? signal.reason : error;
  } finally {
    signal?.removeEventListener("abort", abort);
    await controller.close();
  }
}
