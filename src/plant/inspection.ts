// Looking into devices, as an engineering tool does.
import { z } from "zod";
import type { Catalogue } from "../base/model/catalogue.js";
import type { ReportedDiagnosis } from "../base/model/diagnosis.js";
import type { Identity } from "../base/model/identity.js";
import type { DeviceDescription } from "../base/model/typing.js";
import { outsideTime } from "../base/platform/open.js";
import { invalidArgument } from "../base/support/errors.js";
import { checked, settings } from "../base/support/validation.js";
import { descriptionOption } from "../formats/gsdml/described.js";
import { loadGsdml } from "../formats/gsdml/load.js";
import { Commissioner } from "../protocols/dcp/client.js";
import type { Station } from "../protocols/dcp/station.js";
import type { Maintenance } from "../roles/controller/inspector.js";
import { Inspector, type PluggedSubmodule, type PortState } from "../roles/controller/inspector.js";
import { readTopology as surveyTopology, type Topology } from "../roles/controller/topology.js";
import { type ToolOptions, toolShape, withTool } from "./tool.js";

export interface InspectOptions extends ToolOptions {
  /** A MAC address, a station name or an IP address. */
  target: string;
  /** The file to take names and texts from, and their language. */
  gsdml?: string | undefined;
  language?: string | undefined;
  /** In place of those two. */
  description?: DeviceDescription | undefined;
}

const inspectOptions = settings({
  ...toolShape,
  target: z.string("must be a MAC address, a station name or an IP address"),
  gsdml: z.string().optional(),
  language: z.string().optional(),
  description: descriptionOption.optional(),
});

export interface DeviceInfo extends Station {
  identity: (Identity & Maintenance) | undefined;
  submodules: (PluggedSubmodule & { moduleName?: string; name?: string })[];
  ports: PortState[];
}

export function inspect<T>(
  options: ToolOptions,
  target: string,
  use: (inspector: Inspector, station: Station) => Promise<T>,
): Promise<T> {
  return withTool(options, async (context) => {
    const station = await new Commissioner(context).get(target);
    return use(await Inspector.open(context, station), station);
  });
}

/** Without a GSDML, the bundled file serves for the devices that it describes. */
async function catalogueChooser(options: InspectOptions): Promise<(station: Station) => Catalogue | undefined> {
  const { gsdml, language, description } = checked(inspectOptions, options);
  if (description && (gsdml ?? language) !== undefined)
    throw invalidArgument("description says what the device is, so it does not go with gsdml or language");
  const catalogue = description ?? (await outsideTime(options.interface, loadGsdml(gsdml, language)));
  return ({ vendorId, deviceId }) =>
    gsdml || description || (vendorId === catalogue.vendorId && deviceId === catalogue.deviceId)
      ? catalogue
      : undefined;
}

function withNames(submodule: PluggedSubmodule, catalogue: Catalogue | undefined): DeviceInfo["submodules"][number] {
  const types = catalogue
    ? submodule.slot === catalogue.accessPoints[0]!.slot
      ? catalogue.accessPoints
      : catalogue.modules
    : [];
  const modules = types.filter(({ ident }) => ident === submodule.moduleIdent);
  const typeIn = (module: (typeof modules)[number]): string | undefined =>
    module.submodules.find(({ type }) => type.ident === submodule.submoduleIdent)?.type.name;
  const module = modules.find(typeIn) ?? modules[0];
  return { ...submodule, moduleName: module?.name, name: module && typeIn(module) };
}

/** A device's identity, modules, ports and neighbours. */
export async function readInfo(options: InspectOptions): Promise<DeviceInfo> {
  const catalogueFor = await catalogueChooser(options);
  return inspect(options, options.target, async (inspector, station) => ({
    ...station,
    identity: await inspector.identity(),
    submodules: (await inspector.submodules()).map((submodule) => withNames(submodule, catalogueFor(station))),
    ports: await inspector.ports(),
  }));
}

/** A device's faults and maintenance requests. */
export async function readDiagnosis(options: InspectOptions): Promise<ReportedDiagnosis[]> {
  const catalogueFor = await catalogueChooser(options);
  return inspect(options, options.target, (inspector, station) => inspector.diagnoses(catalogueFor(station)));
}

/** Who is cabled to whom. */
export async function readTopology(options: ToolOptions): Promise<Topology> {
  return withTool(checked(settings(toolShape), options), surveyTopology);
}
