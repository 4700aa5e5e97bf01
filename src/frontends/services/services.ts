// What runs beside a device or a controller: the live page and MQTT.
import { z } from "zod";
import { invalidArgument } from "../../base/support/errors.js";
import { checked } from "../../base/support/validation.js";
import type { ServedView } from "../../plant/live-view.js";
import { mqttSettings } from "../../plant/mqtt-options.js";
import type { HttpOptions, ServicesInFile } from "../../plant/service-options.js";
import type { Broker, Permit } from "../mqtt/broker.js";
import { type WebSettings, webSettings } from "../web/access.js";

/** What goes before the environment, as that goes before the file. */
export interface ServiceOverrides {
  http?: HttpOptions;
  mqtt?: { url?: string; user?: string; ca?: string; cert?: string; key?: string; writes?: object[] };
}

const fromEnvironment = (name: string): string | undefined => process.env[name] || undefined;

export function webFrom(given: HttpOptions = {}, inFile: HttpOptions = {}): WebSettings | undefined {
  const listen = given.listen ?? inFile.listen;
  if (listen === undefined) return undefined;
  return webSettings(listen, {
    token: given.token ?? fromEnvironment("PROFINET_HTTP_TOKEN") ?? inFile.token,
    readToken: given.readToken ?? fromEnvironment("PROFINET_HTTP_READ_TOKEN") ?? inFile.readToken,
    readOnly: given.readOnly ?? inFile.readOnly,
  });
}

/** Loaded only when it is wanted, which saves a device some memory. */
export async function servePage(
  view: ServedView,
  settings: WebSettings,
): Promise<{ url: string; close(): Promise<void> }> {
  const server = await (await import("../web/server.js")).serveWeb(view, settings);
  view.context.log.info({ url: server.url }, "the live page is ready");
  return server;
}

async function brokerFor(
  given: ServiceOverrides["mqtt"] = {},
  { mqtt: inFile = {}, errorInFile }: ServicesInFile,
): Promise<Broker | undefined> {
  const url = given.url ?? inFile.url?.href;
  if (url === undefined) return undefined;
  const merged = {
    url,
    ca: given.ca ?? inFile.ca,
    cert: given.cert ?? inFile.cert,
    key: given.key ?? inFile.key,
    user: given.user ?? inFile.user,
    password: fromEnvironment("PROFINET_MQTT_PASSWORD") ?? inFile.password,
    writes: [...(inFile.writes ?? []), ...(given.writes ?? [])],
  };
  const { mqtt } = checked(z.object({ mqtt: mqttSettings }), { mqtt: merged });
  const broker = await (await import("../mqtt/broker.js")).brokerFrom(mqtt);
  const writes = broker.writes.map((permit, index): Permit => ({
    ...permit,
    error(key, message) {
      if (!errorInFile || !inFile.writes?.[index]) return invalidArgument(`--mqtt-write: ${message}`);
      const path = ["mqtt", "writes", index, ...(key ? [key] : [])];
      // Scripts know these by the exit status of a wrong argument.
      return invalidArgument(errorInFile(path, `${path.join(".")}: ${message}`).message);
    },
  }));
  return { ...broker, writes };
}

export interface Services {
  /** Resolves to the address of the page, if there is one. */
  serve(view: ServedView): Promise<string | undefined>;
  close(): Promise<void>;
}

/** Checks the settings, before there is a station to serve. */
export async function prepareServices(inFile: ServicesInFile = {}, given: ServiceOverrides = {}): Promise<Services> {
  const [web, broker] = [webFrom(given.http, inFile.http), await brokerFor(given.mqtt, inFile)];
  // Loading it takes a while, which is better spent before there is a connection.
  const mqtt = broker && (await import("../mqtt/bridge.js"));
  const ends: (() => Promise<void>)[] = [];
  return {
    async serve(view) {
      const server = web && (await servePage(view, web));
      if (server) ends.push(() => server.close());
      if (mqtt) ends.push(mqtt.bridgeToMqtt(view, broker));
      return server?.url;
    },
    async close() {
      for (const end of ends.splice(0).reverse()) await end();
    },
  };
}
