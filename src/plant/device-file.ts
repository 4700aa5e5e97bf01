// A device's configuration file: its settings and, if it has `modules`, the description of the device itself.
import { z } from "zod";
import { besideFile } from "../base/support/files.js";
import { withoutUndefined } from "../base/support/objects.js";
import { settings } from "../base/support/validation.js";
import { readYamlFile, type YamlFile } from "../base/support/yaml-file.js";
import { type Description, description, identFrom } from "../formats/gsdml/description.js";
import { deviceShape } from "../roles/device/options.js";
import { servicesIn, type ServicesInFile, servicesShape } from "./service-options.js";

export interface DeviceConfig extends ServicesInFile {
  file: YamlFile;
  /** Checked, but as they were written, so that flags can still override them. */
  options: Record<string, unknown>;
  /** The other files that it names for reading. */
  files: string[];
  echo: boolean | undefined;
  description: Description | undefined;
}

const anyValue = z.unknown().optional();
const fileShape = {
  ...Object.fromEntries(Object.keys(description.shape).map((key) => [key, anyValue])),
  ...deviceShape,
  echo: z.boolean().optional(),
  ...servicesShape,
};

/** Version 0.1.0 read `id: 010` as "10", and PLC projects hold the ident number that it made of that. */
function keepReleasedIdents(file: YamlFile, list: unknown): void {
  for (const item of Array.isArray(list) ? (list as unknown[]) : []) {
    if (typeof item !== "object" || item === null) continue;
    const number = file.numberBehind(item, "id");
    if (Number.isFinite(number) && !("ident" in item)) Object.assign(item, { ident: identFrom(String(number)) });
  }
}

function descriptionIn(file: YamlFile, part: () => Record<string, unknown>): Description {
  const { accessPoints, modules } = part();
  const submodules = [modules].flat().map((module) => Reflect.get(Object(module), "submodules") as unknown);
  for (const list of [accessPoints, modules, ...submodules]) keepReleasedIdents(file, list);
  return file.check(z.preprocess(part, description));
}

export async function readDeviceConfig(path: string): Promise<DeviceConfig> {
  const file = await readYamlFile(path);
  const { gsdml, stateDir, echo, mqtt, http, adopt } = file.check(settings(fileShape));
  const part = (shape: object): Record<string, unknown> =>
    Object.fromEntries(Object.entries(file.data as object).filter(([key]) => key in shape));
  const describes = Object.keys(file.data as object).some((key) => key in description.shape && !(key in deviceShape));
  if (describes && (gsdml || adopt))
    throw file.error([gsdml ? "gsdml" : "adopt"], "a file that describes its own modules has neither gsdml nor adopt");
  return {
    file,
    options: {
      ...part(deviceShape),
      ...withoutUndefined({ gsdml: besideFile(path, gsdml), stateDir: besideFile(path, stateDir) }),
    },
    files: [gsdml, mqtt?.ca, mqtt?.cert, mqtt?.key].flatMap((one) => besideFile(path, one) ?? []),
    echo,
    ...servicesIn(path, { mqtt, http }, file.error),
    description: describes ? descriptionIn(file, () => part(description.shape)) : undefined,
  };
}
