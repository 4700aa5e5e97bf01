// The keys for the live page and MQTT, which the files of both roles have.
import { z } from "zod";
import { besideFile } from "../base/support/files.js";
import { scalarText, settings } from "../base/support/validation.js";
import type { YamlFile } from "../base/support/yaml-file.js";
import { mqttInFile, type MqttSettings } from "./mqtt-options.js";

const http = settings({
  listen: scalarText.optional(),
  token: scalarText.optional(),
  readToken: scalarText.optional(),
  readOnly: z.boolean().optional(),
});

export type HttpOptions = z.output<typeof http>;

export const servicesShape = { mqtt: mqttInFile, http: http.optional() };

export interface ServicesInFile {
  mqtt?: Partial<MqttSettings>;
  http?: HttpOptions;
  /** For mistakes that show only once the station is there. */
  errorInFile?: YamlFile["error"];
}

/** With whole paths. */
export function servicesIn(
  file: string,
  { mqtt, http }: ServicesInFile,
  errorInFile: YamlFile["error"],
): ServicesInFile {
  const [ca, cert, key] = [mqtt?.ca, mqtt?.cert, mqtt?.key].map((path) => besideFile(file, path));
  return { mqtt: mqtt && { ...mqtt, ca, cert, key }, http, errorInFile };
}
