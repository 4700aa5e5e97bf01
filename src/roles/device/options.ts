import { z } from "zod";
import { slotChoices } from "../../base/model/configuration.js";
import { stationName } from "../../base/model/station-name.js";
import { parseIpv4, parseMac } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted } from "../../base/support/text.js";
import { hexBytes, integer, ipSettings, parsedBy, scalarText, settings } from "../../base/support/validation.js";
import { MAX_DATA_BYTES } from "../../base/wire/cyclic.js";
import { engineShape } from "../../protocols/cyclic/service.js";
import { ringOption } from "../../protocols/mrp/settings.js";

const community = scalarText.refine((text) => /^[!-~]{1,64}$/.test(text), "must be 1 to 64 visible ASCII characters");

const snmp = z.preprocess(
  (value) => (typeof value === "boolean" ? { enabled: value } : value),
  settings({
    enabled: z.boolean().default(true),
    readCommunity: community.default("public"),
    writeCommunity: community.optional(),
  }),
);

const macOrIp = parsedBy((text) => {
  const address = parseIpv4(text) ?? parseMac(text);
  if (!address) throw invalidArgument(`${quoted(text)} is neither a MAC address nor an IP address`);
  return address;
});

const dataBytes = integer(0, MAX_DATA_BYTES - 1).default(0);
const learntSubmodule = settings({
  subslot: integer(1, 0x9fff),
  api: integer(0, 0xffffffff).default(0),
  ident: integer(0, 0xffffffff),
  inputBytes: dataBytes,
  outputBytes: dataBytes,
  records: z
    .record(
      parsedBy((index) => String(parseInteger(index, 0, 0xffff))),
      hexBytes,
    )
    .default({}),
});

/** Modules by their numbers alone, as an adopting device saves them. */
const learnt = z
  .array(
    settings({ slot: integer(0, 0x7fff), ident: integer(0, 0xffffffff), submodules: z.array(learntSubmodule).min(1) }),
  )
  .min(1);

/** What the library, the command line and configuration files share. */
export const deviceShape = {
  stateDir: z.string().min(1).optional(),
  name: stationName.optional(),
  ip: ipSettings.optional(),
  gsdml: z.string().optional(),
  dap: scalarText.optional(),
  slots: slotChoices.optional(),
  adopt: z.boolean().default(false),
  learnt: learnt.optional(),
  vendorId: integer(0, 0xffff).optional(),
  deviceId: integer(0, 0xffff).optional(),
  serialNumber: scalarText.refine((text) => /^[ -~]{1,16}$/.test(text), "must be 1 to 16 ASCII characters").optional(),
  hello: z.boolean().default(false),
  mrp: ringOption.optional(),
  readOnlyDcp: z.boolean().default(false),
  allowedControllers: z.array(macOrIp).min(1, "must not be empty").optional(),
  safeOutputs: z.enum(["zero", "hold"]).default("zero"),
  ...engineShape,
  snmp: snmp.prefault(true),
};

export const deviceSettings = settings(deviceShape).refine(
  ({ adopt, learnt, gsdml, dap, slots }) => [adopt, learnt, gsdml ?? dap ?? slots].filter(Boolean).length <= 1,
  "adopt and learnt each say all that the device is, so one does not go with the other, or with gsdml, dap or slots",
);

export type DeviceSettings = z.output<typeof deviceSettings>;
