// Plans a connection from the device itself: its address, its GSDML and its modules.
import type { Catalogue } from "../../../base/model/catalogue.js";
import { paused } from "../../../base/platform/clock.js";
import { formatIpSettings, type IpSettings, NO_ADDRESS, parseIpSettings } from "../../../base/support/address.js";
import { hasCode, messageOf, ProfinetError } from "../../../base/support/errors.js";
import { Lifetime } from "../../../base/support/lifetime.js";
import { hex, listed, quoted, shellWord } from "../../../base/support/text.js";
import { type GsdmlCollection, openCollection } from "../../../formats/gsdml/collection.js";
import { isOnInterface } from "../../../protocols/dcp/arp.js";
import { Commissioner } from "../../../protocols/dcp/client.js";
import { sameName } from "../../../protocols/dcp/names.js";
import type { Station } from "../../../protocols/dcp/station.js";
import { describedFiles, filesFor, identify } from "../identify.js";
import { Inspector } from "../inspector.js";
import { Borrower, freeAddress } from "../local-address.js";
import type { Network } from "../network.js";
import type { AutoSettings } from "../options.js";
import { type Plan, planConnection } from "../plan.js";
import { chooseModules } from "./choose.js";
import type { Ask } from "./questions.js";

/** For a device and a port that both have no address. */
const SPARE_SUBNET = parseIpSettings("192.168.249.1/24");

export interface AutoExtras {
  ask?: Ask;
  amend?: (plan: Plan) => Plan;
  description?: Catalogue;
}

export class AutoPlanner {
  readonly #dcp: Commissioner;
  readonly #borrower: Borrower;
  readonly #collections = new Map<string, Promise<GsdmlCollection>>();

  constructor(
    private readonly network: Network,
    inUse: () => boolean,
  ) {
    this.#dcp = new Commissioner(network.context);
    this.#borrower = new Borrower(network.context, inUse);
  }

  /** `planned` are the addresses of the controller's other devices, which may not answer yet. */
  async plan(
    settings: AutoSettings,
    planned: readonly string[],
    { ask, description, amend = (plan) => plan }: AutoExtras,
  ): Promise<Plan> {
    const { context } = this.network;
    const collection = description ? undefined : await paused(context.clock, this.#collection(settings));
    const found = await this.#find(settings.name);
    if (found.name === "")
      throw new ProfinetError("not-found", `${found.mac} has no name yet. Give it one with: profinet set-name`);
    if (!found.roles.includes("device")) throw new ProfinetError("not-found", `${quoted(found.name)} is no IO device`);
    const files = collection ? filesFor(collection, found) : describedFiles(description, found);
    if (!files)
      throw new ProfinetError(
        "conflict",
        `${quoted(found.name)} is vendor ${hex(found.vendorId)}, device ${hex(found.deviceId)}, which is not what the description is for`,
      );
    const station = await this.#addressed(found, settings.ip, planned);
    await this.#borrower.addressFor(station, [...planned, ...(settings.ip ? [settings.ip.ip] : [])]);
    const look = new Lifetime();
    try {
      const inspector = await Inspector.open(context, station, look);
      await requireUnowned(inspector, station);
      const read = await identify(context, inspector, await inspector.submodules(), files);
      const answer: Ask = (question) => (ask ? paused(context.clock, ask(question)) : Promise.resolve(undefined));
      const { path, catalogue, discovery, slots, notes } = await chooseModules(station.name, read, settings, answer);
      const gateway = station.gateway === station.ip ? NO_ADDRESS : station.gateway;
      const ip = settings.ip ?? { ip: station.ip, netmask: station.netmask, gateway };
      const name = sameName(settings.name, station.name) ? settings.name : station.name;
      const plan = planConnection(catalogue, {
        ...settings,
        name,
        ip,
        gsdml: path,
        dap: discovery.accessPoint.id,
        slots,
      });
      // Answering may have taken minutes.
      if (ask) await requireUnowned(inspector, station);
      await this.#borrower.addressFor(ip, planned);
      if (!this.network.canListenFor(ip)) this.network.ownIps.push(await this.#borrower.addressFor(ip, planned, true));
      const source = path ?? (description ? "the given description" : "the bundled GSDML");
      context.log.info(
        { device: name },
        `found ${quoted(discovery.accessPoint.name)} at ${formatIpSettings(station)}, and chose ${source}`,
      );
      for (const note of notes) context.log.warn({ device: name }, note);
      return { ...amend(plan), checksIds: true, autoNotes: notes };
    } finally {
      look.end();
    }
  }

  /** A device that is new has no name, and is the likeliest reason why nobody has this one. */
  async #find(name: string): Promise<Station> {
    try {
      return await this.#dcp.get(name);
    } catch (cause) {
      if (!hasCode(cause, "not-found")) throw cause;
      const unnamed = (await this.#dcp.scan({ name: "" })).filter(({ roles }) => roles.includes("device"));
      if (unnamed.length === 0) throw cause;
      const kinds = unnamed.map(({ mac, stationType }) => (stationType ? `${mac} (${quoted(stationType)})` : mac));
      const fix = `profinet set-name -i ${shellWord(this.network.context.port.link.name)} ${unnamed.length > 1 ? "MAC" : unnamed[0]!.mac} ${shellWord(name)}`;
      const message = `${messageOf(cause)}. Without a name: ${listed(kinds)}. To name one: ${fix}`;
      throw new ProfinetError("not-found", message, { cause });
    }
  }

  #collection({ gsdml, language }: AutoSettings): Promise<GsdmlCollection> {
    const key = JSON.stringify([gsdml, language]);
    const known = this.#collections.get(key);
    if (known) return known;
    const opening = openCollection(gsdml, language).then((collection) => {
      for (const reason of collection.skipped) this.network.context.log.warn({}, `skipped ${reason}`);
      return collection;
    });
    this.#collections.set(key, opening);
    opening.catch(() => this.#collections.delete(key));
    return opening;
  }

  /** A device that has an address is looked at there, since a PLC may be running it. */
  async #addressed(station: Station, wanted: IpSettings | undefined, planned: readonly string[]): Promise<Station> {
    const { context } = this.network;
    if (isOnInterface(context, station.ip))
      throw new ProfinetError(
        "conflict",
        `${quoted(station.name)} has ${station.ip}, and so has ${context.port.link.name}. Give the device another with: profinet set-ip`,
      );
    if (station.ip !== NO_ADDRESS) return station;
    const subnet = context.host.addresses()[0] ?? SPARE_SUBNET;
    const { ip, netmask } = wanted ?? { ...subnet, ip: await freeAddress(context, subnet, planned) };
    const address = formatIpSettings({ ip, netmask });
    await this.#dcp.setIp(station.mac, address, { temporary: true });
    context.log.info({ device: station.name }, `lent the device ${address}, until it restarts`);
    return { ...station, ip, netmask, gateway: NO_ADDRESS };
  }
}

async function requireUnowned(inspector: Inspector, { name }: Station): Promise<void> {
  const owners = (await inspector.controllers()).map((owner) =>
    owner ? `the controller ${quoted(owner)}` : "another controller",
  );
  if (owners.length > 0)
    throw new ProfinetError(
      "conflict",
      `${quoted(name)} is being run by ${listed(owners)}, so it is left alone. \`profinet info\` looks at it without harm`,
    );
}
