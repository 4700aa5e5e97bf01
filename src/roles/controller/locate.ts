// Finds a device by its name, or by its place if it is a replacement, and gives it its address.
import { legalStationName, stationNameFault } from "../../base/model/station-name.js";
import { sleep } from "../../base/platform/clock.js";
import { NO_ADDRESS, sameIpSettings } from "../../base/support/address.js";
import { waitFor } from "../../base/support/async.js";
import { ProfinetError } from "../../base/support/errors.js";
import type { Unsubscribe } from "../../base/support/events.js";
import type { Lifetime } from "../../base/support/lifetime.js";
import { hex, quoted } from "../../base/support/text.js";
import type { DcpBlock } from "../../base/wire/dcp.js";
import { addressInUse, probeAddress, watchAddress } from "../../protocols/dcp/arp.js";
import { sameName } from "../../protocols/dcp/names.js";
import { linkHint, PROMPT_MS } from "../../protocols/dcp/requester.js";
import type { Station } from "../../protocols/dcp/station.js";
import { aliasOf } from "../../protocols/lldp/neighbour.js";
import type { Network } from "./network.js";
import type { Plan } from "./plan.js";

/** A second owner of a name or an address answers about as soon as the first. Later ones still end the attempt. */
const RIVAL_WAIT_MS = 5;
/** An answer up to this late is heard, and the next search waits for it. */
const LATEST_ANSWER_MS = 4000;

interface Search {
  /** A duplicate name or address ends it, even after `locate` has resolved. */
  attempt: Lifetime;
  interrupted: AbortSignal;
}

export class Locator {
  /** The name as the device has it. */
  #spelling: string;
  #patienceMs = PROMPT_MS;
  #missing = false;
  readonly #watches = new Set<Unsubscribe>();

  /** `shown` is called when the device has turned up in a way that is worth a new search at once. */
  constructor(
    private readonly network: Network,
    private readonly plan: Plan,
    private readonly shown: () => void,
  ) {
    this.#spelling = plan.settings.name;
    const heard = ({ name }: Station): void => {
      if (!this.#missing || name === this.#spelling || !sameName(name, this.#spelling)) return;
      [this.#spelling, this.#missing] = [name, false];
      shown();
    };
    this.#watches.add(network.census.heard.subscribe(heard));
  }

  /** `interrupted` cuts the search short, when there is reason to start another. */
  async locate(attempt: Lifetime, interrupted: AbortSignal): Promise<Station> {
    const { context, dcp } = this.network;
    const { name, ip } = this.plan.settings;
    const search = { attempt, interrupted };
    const found = await this.#firstAnswer(search, { kind: "name", value: this.#spelling }, `name ${quoted(name)}`);
    this.#missing = !found;
    if (!found) this.network.census.take();
    const station = await this.#suitable(found ?? (await this.#nameReplacement(search)), attempt);
    const used = (mac: string): void => void (mac !== station.mac && attempt.end(addressInUse(context, ip.ip, mac)));
    attempt.defer(this.#forAWhile(PROMPT_MS, watchAddress(context, ip.ip, used)));
    probeAddress(context, ip.ip);
    await sleep(context.clock, RIVAL_WAIT_MS, attempt.signal);
    if (station.addressConflict && station.ip === ip.ip)
      context.log.warn({ device: name }, `${station.mac} reports that another station has its address ${ip.ip}`);
    // A Set wipes the stored address, so a router that the user has said nothing about is no reason for one.
    if (!sameIpSettings(station, ip.gateway === NO_ADDRESS ? { ...ip, gateway: station.gateway } : ip)) {
      // As a PLC does: temporary, and with the device as its own gateway where there is no router.
      await dcp.setIp(
        station.mac,
        { ...ip, gateway: ip.gateway === NO_ADDRESS ? ip.ip : ip.gateway },
        false,
        attempt.signal,
      );
    }
    return station;
  }

  /** Whether the device still answers, and still has the address that it loses by a restart. */
  async stillThere({ mac }: Station, attempt: Lifetime): Promise<boolean> {
    const filter = { kind: "name", value: this.#spelling } as const;
    const search = { attempt, interrupted: attempt.signal };
    const found = await this.#firstAnswer(search, filter, `MAC ${mac}`, (station) => station.mac === mac);
    return found?.ip === this.plan.settings.ip.ip;
  }

  close(): void {
    for (const stop of this.#watches) stop();
  }

  #forAWhile(ms: number, unsubscribe: Unsubscribe): Unsubscribe {
    const stop = (): void => {
      if (this.#watches.delete(stop)) unsubscribe();
      timer.cancel();
    };
    const timer = this.network.context.clock.after(ms, "watch for duplicates", stop);
    this.#watches.add(stop);
    return stop;
  }

  #firstAnswer(
    { attempt, interrupted }: Search,
    filter: DcpBlock,
    what: string,
    counts: (station: Station) => boolean = () => true,
  ): Promise<Station | undefined> {
    const { context, dcp } = this.network;
    const [start, patienceMs] = [context.clock.now(), this.#patienceMs];
    return waitFor([attempt.signal, interrupted], (resolve) => {
      let first: Station | undefined;
      const answered = (station: Station): void => {
        if (!counts(station)) return;
        const tookMs = context.clock.now() - start;
        if (first)
          attempt.end(new ProfinetError("conflict", `two stations have the ${what}: ${first.mac} and ${station.mac}`));
        else if (tookMs >= this.#patienceMs) {
          this.#patienceMs = Math.min(tookMs + PROMPT_MS, LATEST_ANSWER_MS);
          this.shown();
        }
        resolve((first ??= station));
      };
      this.#forAWhile(LATEST_ANSWER_MS, dcp.search([filter], 1, answered));
      const timer = context.clock.after(patienceMs, "search", () => resolve(undefined));
      return () => timer.cancel();
    });
  }

  async #nameReplacement(search: Search): Promise<Station> {
    const { context, dcp } = this.network;
    const { name, mac, neighbours } = this.plan.settings;
    const notFound = (hint: string): ProfinetError =>
      new ProfinetError("not-found", `no device is named ${quoted(name)} on ${context.port.link.name}${hint}`);
    const fault = stationNameFault(name.toLowerCase());
    if (fault) throw notFound(`, and none can be given that name: ${fault}. Try ${quoted(legalStationName(name))}`);
    let hint = linkHint(context);
    let candidate = mac
      ? await this.#firstAnswer(search, { kind: "name", value: "" }, `MAC ${mac}`, (station) => station.mac === mac)
      : undefined;
    for (const alias of Object.values(neighbours).map(aliasOf)) {
      if (candidate) break;
      const answer = await this.#firstAnswer(search, { kind: "alias", value: alias }, `place ${quoted(alias)}`);
      const found = answer && (await this.#whole(answer, search.attempt));
      if (found && found.name !== "" && sameName(found.name, name)) return found;
      // A device that has a name is somebody's, and may just be cabled wrongly.
      if (found?.name === "") candidate = found;
      else if (found) hint = `. The device at ${alias} is named ${quoted(found.name)}; reset it to use it here`;
    }
    if (!candidate) throw notFound(hint);
    candidate = await this.#suitable(candidate, search.attempt);
    await sleep(context.clock, RIVAL_WAIT_MS, search.attempt.signal);
    this.#spelling = name.toLowerCase();
    await dcp.setName(candidate.mac, this.#spelling, true, search.attempt.signal);
    context.log.info({ device: name, mac: candidate.mac }, "gave an unnamed device its name");
    return candidate;
  }

  /** What is missing from a damaged reply must not be taken for an empty name or a wrong type. */
  async #whole(station: Station, attempt: Lifetime): Promise<Station> {
    if (!station.damaged) return station;
    const again = await this.network.dcp.get(station.mac, attempt.signal);
    if (!again.damaged) return again;
    throw new ProfinetError("protocol", `${station.mac} answers, but its DCP replies are damaged`);
  }

  async #suitable(found: Station, attempt: Lifetime): Promise<Station> {
    const station = await this.#whole(found, attempt);
    const { mac, vendorId, deviceId } = station;
    const { catalogue, checksIds } = this.plan;
    if (!checksIds || (vendorId === catalogue.vendorId && deviceId === catalogue.deviceId)) return station;
    throw new ProfinetError(
      "conflict",
      `${mac} is vendor ${hex(vendorId)}, device ${hex(deviceId)}, but the GSDML is for vendor ${hex(catalogue.vendorId)}, device ${hex(catalogue.deviceId)}`,
    );
  }
}
