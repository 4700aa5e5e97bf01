import { z } from "zod";
import { createContext } from "../platform/context.js";
import { LinuxHost } from "../platform/linux/host.js";
import type { Logger } from "../support/logger.js";
import { checked, loggerOption, settings } from "../support/validation.js";
import { Commissioner, type DcpClient } from "./client.js";

const clientOptions = settings({ interface: z.string(), logger: loggerOption.optional() });

/** Opens a client for finding, naming and addressing stations. It needs no IP address of its own. */
export function openDcpClient(options: { interface: string; logger?: Logger }): Promise<DcpClient> {
  return new Promise((resolve) => {
    const { interface: name, logger } = checked(clientOptions, options);
    resolve(new Commissioner(createContext(new LinuxHost(name), logger)));
  });
}
