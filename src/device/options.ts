import { z } from "zod";
import { applicationTimeout } from "../cyclic/service.js";
import { slotChoices } from "../model/configuration.js";
import { stationName } from "../model/station-name.js";
import { integer, ipSettings, scalarText, settings } from "../support/validation.js";

const community = scalarText.refine((text) => /^[!-~]{1,64}$/.test(text), "must be 1 to 64 visible ASCII characters");

const snmp = z.preprocess(
  (value) => (typeof value === "boolean" ? { enabled: value } : value),
  settings({
    enabled: z.boolean().default(true),
    readCommunity: community.default("public"),
    writeCommunity: community.optional(),
  }),
);

/** What the library, the command line and configuration files share. */
export const deviceShape = {
  stateDir: z.string().min(1).optional(),
  name: stationName.optional(),
  ip: ipSettings.optional(),
  gsdml: z.string().optional(),
  dap: scalarText.optional(),
  slots: slotChoices.optional(),
  adopt: z.boolean().default(false),
  vendorId: integer(0, 0xffff).optional(),
  deviceId: integer(0, 0xffff).optional(),
  serialNumber: scalarText.refine((text) => /^[ -~]{1,16}$/.test(text), "must be 1 to 16 ASCII characters").optional(),
  hello: z.boolean().default(false),
  safeOutputs: z.enum(["zero", "hold"]).default("zero"),
  applicationTimeout,
  snmp: snmp.prefault(true),
};

export const deviceSettings = settings(deviceShape).refine(
  ({ adopt, gsdml, dap, slots }) => !adopt || (gsdml ?? dap ?? slots) === undefined,
  "adopt takes everything from the controller, so it does not go with gsdml, dap or slots",
);

export type DeviceSettings = z.output<typeof deviceSettings>;
