// What runs beside a device or a controller: a recording, the live page and MQTT.
import type { Command } from "commander";
import { z } from "zod";
import { invalidArgument } from "../../base/support/errors.js";
import { requireOtherFile } from "../../base/support/files.js";
import type { Logger } from "../../base/support/logger.js";
import { checked } from "../../base/support/validation.js";
import { record } from "../../formats/capture/recorder.js";
import type { LiveView } from "../../plant/live-view.js";
import type { Broker } from "../mqtt/broker.js";
import { mqttInFile, type MqttSettings, mqttSettings, parseWriteFlag } from "../mqtt/options.js";
import { type WebSettings, webSettings } from "../web/access.js";
import { httpInFile, type HttpOptions } from "../web/options.js";
import { collect, interfaceOf, type NetworkOptions } from "./command.js";
import { besideFile, withoutUndefined } from "./flags.js";

export interface HttpFlags {
  http?: string;
  httpToken?: string;
  httpReadToken?: string;
  httpReadOnly?: boolean;
}

export interface ServiceFlags extends NetworkOptions, HttpFlags {
  config?: string;
  gsdml?: string;
  pcap?: string;
  mqtt?: string;
  mqttUser?: string;
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
  mqttWrite?: string[];
}

/** The keys that the files of both roles have. */
export const servicesShape = { mqtt: mqttInFile, http: httpInFile };

export interface ServicesInFile {
  mqtt?: Partial<MqttSettings>;
  http?: HttpOptions;
}

export function addHttpFlags(command: Command, byDefault?: string): Command {
  return command
    .option("--http <[host:]port>", "serve the live page; on this computer alone, unless a host is given", byDefault)
    .option("--http-token <token>", "what the page and the API must send (or set PROFINET_HTTP_TOKEN)")
    .option("--http-read-token <token>", "a second token, which can only read (or set PROFINET_HTTP_READ_TOKEN)")
    .option("--http-read-only", "let nobody change anything through the page or the API");
}

export function addServiceFlags(command: Command): Command {
  return addHttpFlags(command.option("--pcap <file>", "record the PROFINET traffic, cyclic frames included"))
    .option("--mqtt <url>", "publish values and state, to mqtt://broker/topic/prefix")
    .option("--mqtt-user <name>", "log in as this user, with the password in PROFINET_MQTT_PASSWORD")
    .option("--mqtt-ca <file>", "for mqtts: trust this certificate authority, instead of the usual ones")
    .option("--mqtt-cert <file>", "for mqtts: the client certificate")
    .option("--mqtt-key <file>", "its private key")
    .option("--mqtt-write <[device:]slot[/subslot]=name>", "let MQTT set this value; may be repeated", collect);
}

const fromEnvironment = (name: string): string | undefined => process.env[name] || undefined;

function refuseWithout(main: string, flags: Record<string, unknown>): undefined {
  const [stray] = Object.keys(withoutUndefined(flags));
  if (stray) throw invalidArgument(`${main}-${stray} needs ${main}`);
}

/** A flag goes before the environment, and that before the file. */
export function webFrom(flags: HttpFlags, inFile: HttpOptions = {}): WebSettings | undefined {
  const { http = inFile.listen, httpToken, httpReadToken, httpReadOnly } = flags;
  if (http === undefined)
    return refuseWithout("--http", { token: httpToken, "read-token": httpReadToken, "read-only": httpReadOnly });
  return webSettings(http, {
    token: httpToken ?? fromEnvironment("PROFINET_HTTP_TOKEN") ?? inFile.token,
    readToken: httpReadToken ?? fromEnvironment("PROFINET_HTTP_READ_TOKEN") ?? inFile.readToken,
    readOnly: httpReadOnly ?? inFile.readOnly,
  });
}

/** Loaded only when it is wanted, which saves a device some memory. */
export async function servePage(
  view: LiveView,
  settings: WebSettings,
): Promise<{ url: string; close(): Promise<void> }> {
  const server = await (await import("../web/server.js")).serveWeb(view, settings);
  view.context.log.info({ url: server.url }, "the live page is ready");
  return server;
}

async function brokerFor(flags: ServiceFlags, inFile: Partial<MqttSettings> = {}): Promise<Broker | undefined> {
  const { mqttUser: user, mqttCa: ca, mqttCert: cert, mqttKey: key, mqttWrite: write, config = "" } = flags;
  const url = flags.mqtt ?? inFile.url?.href;
  if (url === undefined) return refuseWithout("--mqtt", { user, ca, cert, key, write });
  const given = {
    url,
    ca: ca ?? besideFile(config, inFile.ca),
    cert: cert ?? besideFile(config, inFile.cert),
    key: key ?? besideFile(config, inFile.key),
    user: user ?? inFile.user,
    password: fromEnvironment("PROFINET_MQTT_PASSWORD") ?? inFile.password,
    writes: [...(inFile.writes ?? []), ...(write ?? []).map(parseWriteFlag)],
  };
  const { mqtt } = checked(z.object({ mqtt: mqttSettings }), { mqtt: given });
  return (await import("../mqtt/broker.js")).brokerFrom(mqtt);
}

/**
 * Checks the flags and starts the recording, then runs `job`, which calls `serve` once it has its station.
 * The recording outlasts the station, so that it has the release.
 */
export async function withServices(
  flags: ServiceFlags,
  inFile: ServicesInFile | undefined,
  log: Logger,
  job: (serve: (view: LiveView) => Promise<void>) => Promise<void>,
): Promise<void> {
  const [web, broker] = [webFrom(flags, inFile?.http), await brokerFor(flags, inFile?.mqtt)];
  // Loading it takes a while, which is better spent before there is a connection.
  const mqtt = broker && (await import("../mqtt/bridge.js"));
  await requireOtherFile(flags.pcap, flags.config, flags.gsdml);
  const ends = flags.pcap === undefined ? [] : [await record(interfaceOf(flags), flags.pcap, log)];
  try {
    await job(async (view) => {
      const server = web && (await servePage(view, web));
      if (server) ends.push(() => server.close());
      if (mqtt) ends.push(mqtt.bridgeToMqtt(view, broker));
    });
  } finally {
    for (const end of ends.reverse()) await end();
  }
}
