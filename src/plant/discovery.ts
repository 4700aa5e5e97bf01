// The plant file for the devices that are there.
import { Document, isMap, isScalar } from "yaml";
import { z } from "zod";
import type { Catalogue } from "../base/model/catalogue.js";
import type { SlotChoice } from "../base/model/configuration.js";
import type { DeviceDescription } from "../base/model/typing.js";
import { paused } from "../base/platform/clock.js";
import type { Context } from "../base/platform/context.js";
import { formatIpSettings, NO_ADDRESS, parseIpSettings } from "../base/support/address.js";
import { invalidArgument, ProfinetError } from "../base/support/errors.js";
import { listed, printable, quoted } from "../base/support/text.js";
import { checked, settings } from "../base/support/validation.js";
import { type GsdmlCollection, openCollection } from "../formats/gsdml/collection.js";
import { descriptionOption } from "../formats/gsdml/described.js";
import { Commissioner } from "../protocols/dcp/client.js";
import { OwnAddress, requireFree } from "../protocols/dcp/own-address.js";
import type { Station } from "../protocols/dcp/station.js";
import { type Discovery, knowsAccessPoint, placeOf, slotChoicesOf } from "../roles/controller/discover.js";
import { describedFiles, filesFor, identify } from "../roles/controller/identify.js";
import { Inspector } from "../roles/controller/inspector.js";
import { gsdmlSources } from "../roles/controller/options.js";
import { type ToolOptions, toolShape, withTool } from "./tool.js";

export interface DiscoveryOptions extends ToolOptions {
  /** Only the device with this name. */
  name?: string | undefined;
  /** With `name`: the address to give it first, until it restarts. */
  ip?: string | undefined;
  /** A GSDML file, an archive or a folder, or several of them. The bundled one is always known. */
  gsdml?: string | string[] | undefined;
  /** From `defineDevice` or `readGsdml`, in place of `gsdml`. */
  description?: DeviceDescription | undefined;
  /** An address to add to the interface meanwhile. */
  controllerIp?: string | undefined;
}

const text = z.string().optional();
const discoveryOptions = settings({
  ...toolShape,
  name: text,
  ip: text,
  gsdml: gsdmlSources.optional(),
  description: descriptionOption.optional(),
  controllerIp: text,
});

/** What `add` and `connect` take. */
export interface DiscoveredDevice {
  name: string;
  ip: string;
  gateway?: string | undefined;
  gsdml?: string | undefined;
  /** The given one, if it is for this device. */
  description?: DeviceDescription | undefined;
  dap: string;
  slots: Record<number, SlotChoice>;
}

export interface DiscoveredPlant {
  devices: DiscoveredDevice[];
  /** The same as a plant file, with the modules' names and the notes as comments. */
  yaml: string;
  /** What had to be left out, and what is a guess. */
  notes: string[];
}

interface Found {
  entry: DiscoveredDevice;
  discovery: Discovery;
  /** Whether it was read with the given description. */
  described: boolean;
}

const listOf = (names: string[]): string => listed(names, 20);

const NEEDS_FILE = "a plant file cannot hold a description: add this device's GSDML file to it as gsdml";

async function inspect(
  context: Context,
  station: Station,
  collection: GsdmlCollection,
  description: Catalogue | undefined,
): Promise<Found> {
  const { name, mac } = station;
  if (name === "") throw new ProfinetError("not-found", `${mac} has no name yet. Give it one with: profinet set-name`);
  const described = describedFiles(description, station);
  const files = described ?? filesFor(collection, station);
  const inspector = await Inspector.open(context, station);
  const plugged = await inspector.submodules();
  if (plugged.length === 0) throw new ProfinetError("refused", `${name} does not say which modules it has`);
  const all = (await identify(context, inspector, plugged, files))();
  const { path: gsdml, discovery } = all[0]!;
  const guesses = [
    ...(all.length > 1
      ? [`the GSDML is a guess: it may be any of ${listOf(all.map(({ path }) => path ?? "the bundled one"))}`]
      : []),
    ...(knowsAccessPoint(discovery) ? [] : ["the access point is a guess: the GSDML does not have the device's"]),
    ...discovery.doubts.map(
      (doubt) =>
        `${placeOf(doubt)} is a guess: it may be any of ${listOf(doubt.candidates.map(({ id, name }) => `${quoted(id)} (${name})`))}`,
    ),
  ];
  const notes = [...guesses.map(printable), ...discovery.notes];
  const gateway = [NO_ADDRESS, station.ip].includes(station.gateway) ? undefined : station.gateway;
  for (const note of notes) context.log.warn({ device: name }, note);
  return {
    discovery: { ...discovery, notes },
    described: described !== undefined,
    entry: {
      name,
      ip: formatIpSettings(station),
      gateway,
      gsdml,
      dap: discovery.accessPoint.id,
      slots: slotChoicesOf(discovery),
    },
  };
}

function toYaml(found: readonly Found[]): string {
  const document = new Document({ devices: found.map(({ entry }) => entry) });
  found.forEach(({ discovery, described }, at) => {
    const slots = document.getIn(["devices", at, "slots"]);
    if (!isMap(slots)) return;
    const notes = [...discovery.notes, ...(described ? [NEEDS_FILE] : [])];
    if (notes.length > 0) slots.commentBefore = notes.map((note) => ` ${printable(note)}`).join("\n");
    slots.items.forEach((pair, index) => {
      pair.key = document.createNode(discovery.slots[index]!.slot);
      const id = isMap(pair.value) ? pair.value.get("module", true) : pair.value;
      if (isScalar(id)) id.comment = ` ${printable(discovery.slots[index]!.module.name)}`;
    });
  });
  return document.toString({ lineWidth: 0 });
}

/** Reads the plugged modules of one device, or of all. */
export async function discoverDevices(options: DiscoveryOptions): Promise<DiscoveredPlant> {
  const { name, ip, gsdml, description, controllerIp } = checked(discoveryOptions, options);
  if (description && gsdml !== undefined)
    throw invalidArgument("description says what the device is, so it does not go with gsdml");
  if (ip !== undefined && name === undefined) throw invalidArgument("ip needs name");
  const leftOut: string[] = [];
  const found = await withTool(options, async (context) => {
    const descriptions = await paused(context.clock, openCollection(gsdml));
    for (const reason of descriptions.skipped) context.log.warn({}, `skipped ${reason}`);
    if (controllerIp !== undefined) {
      const settings = parseIpSettings(controllerIp);
      context.host.moveIn("controller");
      await requireFree(context, settings.ip);
      new OwnAddress(context, settings, { role: "controller", lifetime: context.lifetime, inUse: () => false });
    }
    const dcp = new Commissioner(context);
    if (name !== undefined) {
      if (ip !== undefined && (await dcp.get(name)).ip !== parseIpSettings(ip).ip)
        await dcp.setIp(name, ip, { temporary: true });
      return [await inspect(context, await dcp.get(name), descriptions, description)];
    }
    const results: Found[] = [];
    for (const station of (await dcp.scan()).filter(({ roles }) => roles.includes("device"))) {
      try {
        results.push(await inspect(context, station, descriptions, description));
      } catch (error) {
        if (!(error instanceof ProfinetError) || context.lifetime.ended) throw error;
        leftOut.push(`${station.mac} is left out: ${error.message}`);
        context.log.warn({ mac: station.mac }, `left a device out: ${error.message}`);
      }
    }
    return results;
  });
  if (found.length === 0) {
    const reasons = leftOut.length > 0 ? leftOut.map((reason) => `\n  ${reason}`).join("") : " none answered";
    throw new ProfinetError("not-found", `found no device whose modules could be read:${reasons}`);
  }
  const notes = found.flatMap(({ entry, discovery }) => discovery.notes.map((note) => `${entry.name}: ${note}`));
  const devices = found.map(({ entry, described }) =>
    described ? { ...entry, description: options.description } : entry,
  );
  return { devices, yaml: toYaml(found), notes: [...notes, ...leftOut] };
}
