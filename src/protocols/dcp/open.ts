import { z } from "zod";
import { createContext } from "../../base/platform/context.js";
import { openForCommissioning } from "../../base/platform/open.js";
import type { Logger } from "../../base/support/logger.js";
import { checked, loggerOption, settings } from "../../base/support/validation.js";
import { Commissioner, type DcpClient } from "./client.js";

const clientOptions = settings({ interface: z.string(), logger: loggerOption.optional() });

/** Opens a client for finding, naming and addressing stations. It needs no IP address of its own. */
export async function openDcpClient(options: { interface: string; logger?: Logger }): Promise<DcpClient> {
  const { interface: name, logger } = checked(clientOptions, options);
  return new Commissioner(createContext(await openForCommissioning(name), logger));
}
