import { awaited } from "../../base/platform/clock.js";
import { createContext } from "../../base/platform/context.js";
import { adopted, interfaceOption, type Loopback, openForCommissioning } from "../../base/platform/open.js";
import type { Logger } from "../../base/support/logger.js";
import { checked, loggerOption, settings } from "../../base/support/validation.js";
import { Commissioner, type DcpClient } from "./client.js";

const clientOptions = settings({ interface: interfaceOption, logger: loggerOption.optional() });

/** Opens a client for finding, naming and addressing stations. It needs no IP address of its own. */
export async function openDcpClient(options: {
  interface: string | Loopback;
  logger?: Logger | undefined;
}): Promise<DcpClient> {
  const { interface: target, logger } = checked(clientOptions, options);
  const context = createContext(await openForCommissioning(target), logger);
  const [client, { clock }] = [new Commissioner(context), context];
  return adopted<DcpClient>(target, {
    scan: (...args) => awaited(clock, client.scan(...args)),
    get: (...args) => awaited(clock, client.get(...args)),
    setName: (...args) => awaited(clock, client.setName(...args)),
    setIp: (...args) => awaited(clock, client.setIp(...args)),
    flash: (...args) => awaited(clock, client.flash(...args)),
    reset: (...args) => awaited(clock, client.reset(...args)),
    close: () => client.close(),
    [Symbol.asyncDispose]: () => client.close(),
  });
}
