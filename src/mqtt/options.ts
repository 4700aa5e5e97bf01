import { z } from "zod";
import { invalidArgument } from "../support/errors.js";
import { quoted } from "../support/text.js";
import { parsedBy, scalarText, settings } from "../support/validation.js";
import { placeShape } from "../view/values.js";

/** No message repeats the URL, since it may hold a password. */
function parseBroker(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || !["mqtt:", "mqtts:"].includes(url.protocol))
    throw invalidArgument("must be like mqtt://broker or mqtts://user:password@broker:8883/topic/prefix");
  if (url.search || text.includes("#") || !/^(\/[\w.~-]+)*\/?$/.test(url.pathname))
    throw invalidArgument("its topic prefix may have only letters, digits and . _ ~ - between the slashes");
  try {
    decodeURIComponent(url.username + url.password);
  } catch {
    throw invalidArgument("a % in its user or password must be written %25");
  }
  return url;
}

const mqttShape = {
  url: parsedBy(parseBroker),
  /** The values that a message may set. Each is `safe` until then, and again when the broker is lost. */
  writes: z.array(settings({ ...placeShape, name: scalarText, safe: z.unknown().optional() })).default([]),
};
export const mqttSettings = settings(mqttShape);
/** The URL may come from the command line. */
export const mqttInFile = settings({ ...mqttShape, url: mqttShape.url.optional() }).optional();
export type MqttSettings = z.output<typeof mqttSettings>;

/** `[DEVICE:]SLOT[/SUBSLOT]=NAME` */
export function parseWriteFlag(flag: string): object {
  const [, device, slot, subslot, name] = /^(?:([\w.-]+):)?(\w+)(?:\/(\w+))?=(.+)$/s.exec(flag) ?? [];
  if (name === undefined)
    throw invalidArgument(`--mqtt-write ${quoted(flag)} is not like 1=Setpoint or pump-1:1/1=Setpoint`);
  return { device, slot, subslot, name };
}
