// Descriptions as programs hold them: defined in code, or read from a vendor's file.
import { z } from "zod";
import { type Catalogue, matching } from "../../base/model/catalogue.js";
import type { DeviceDescription, DeviceTypes } from "../../base/model/typing.js";
import { invalidArgument } from "../../base/support/errors.js";
import { quoted } from "../../base/support/text.js";
import { checked, settings } from "../../base/support/validation.js";
import type { DeviceDefinition, KnownKeys, TypesOf } from "./definition.js";
import { type Description, description } from "./description.js";
import { catalogueOf, generateGsdml } from "./generate.js";
import { type GsdmlListing, listingOf } from "./listing.js";
import { catalogueIn, openGsdml } from "./load.js";

export interface DefinedDevice<Types extends DeviceTypes = DeviceTypes> extends DeviceDescription<Types> {
  /** The file for the PLC's project. TIA Portal needs it under this name. */
  gsdml(): { fileName: string; xml: string };
}

export interface GsdmlFile<Types extends DeviceTypes = DeviceTypes> extends DeviceDescription<Types>, GsdmlListing {
  readonly vendorId: number;
  readonly deviceId: number;
  /** Its path, with the member's name if it is in an archive. */
  readonly file: string;
}

const catalogues = new WeakMap<object, Catalogue>();

export const descriptionOption = z
  .custom<DeviceDescription>(
    (value) => catalogues.has(Object(value) as object),
    "must come from defineDevice or readGsdml",
  )
  .transform((value) => catalogues.get(value)!);

function describing<Handle extends object>(catalogue: Catalogue, handle: Handle): Handle {
  catalogues.set(handle, catalogue);
  return handle;
}

/** A GSDML's reader would change such names, and the types would then promise names that are not there. */
function requirePlainNames({ modules }: Description): void {
  for (const { id, inputs, outputs, parameters } of modules.flatMap((module) => [module, ...module.submodules])) {
    const namesIn = (items: typeof inputs): string[] =>
      Object.entries(items).flatMap(([name, { bits }]) => [name, ...bits.filter((bit) => bit !== null)]);
    for (const names of [namesIn(inputs), namesIn(outputs), Object.keys(parameters)]) {
      const twice = names.find((name, at) => names.indexOf(name) < at);
      if (twice) throw invalidArgument(`${quoted(id)} has two items or bits named ${quoted(twice)}`);
      const spaced = names.find((name) => name !== name.replace(/\s+/g, " ").trim());
      if (spaced)
        throw invalidArgument(`${quoted(id)}: the name ${quoted(spaced)} may have only single spaces, between words`);
    }
  }
}

/** A name or an ident number goes before a submodule's short ID, and the types would then be another submodule's. */
function requireOwnIds({ modules }: Description, catalogue: Catalogue): void {
  for (const module of modules) {
    const types = catalogue.modules.find(({ id }) => id === module.id)!.submodules.map(({ type }) => type);
    for (const { id } of module.submodules) {
      const other = matching(types, id).find((type) => type.id !== `${module.id}/${id}`);
      if (other)
        throw invalidArgument(
          `the ID ${quoted(id)} would choose ${quoted(other.id)}, by its name or one of its numbers`,
        );
    }
  }
}

/** Describes a device for `startDevice` and for a controller. The names and types of its data are inferred. */
export function defineDevice<const Definition extends DeviceDefinition>(
  definition: Definition & KnownKeys<Definition, DeviceDefinition>,
): DefinedDevice<TypesOf<Definition> extends infer Types extends DeviceTypes ? Types : never> {
  const device = checked(description, definition);
  requirePlainNames(device);
  const catalogue = catalogueOf(device);
  requireOwnIds(device, catalogue);
  const { vendorId, deviceId } = device;
  const now = new Date();
  return describing(catalogue, { vendorId, deviceId, gsdml: () => generateGsdml(device, now) });
}

const readOptions = settings({ language: z.string().optional() });

/** Reads a GSDML file, zip file or GSDX container. `profinet gsdml types` writes the types for it. */
export async function readGsdml<Types extends DeviceTypes = DeviceTypes>(
  path: string,
  options: { language?: string | undefined } = {},
): Promise<GsdmlFile<Types>> {
  const { language } = checked(readOptions, options);
  const document = await openGsdml(checked(z.string("the path must be text"), path));
  const catalogue = catalogueIn(document, language);
  return describing(catalogue, { file: document.source, ...listingOf(catalogue) });
}
