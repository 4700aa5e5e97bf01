// What runs beside a device or a controller: a recording, the live page and MQTT.
import type { Command } from "commander";
import { z } from "zod";
import { record } from "../capture/recorder.js";
import { bridgeToMqtt } from "../mqtt/bridge.js";
import { type MqttSettings, mqttSettings, parseWriteFlag } from "../mqtt/options.js";
import { invalidArgument } from "../support/errors.js";
import { requireOtherFile } from "../support/files.js";
import type { Logger } from "../support/logger.js";
import { checked } from "../support/validation.js";
import type { View } from "../view/view.js";
import { type WebSettings, webSettings } from "../web/access.js";
import { collect, interfaceOf, type NetworkOptions } from "./command.js";

export interface HttpFlags {
  http?: string;
  httpToken?: string;
}

export interface ServiceFlags extends NetworkOptions, HttpFlags {
  config?: string;
  gsdml?: string;
  pcap?: string;
  mqtt?: string;
  mqttWrite?: string[];
}

export function addHttpFlags(command: Command, byDefault?: string): Command {
  return command
    .option("--http <[host:]port>", "serve the live page; on this computer alone, unless a host is given", byDefault)
    .option("--http-token <token>", "what the page and the API must send (or set PROFINET_HTTP_TOKEN)");
}

export function addServiceFlags(command: Command): Command {
  return addHttpFlags(command.option("--pcap <file>", "record the PROFINET traffic, cyclic frames included"))
    .option("--mqtt <url>", "publish values and state, to mqtt://broker/topic/prefix")
    .option("--mqtt-write <[device:]slot[/subslot]=name>", "let MQTT set this value; may be repeated", collect);
}

export function webFrom({ http, httpToken }: HttpFlags): WebSettings | undefined {
  if (http === undefined && httpToken !== undefined) throw invalidArgument("--http-token needs --http");
  return http === undefined
    ? undefined
    : webSettings(http, httpToken ?? (process.env.PROFINET_HTTP_TOKEN || undefined));
}

/** Loaded only when it is wanted, which saves a device some memory. */
export async function servePage(view: View, settings: WebSettings): Promise<{ url: string; close(): Promise<void> }> {
  const server = await (await import("../web/server.js")).serveWeb(view, settings);
  view.context.log.info({ url: server.url }, "the live page is ready");
  return server;
}

function mqttFrom(
  { mqtt: url, mqttWrite = [] }: ServiceFlags,
  fromFile: Partial<MqttSettings> | undefined,
): MqttSettings | undefined {
  if (url === undefined && fromFile?.url === undefined) {
    if (mqttWrite.length > 0) throw invalidArgument("--mqtt-write needs --mqtt");
    return undefined;
  }
  const mqtt = {
    url: url ?? fromFile?.url?.href,
    writes: [...(fromFile?.writes ?? []), ...mqttWrite.map(parseWriteFlag)],
  };
  return checked(z.object({ mqtt: mqttSettings }), { mqtt }).mqtt;
}

/**
 * Checks the flags and starts the recording, then runs `job`, which calls `serve` once it has its station.
 * The recording outlasts the station, so that it has the release.
 */
export async function withServices(
  flags: ServiceFlags,
  mqttInFile: Partial<MqttSettings> | undefined,
  log: Logger,
  job: (serve: (view: View) => Promise<void>) => Promise<void>,
): Promise<void> {
  const [web, mqtt] = [webFrom(flags), mqttFrom(flags, mqttInFile)];
  await requireOtherFile(flags.pcap, flags.config, flags.gsdml);
  const ends = flags.pcap === undefined ? [] : [await record(interfaceOf(flags), flags.pcap, log)];
  try {
    await job(async (view) => {
      const server = web && (await servePage(view, web));
      if (server) ends.push(() => server.close());
      if (mqtt) ends.push(await bridgeToMqtt(view, mqtt));
    });
  } finally {
    for (const end of ends.reverse()) await end();
  }
}
