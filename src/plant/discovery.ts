// The plant file for the devices that are there.
import { readdir, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Document, isMap, isScalar } from "yaml";
import { z } from "zod";
import type { Catalogue } from "../base/model/catalogue.js";
import type { SlotChoice } from "../base/model/configuration.js";
import { paused } from "../base/platform/clock.js";
import type { Context } from "../base/platform/context.js";
import { formatIpSettings, NO_ADDRESS, parseIpSettings } from "../base/support/address.js";
import { invalidArgument, messageOf, ProfinetError } from "../base/support/errors.js";
import { hex, printable } from "../base/support/text.js";
import { checked, settings } from "../base/support/validation.js";
import { loadGsdml } from "../formats/gsdml/load.js";
import { Commissioner } from "../protocols/dcp/client.js";
import { OwnAddress, requireFree } from "../protocols/dcp/own-address.js";
import type { Station } from "../protocols/dcp/station.js";
import { discover, type Discovery, slotChoicesOf } from "../roles/controller/discover.js";
import { Inspector } from "../roles/controller/inspector.js";
import { type ToolOptions, toolShape, withTool } from "./tool.js";

export interface DiscoveryOptions extends ToolOptions {
  /** Only the device with this name. */
  name?: string;
  /** With `name`: the address to give it first, until it restarts. */
  ip?: string;
  /** A GSDML file, or a folder of them. The bundled one is always known. */
  gsdml?: string;
  /** An address to add to the interface meanwhile. */
  controllerIp?: string;
}

const text = z.string().optional();
const discoveryOptions = settings({ ...toolShape, name: text, ip: text, gsdml: text, controllerIp: text });

/** What `add` and `connect` take. */
export interface DiscoveredDevice {
  name: string;
  ip: string;
  gateway?: string;
  gsdml?: string;
  dap: string;
  slots: Record<number, SlotChoice>;
}

export interface DiscoveredPlant {
  devices: DiscoveredDevice[];
  /** The same as a plant file, with the modules' names and the notes as comments. */
  yaml: string;
  /** What had to be left out. */
  notes: string[];
}

interface Description {
  /** Undefined for the bundled file. */
  path: string | undefined;
  catalogue: Catalogue;
}

interface Found {
  entry: DiscoveredDevice;
  discovery: Discovery;
}

/** One file, or every readable one in a folder with the newest first; and the bundled one last. */
async function loadDescriptions(gsdml: string | undefined, { log }: Context): Promise<Description[]> {
  const descriptions: Description[] = [];
  const isFolder = gsdml !== undefined && (await stat(gsdml).catch(() => undefined))?.isDirectory();
  const date = (name: string): string => /-(\d{8})/.exec(name)?.[1] ?? "";
  const names = isFolder
    ? (await readdir(gsdml))
        .filter((name) => /\.(xml|zip|gsdx)$/i.test(name))
        .sort((a, b) => date(b).localeCompare(date(a)))
    : [];
  for (const path of isFolder ? names.map((name) => join(gsdml, name)) : gsdml === undefined ? [] : [gsdml]) {
    try {
      descriptions.push({ path: resolve(path), catalogue: await loadGsdml(path) });
    } catch (error) {
      if (!isFolder || !(error instanceof ProfinetError)) throw error;
      log.warn({}, `skipped ${messageOf(error)}`);
    }
  }
  return [...descriptions, { path: undefined, catalogue: await loadGsdml() }];
}

async function inspect(context: Context, station: Station, descriptions: readonly Description[]): Promise<Found> {
  const { name, vendorId, deviceId, mac } = station;
  if (name === "") throw new ProfinetError("not-found", `${mac} has no name yet. Give it one with: profinet set-name`);
  const suitable = descriptions.filter(
    ({ catalogue }) => catalogue.vendorId === vendorId && catalogue.deviceId === deviceId,
  );
  if (suitable.length === 0)
    throw new ProfinetError(
      "not-found",
      `${name} needs the GSDML of vendor ${hex(vendorId)}, device ${hex(deviceId)}. Give it with --gsdml`,
    );
  const plugged = await (await Inspector.open(context, station)).submodules();
  if (plugged.length === 0) throw new ProfinetError("refused", `${name} does not say which modules it has`);
  const [best] = suitable
    .map(({ path, catalogue }) => ({ path, discovery: discover(catalogue, plugged) }))
    .sort((a, b) => a.discovery.notes.length - b.discovery.notes.length);
  const { path: gsdml, discovery } = best!;
  const gateway = [NO_ADDRESS, station.ip].includes(station.gateway) ? undefined : station.gateway;
  for (const note of discovery.notes) context.log.warn({ device: name }, note);
  return {
    discovery,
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
  found.forEach(({ discovery }, at) => {
    const slots = document.getIn(["devices", at, "slots"]);
    if (!isMap(slots)) return;
    if (discovery.notes.length > 0)
      slots.commentBefore = discovery.notes.map((note) => ` ${printable(note)}`).join("\n");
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
  const { name, ip, controllerIp } = checked(discoveryOptions, options);
  if (ip !== undefined && name === undefined) throw invalidArgument("ip needs name");
  const leftOut: string[] = [];
  const found = await withTool(options, async (context) => {
    const descriptions = await paused(context.clock, loadDescriptions(options.gsdml, context));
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
      return [await inspect(context, await dcp.get(name), descriptions)];
    }
    const results: Found[] = [];
    for (const station of (await dcp.scan()).filter(({ roles }) => roles.includes("device"))) {
      try {
        results.push(await inspect(context, station, descriptions));
      } catch (error) {
        if (!(error instanceof ProfinetError) || context.lifetime.ended) throw error;
        leftOut.push(`${station.mac} is left out: ${error.message}`);
        context.log.warn({ mac: station.mac }, `left a device out: ${error.message}`);
      }
    }
    return results;
  });
  if (found.length === 0) throw new ProfinetError("not-found", "found no device whose modules could be read");
  const notes = found.flatMap(({ entry, discovery }) => discovery.notes.map((note) => `${entry.name}: ${note}`));
  return { devices: found.map(({ entry }) => entry), yaml: toYaml(found), notes: [...notes, ...leftOut] };
}
