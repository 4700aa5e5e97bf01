// From a dialog's fields to options.
import { join, resolve } from "node:path";
import { z } from "zod";
import { stationName } from "../../base/model/station-name.js";
import { checked, integer, scalarText } from "../../base/support/validation.js";
import type { Config, Red } from "./runtime.js";

export const word = integer(0, 0xffff);
export const interfaceName = z.string("is missing");
export const placeShape = { slot: word, subslot: word.optional(), item: scalarText.optional() };
export const ownName = stationName.optional();

/** An empty field is one that is not given. Node-RED's own keys, such as `wires`, are dropped. */
export function fieldsOf<Shape extends z.ZodRawShape>(config: Config, shape: Shape): z.output<z.ZodObject<Shape>> {
  const given = Object.entries(config).filter(([, value]) => value !== "" && value !== null);
  return checked(z.object(shape), Object.fromEntries(given));
}

/** For fields that the stack checks under the same name. */
export const passedOn = z.unknown().optional();

export const userFolder = ({ settings }: Red): string => settings.userDir ?? process.cwd();

export const OWN_FOLDER = "profinet-io";

export const stateFolder = (red: Red, mac: string): string =>
  join(userFolder(red), OWN_FOLDER, "state", mac.replaceAll(":", ""));

export function gsdmlPath(red: Red, given: string | undefined): string | undefined {
  return given === undefined ? undefined : resolve(userFolder(red), given);
}
