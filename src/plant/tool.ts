// One job on the network, by a station that has no cyclic data and lasts as long as the job.
import { z } from "zod";
import { awaited } from "../base/platform/clock.js";
import { type Context, createContext } from "../base/platform/context.js";
import { adopted, interfaceOption, type Loopback, openForCommissioning } from "../base/platform/open.js";
import type { Abortable } from "../base/support/async.js";
import { asError } from "../base/support/errors.js";
import type { Logger } from "../base/support/logger.js";
import { loggerOption } from "../base/support/validation.js";
import { allowBorrowing } from "../roles/controller/local-address.js";

export interface ToolOptions extends Abortable {
  interface: string | Loopback;
  logger?: Logger | undefined;
  /** Where the interface has no address in a device's subnet, add a probed one meanwhile. */
  borrowIp?: boolean | undefined;
}

export const signalOption = z.instanceof(AbortSignal, { error: "must be an AbortSignal" }).optional();
export const toolShape = {
  interface: interfaceOption,
  logger: loggerOption.optional(),
  signal: signalOption,
  borrowIp: z.boolean().optional(),
};

export async function withTool<T>(options: ToolOptions, use: (context: Context) => Promise<T>): Promise<T> {
  const { signal } = options;
  signal?.throwIfAborted();
  const context = createContext(await openForCommissioning(options.interface), options.logger);
  const abort = (): void => context.lifetime.end(asError(signal!.reason));
  signal?.addEventListener("abort", abort);
  try {
    await adopted(options.interface, { close: () => Promise.resolve(context.lifetime.end()) });
    signal?.throwIfAborted();
    if (options.borrowIp) allowBorrowing(context);
    return await awaited(context.clock, use(context));
  } catch (error) {
    throw signal?.aborted ? asError(signal.reason) : error;
  } finally {
    signal?.removeEventListener("abort", abort);
    context.lifetime.end();
  }
}
