// The flags for what runs beside a device or a controller: a recording, the live page and MQTT.
import type { Command } from "commander";
import { invalidArgument } from "../../base/support/errors.js";
import { requireOtherFile } from "../../base/support/files.js";
import type { Logger } from "../../base/support/logger.js";
import { withoutUndefined } from "../../base/support/objects.js";
import { record } from "../../formats/capture/recorder.js";
import type { LiveView } from "../../plant/live-view.js";
import { parseWriteFlag } from "../../plant/mqtt-options.js";
import type { ServicesInFile } from "../../plant/service-options.js";
import { type HttpOptions } from "../../plant/service-options.js";
import { prepareServices, type ServiceOverrides } from "../services/services.js";
import { collect } from "./command.js";
import { interfaceOf, type NetworkOptions } from "./network.js";

export interface HttpFlags {
  http?: string;
  httpToken?: string;
  httpReadToken?: string;
  httpReadOnly?: boolean;
}

export interface ServiceFlags extends NetworkOptions, HttpFlags {
  config?: string;
  gsdml?: string | string[];
  pcap?: string;
  mqtt?: string;
  mqttUser?: string;
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
  mqttWrite?: string[];
}

export function addHttpFlags(command: Command, byDefault?: string): Command {
  return command
    .option("--http <[host:]port>", "serve the live page; on this computer alone, unless a host is given", byDefault)
    .option("--http-token <token>", "what the page and the API must send (or set PROFINET_HTTP_TOKEN)")
    .option("--http-read-token <token>", "a second token, which can only read (or set PROFINET_HTTP_READ_TOKEN)")
    .option("--http-read-only", "let nobody change anything through the page or the API");
}

export function addMqttFlags(command: Command): Command {
  return command
    .option("--mqtt <url>", "publish values and state, to mqtt://broker/topic/prefix")
    .option("--mqtt-user <name>", "log in as this user, with the password in PROFINET_MQTT_PASSWORD")
    .option("--mqtt-ca <file>", "for mqtts: trust this certificate authority, instead of the usual ones")
    .option("--mqtt-cert <file>", "for mqtts: the client certificate")
    .option("--mqtt-key <file>", "its private key");
}

export function addServiceFlags(command: Command): Command {
  command.option("--pcap <file>", "record the PROFINET traffic, cyclic frames included");
  return addMqttFlags(addHttpFlags(command)).option(
    "--mqtt-write <[device:]slot[/subslot]=name>",
    "let MQTT set this value; may be repeated",
    collect,
  );
}

export function refuseWithout(main: string, flags: Record<string, unknown>): undefined {
  const [stray] = Object.keys(withoutUndefined(flags));
  if (stray) throw invalidArgument(`${main}-${stray} needs ${main}`);
}

export function httpFrom(flags: HttpFlags, inFile?: HttpOptions): HttpOptions | undefined {
  const { http: listen, httpToken: token, httpReadToken: readToken, httpReadOnly: readOnly } = flags;
  if ((listen ?? inFile?.listen) !== undefined) return { listen, token, readToken, readOnly };
  return refuseWithout("--http", { token, "read-token": readToken, "read-only": readOnly });
}

export function mqttFrom(
  flags: Omit<ServiceFlags, "gsdml">,
  inFile?: ServicesInFile["mqtt"],
): ServiceOverrides["mqtt"] {
  const { mqtt: url, mqttUser: user, mqttCa: ca, mqttCert: cert, mqttKey: key, mqttWrite: write } = flags;
  if ((url ?? inFile?.url) !== undefined) return { url, user, ca, cert, key, writes: write?.map(parseWriteFlag) };
  return refuseWithout("--mqtt", { user, ca, cert, key, write });
}

/**
 * Checks the flags and starts the recording, then runs `job`, which calls `serve` once it has its station.
 * The recording outlasts the station, so that it has the release.
 */
export async function withServices(
  flags: ServiceFlags,
  inFile: ServicesInFile | undefined,
  log: Logger,
  job: (serve: (view: LiveView) => Promise<unknown>) => Promise<void>,
): Promise<void> {
  const services = await prepareServices(inFile, {
    http: httpFrom(flags, inFile?.http),
    mqtt: mqttFrom(flags, inFile?.mqtt),
  });
  await requireOtherFile(flags.pcap, flags.config, ...[flags.gsdml].flat());
  const endRecording = flags.pcap === undefined ? undefined : await record(interfaceOf(flags), flags.pcap, log);
  try {
    await job((view) => services.serve(view));
  } finally {
    await services.close();
    await endRecording?.();
  }
}
