import type { DeviceDescription } from "../../base/model/typing.js";
import type { Logger } from "../../base/support/logger.js";
import type { Duration } from "../../base/support/quantities.js";
import { checked, settings } from "../../base/support/validation.js";
import type { Monitor } from "../../plant/monitor/api.js";
import { monitorShape } from "../../plant/monitor/options.js";
import { servicesShape } from "../../plant/service-options.js";
import { prepareServices } from "./services.js";

export interface MonitorOptions {
  /** The network interface that is on a mirror port or a tap. */
  interface: string;
  /** Paths or descriptions that name the devices' modules and values. The bundled one is always known. */
  gsdml?: (string | DeviceDescription)[] | undefined;
  /** Captures, or folders of `record`, with the Connect of connections that are running already. */
  connect?: string[] | undefined;
  /** A scenario that the traffic is compared with. */
  expect?: string | undefined;
  /** With `expect`: the link that is tapped, by its two nodes. By default the controller's first. */
  link?: [string, string] | undefined;
  /** Writes the time `around` each incident (5 s each way) into a folder, which stays within `limit` (500MB). */
  record?: { folder: string; limit?: number | string | undefined; around?: Duration | undefined } | undefined;
  /** The page and the metrics. Either token can only read. */
  http?: { listen: string | number; token?: string | undefined; readToken?: string | undefined } | undefined;
  mqtt?:
    ({ url: string } & Partial<Record<"user" | "password" | "ca" | "cert" | "key", string | undefined>>) | undefined;
  logger?: Logger | undefined;
}

const monitorOptions = settings({ ...monitorShape, ...servicesShape })
  .refine(({ link, expect }) => !link || expect !== undefined, "link needs expect")
  .refine(({ http }) => !http || http.listen !== undefined, "http needs listen")
  .refine(({ mqtt }) => !mqtt || mqtt.url !== undefined, "mqtt needs url")
  .refine(({ mqtt }) => !mqtt?.writes.length, "a monitor takes no writes");

/** Follows a running plant on a mirror port or a tap. It sends nothing there. */
export async function startMonitor(options: MonitorOptions): Promise<Monitor> {
  const { http, mqtt, ...own } = checked(monitorOptions, options);
  const services = await prepareServices({ mqtt }, { http: http && { ...http, readOnly: true } });
  // Loaded only when it is wanted, which saves a device some memory.
  const { openMonitor, MonitorView } = await import("../../plant/monitor/open.js");
  const monitor = await openMonitor(own);
  monitor.afterClose = () => services.close();
  try {
    monitor.url = await services.serve(new MonitorView(monitor));
  } catch (error) {
    await monitor.close();
    throw error;
  }
  monitor.start();
  return monitor;
}
