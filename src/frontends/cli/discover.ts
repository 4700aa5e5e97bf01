// `controller --discover`: writes the plant file for the devices that are there.
import { readdir, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Document, isMap, isScalar } from "yaml";
import type { Catalogue } from "../../base/model/catalogue.js";
import type { Context } from "../../base/platform/context.js";
import { formatIpSettings, NO_ADDRESS, parseIpSettings } from "../../base/support/address.js";
import { invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import { hex, printable } from "../../base/support/text.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import { OwnAddress, requireFree } from "../../protocols/dcp/own-address.js";
import type { Station } from "../../protocols/dcp/station.js";
import { discover, type Discovery, slotChoicesOf } from "../../roles/controller/discover.js";
import { Inspector } from "../../roles/controller/inspector.js";
import { withContext } from "./command.js";
import type { ControllerFlags } from "./controller.js";
import { print } from "./output.js";
import { stopSignal } from "./running.js";

interface Description {
  /** Undefined for the bundled file. */
  path: string | undefined;
  catalogue: Catalogue;
}

interface Found {
  entry: object;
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

function toYaml(found: readonly Found[]): string[] {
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
  return document.toString({ lineWidth: 0 }).trimEnd().split("\n");
}

export async function runDiscovery(flags: ControllerFlags): Promise<void> {
  const { name, ip, controllerIp } = flags;
  if (ip !== undefined && name === undefined) throw invalidArgument("--ip needs --name");
  const stopped = stopSignal();
  const found = await withContext(flags, async (context) => {
    // So that Ctrl-C does not leave our address behind.
    stopped.addEventListener("abort", () => context.lifetime.end(new ProfinetError("closed", "interrupted")));
    const descriptions = await loadDescriptions(flags.gsdml, context);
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
        if (!(error instanceof ProfinetError) || stopped.aborted) throw error;
        context.log.warn({ mac: station.mac }, `left a device out: ${error.message}`);
      }
    }
    return results;
  });
  if (found.length === 0) throw new ProfinetError("not-found", "found no device whose modules could be read");
  print(flags.json, { devices: found.map(({ entry }) => entry) }, () => toYaml(found));
}
