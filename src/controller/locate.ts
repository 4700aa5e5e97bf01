// Finds a device by its name, or by its place if it is a replacement, and gives it its address.
import { probeAddress, watchAddress } from "../dcp/arp.js";
import { type DcpRequester, identifyWindow, linkHint } from "../dcp/requester.js";
import type { Station } from "../dcp/station.js";
import { aliasOf } from "../lldp/neighbour.js";
import { sleep } from "../platform/clock.js";
import type { Context } from "../platform/context.js";
import { NO_ADDRESS, sameIpSettings } from "../support/address.js";
import { waitFor } from "../support/async.js";
import { ProfinetError } from "../support/errors.js";
import type { Lifetime } from "../support/lifetime.js";
import { hex, quoted } from "../support/text.js";
import type { DcpBlock } from "../wire/dcp.js";
import type { Plan } from "./plan.js";

/** A second owner of a name or an address answers about as soon as the first. Later ones still end the attempt. */
const RIVAL_WAIT_MS = 5;
const WINDOW_MS = identifyWindow(1);

export class Locator {
  constructor(
    private readonly context: Context,
    private readonly dcp: DcpRequester,
    private readonly plan: Plan,
    /** A duplicate name or address ends it, even after `locate` has resolved. */
    private readonly attempt: Lifetime,
  ) {}

  /** `interrupted` cuts the search short, when there is reason to start another. */
  async locate(interrupted: AbortSignal): Promise<Station> {
    const { context, attempt } = this;
    const { name, ip } = this.plan.settings;
    const station =
      (await this.#firstAnswer({ kind: "name", value: name }, `name ${quoted(name)}`, interrupted)) ??
      (await this.#nameReplacement(interrupted));
    this.#requireType(station);
    this.#watch(
      watchAddress(context, ip.ip, (mac) => {
        if (mac !== station.mac)
          attempt.end(
            new ProfinetError("conflict", `${ip.ip} is in use by ${mac === context.port.mac ? "this computer" : mac}`),
          );
      }),
    );
    probeAddress(context, ip.ip);
    await sleep(context.clock, RIVAL_WAIT_MS, attempt.signal);
    if (!sameIpSettings(station, ip)) {
      // As a PLC does: temporary, and with the device as its own gateway where there is no router.
      await this.dcp.setIp(
        station.mac,
        { ...ip, gateway: ip.gateway === NO_ADDRESS ? ip.ip : ip.gateway },
        false,
        attempt.signal,
      );
    }
    return station;
  }

  #watch(unsubscribe: () => void): void {
    let open = true;
    const stop = (): void => {
      if (open) unsubscribe();
      open = false;
      timer.cancel();
    };
    const timer = this.context.clock.after(WINDOW_MS, "watch for duplicates", stop);
    this.attempt.defer(stop);
  }

  #firstAnswer(filter: DcpBlock, what: string, interrupted: AbortSignal): Promise<Station | undefined> {
    return waitFor([this.attempt.signal, interrupted], (resolve) => {
      let first: Station | undefined;
      this.#watch(
        this.dcp.search([filter], 1, (station) => {
          if (first)
            this.attempt.end(
              new ProfinetError("conflict", `two stations have the ${what}: ${first.mac} and ${station.mac}`),
            );
          resolve((first ??= station));
        }),
      );
      const timer = this.context.clock.after(WINDOW_MS, "search", () => resolve(undefined));
      return () => timer.cancel();
    });
  }

  async #nameReplacement(interrupted: AbortSignal): Promise<Station> {
    const { context, attempt } = this;
    const { name, mac, neighbours } = this.plan.settings;
    let hint = linkHint(context);
    let candidate = mac
      ? (await this.dcp.identify([{ kind: "name", value: "" }], 1, attempt.signal)).find((one) => one.mac === mac)
      : undefined;
    for (const alias of Object.values(neighbours).map(aliasOf)) {
      if (candidate) break;
      const found = await this.#firstAnswer({ kind: "alias", value: alias }, `place ${quoted(alias)}`, interrupted);
      // A device that has a name is somebody's, and may just be cabled wrongly.
      if (found?.name === "" || found?.name === name) candidate = found;
      else if (found) hint = `. The device at ${alias} is named ${quoted(found.name)}; reset it to use it here`;
    }
    if (!candidate)
      throw new ProfinetError("not-found", `no device is named ${quoted(name)} on ${context.port.link.name}${hint}`);
    this.#requireType(candidate);
    await sleep(context.clock, RIVAL_WAIT_MS, attempt.signal);
    await this.dcp.setName(candidate.mac, name, true, attempt.signal);
    context.log.info({ device: name, mac: candidate.mac }, "gave an unnamed device its name");
    return candidate;
  }

  #requireType({ mac, vendorId, deviceId }: Station): void {
    const { catalogue, settings } = this.plan;
    // The bundled file's IDs are placeholders, which users are meant to override.
    if (settings.gsdml === undefined || (vendorId === catalogue.vendorId && deviceId === catalogue.deviceId)) return;
    const found = `vendor ${hex(vendorId)}, device ${hex(deviceId)}`;
    throw new ProfinetError(
      "conflict",
      `${mac} is ${found}, but the GSDML is for vendor ${hex(catalogue.vendorId)}, device ${hex(catalogue.deviceId)}`,
    );
  }
}
