// A device's configuration file: its settings and, if it has `modules`, the description of the device itself.
import { z } from "zod";
import { besideFile } from "../base/support/files.js";
import { withoutUndefined } from "../base/support/objects.js";
import { settings } from "../base/support/validation.js";
import { readYamlFile, type YamlFile } from "../base/support/yaml-file.js";
import { type Description, description } from "../formats/gsdml/description.js";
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
    ...servicesIn(path, { mqtt, http }),
    description: describes ? file.check(z.preprocess(() => part(description.shape), description)) : undefined,
  };
}
