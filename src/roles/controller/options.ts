import { z } from "zod";
import { slotChoices } from "../../base/model/configuration.js";
import { stationName } from "../../base/model/station-name.js";
import { NO_ADDRESS, parseIpSettings } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted } from "../../base/support/text.js";
import {
  checkedBy,
  duration,
  integer,
  ipSettings,
  macAddress,
  parsedBy,
  scalarText,
  settings,
} from "../../base/support/validation.js";
import { FIXED_SPEEDS } from "../../base/wire/port-modes.js";
import { engineShape } from "../../protocols/cyclic/service.js";
import { splitIds } from "../../protocols/lldp/neighbour.js";
import { ringOption } from "../../protocols/mrp/settings.js";
import type { RingWishes } from "./ring-plan.js";

const name = stationName.refine((text) => text !== "", "must not be empty");
/** A device's name is only searched for, so it may be one that an older tool has given. */
const deviceName = scalarText.refine(
  (text) => text.trim() !== "" && text.length <= 255,
  "must have 1 to 255 characters",
);
const address = ipSettings.refine(({ ip }) => ip !== NO_ADDRESS, "must not be 0.0.0.0");

export const controllerShape = {
  name: name.optional(),
  ip: address.optional(),
  mrp: ringOption.optional(),
  ...engineShape,
};
export const controllerSettings = settings(controllerShape);
export type ControllerSettings = z.output<typeof controllerSettings>;

const neighbour = parsedBy((text) => {
  const peer = splitIds("", text);
  if (!peer.station || text.length > 255)
    throw invalidArgument(`${quoted(text)} is not a neighbour's port, like "port-002.switch-1"`);
  return peer;
});

const portNumber = parsedBy((port) => String(parseInteger(port, 1, 255)));

const portSetting = parsedBy((text) => {
  const setting = text === "off" ? ("off" as const) : FIXED_SPEEDS.find((speed) => String(speed) === text);
  if (!setting)
    throw invalidArgument(`${quoted(text)} is neither "off" nor a speed in Mbit/s: ${FIXED_SPEEDS.join(", ")}`);
  return setting;
});

export const timingShape = { cycle: duration.optional(), watchdog: integer(1, 7680).optional() };

const remoteShape = {
  name: deviceName,
  ip: address,
  gateway: scalarText.optional(),
  gsdml: z.string().optional(),
  language: z.string().optional(),
  dap: scalarText.optional(),
  slots: slotChoices.optional(),
  ...timingShape,
  startup: z.enum(["advanced", "legacy"]).optional(),
  shared: z.boolean().default(false),
  supervisor: z.boolean().optional(),
  allowTakeover: z.boolean().optional(),
  fastStartUp: z.boolean().optional(),
  ports: z.record(portNumber, portSetting).optional(),
  mac: macAddress.optional(),
  mrp: ringOption.optional(),
  neighbours: z.record(portNumber, neighbour).default({}),
};

export const remoteSettings = settings(remoteShape).transform(
  checkedBy(({ gateway, ip, ...rest }) => ({ ...rest, ip: parseIpSettings(`${ip.ip}/${ip.netmask}`, gateway) })),
);

export type RemoteSettings = z.output<typeof remoteSettings> & RingWishes;

export const gsdmlSources = z.union([z.string(), z.array(z.string())], "must be a path, or a list of paths");

const autoSettings = settings({
  ...remoteShape,
  auto: z.literal(true),
  gsdml: gsdmlSources.optional(),
  ip: address.optional(),
  shared: z.literal(false, "does not go with auto, which takes the whole device").default(false),
  supervisor: z.literal(false, "does not go with auto, which takes the whole device").optional(),
  mac: z.undefined("does not go with auto: give the device its name first").optional(),
}).transform(
  checkedBy(({ gateway, ip, ...rest }) => {
    if (gateway !== undefined && !ip) throw invalidArgument("gateway needs ip");
    return { ...rest, ip: ip && parseIpSettings(`${ip.ip}/${ip.netmask}`, gateway) };
  }),
);

export type AutoSettings = z.output<typeof autoSettings> & RingWishes;

/** Either kind. A union would not say which key is at fault. */
export const deviceEntry = z.unknown().transform((given, context): RemoteSettings | AutoSettings => {
  const { auto, slots, ...rest } = Object(given) as Record<string, unknown>;
  if (typeof slots === "string" && slots !== "auto") {
    context.addIssue({ code: "custom", path: ["slots"], message: 'must be "auto", or map slots to modules' });
    return z.NEVER;
  }
  const result =
    slots === "auto" || auto
      ? autoSettings.safeParse({ ...rest, auto: auto ?? true, slots: slots === "auto" ? undefined : slots })
      : remoteSettings.safeParse(auto === false ? { ...rest, slots } : given);
  for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue });
  return result.data ?? z.NEVER;
});
