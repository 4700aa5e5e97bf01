import { z } from "zod";
import { invalidArgument } from "../base/support/errors.js";
import { quoted, tidied } from "../base/support/text.js";
import { parsedBy, scalarText, settings } from "../base/support/validation.js";
import { placeShape } from "./outside-writes.js";

function decodes(text: string): boolean {
  try {
    return decodeURIComponent(text) !== undefined;
  } catch {
    return false;
  }
}

const PREFIX_RULE = "its topic prefix may have only letters, digits and . _ ~ - between the slashes";
const LOGIN_ADVICE = "with --mqtt-user and PROFINET_MQTT_PASSWORD, or the keys mqtt.user and mqtt.password";

/** No message repeats the URL, since it may hold a password. */
function parseBroker(typed: string): URL {
  // Only the part after the password is tidied.
  const text = typed.trim().replace(/[^@]*$/, tidied);
  const [, login = ""] = /^mqtts?:\/\/(.*)@/is.exec(text) ?? [];
  // What comes before the first slash is a whole broker, so the @ is most likely in the path.
  const [, broker] = /^(mqtts?:\/\/[^#/?]+)\/.*@/is.exec(text) ?? [];
  if (broker && URL.canParse(broker))
    throw invalidArgument(
      `${PREFIX_RULE}, and no @. If that @ ends a login with a / in it, give the login ${LOGIN_ADVICE}`,
    );
  if (/[#/?]/.test(login) || !decodes(login))
    throw invalidArgument(
      `its user or password has one of # / ? %, which mean something else in a URL. Give them apart: ${LOGIN_ADVICE}`,
    );
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || !["mqtt:", "mqtts:"].includes(url.protocol))
    throw invalidArgument("must be like mqtt://broker or mqtts://user:password@broker:8883/topic/prefix");
  if (url.search || text.includes("#") || !/^(\/[\w.~-]+)*\/?$/.test(url.pathname)) throw invalidArgument(PREFIX_RULE);
  return url;
}

const filled = parsedBy((text) => {
  if (text === "" || Buffer.byteLength(text) > 0xffff) throw invalidArgument("must have 1 to 65535 bytes");
  return text;
}).optional();

const mqttShape = {
  url: parsedBy(parseBroker),
  user: filled,
  password: filled,
  /** Files: the broker's certificate authority, and our own certificate with its private key. */
  ca: filled,
  cert: filled,
  key: filled,
  /** The values that a message may set. Each is `safe` until then, and again when the broker is lost. */
  writes: z.array(settings({ ...placeShape, name: scalarText, safe: z.unknown().optional() })).default([]),
};
export const mqttSettings = settings(mqttShape);
/** The URL may come from the command line. */
export const mqttInFile = settings({ ...mqttShape, url: mqttShape.url.optional() }).optional();
export type MqttSettings = z.output<typeof mqttSettings>;

/** `[DEVICE:]SLOT[/SUBSLOT]=NAME` */
export function parseWriteFlag(flag: string): object {
  const [, device, slot, subslot, name] =
    /^(?:([\w.-]+):)?([\w#]+)(?:\/([\w#]+))?\s*=(.+)$/s.exec(flag.trimStart()) ?? [];
  if (name === undefined)
    throw invalidArgument(`--mqtt-write ${quoted(flag)} is not like 1=Setpoint or pump-1:1/1=Setpoint`);
  return { device, slot, subslot, name };
}
