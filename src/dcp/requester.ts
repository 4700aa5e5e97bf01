// The asking side of DCP, message by message.
import { every } from "../platform/clock.js";
import type { Context } from "../platform/context.js";
import type { IpSettings } from "../support/address.js";
import { waitFor } from "../support/async.js";
import { ProfinetError } from "../support/errors.js";
import type { Unsubscribe } from "../support/events.js";
import {
  type DcpBlock,
  DcpError,
  type DcpMessage,
  DcpService,
  DcpType,
  dcpValues,
  describeDcpError,
  IDENTIFY_MAC,
  PERMANENT,
} from "../wire/dcp.js";
import { FrameId } from "../wire/ethernet.js";
import type { FrameOf } from "../wire/frame.js";
import { valueOf } from "../wire/schema.js";
import { type Station, stationFrom } from "./station.js";

const RETRY_MS = 1000;
const ATTEMPTS = 3;
const MAX_STATIONS = 4096;

/** How long stations may take to answer an Identify with this delay factor. */
export function identifyWindow(delayFactor: number): number {
  return delayFactor <= 1 ? 400 : 1000 + delayFactor * 10;
}

export class DcpRequester {
  readonly #waiting = new Map<number, (frame: FrameOf<"dcp">) => void>();
  #xid: number;

  constructor(private readonly context: Context) {
    this.#xid = context.host.random(4).readUInt32BE();
    context.lifetime.defer(
      context.port.on("dcp", (frame) => {
        if (frame.dcp.type !== DcpType.request) this.#waiting.get(frame.dcp.xid)?.(frame);
      }),
    );
  }

  /** Sends an Identify, and reports each station that answers, once, until it is told to stop. */
  search(filters: DcpBlock[], delayFactor: number, found: (station: Station) => void): Unsubscribe {
    const seen = new Set<string>();
    const request = { frameId: FrameId.dcpIdentifyRequest, service: DcpService.identify, delayFactor, blocks: filters };
    const { send, stop } = this.#open(IDENTIFY_MAC, request, ({ source, dcp }) => {
      if (dcp.type !== DcpType.success || seen.has(source) || seen.size >= MAX_STATIONS) return;
      seen.add(source);
      found(stationFrom(source, dcp.blocks ?? []));
    });
    send();
    return stop;
  }

  identify(filters: DcpBlock[], delayFactor: number, signal?: AbortSignal): Promise<Station[]> {
    return waitFor([signal, this.context.lifetime.signal], (resolve) => {
      const stations: Station[] = [];
      const stop = this.search(filters, delayFactor, (station) => stations.push(station));
      const timer = this.context.clock.after(identifyWindow(delayFactor), "DCP Identify", () => resolve(stations));
      return () => {
        stop();
        timer.cancel();
      };
    });
  }

  async get(mac: string, selectors: number[], signal?: AbortSignal): Promise<DcpBlock[]> {
    return (await this.#ask(mac, { service: DcpService.get, selectors }, signal)).blocks ?? [];
  }

  /** Resolves to the block error. */
  async trySet(mac: string, block: DcpBlock, signal?: AbortSignal): Promise<number> {
    const { type, blocks = [] } = await this.#ask(mac, { service: DcpService.set, blocks: [block] }, signal);
    if (type !== DcpType.success) return DcpError.option;
    const result = valueOf(blocks, "response");
    if (result?.selector === dcpValues.selectorOf(block)) return result.error;
    throw new ProfinetError("protocol", `${mac} answered a DCP Set without its result`);
  }

  /** `action` completes "refused to ...". */
  async set(mac: string, block: DcpBlock, action: string, signal?: AbortSignal): Promise<void> {
    const error = await this.trySet(mac, block, signal);
    if (error !== DcpError.ok) throw refusal(mac, action, error);
  }

  setName(mac: string, name: string, permanent: boolean, signal?: AbortSignal): Promise<void> {
    return this.set(mac, { kind: "name", prefix: permanent ? PERMANENT : 0, value: name }, "take the name", signal);
  }

  setIp(mac: string, value: IpSettings, permanent: boolean, signal?: AbortSignal): Promise<void> {
    return this.set(mac, { kind: "ip", prefix: permanent ? PERMANENT : 0, value }, "take the address", signal);
  }

  #open(
    destination: string,
    request: Omit<DcpMessage, "type" | "xid">,
    answered: (frame: FrameOf<"dcp">) => void,
  ): { send: () => void; stop: () => void } {
    const xid = (this.#xid = (this.#xid + 1) >>> 0);
    this.#waiting.set(xid, (frame) => frame.dcp.service === request.service && answered(frame));
    return {
      send: () =>
        this.context.port.send(destination, { protocol: "dcp", dcp: { ...request, type: DcpType.request, xid } }),
      stop: () => void this.#waiting.delete(xid),
    };
  }

  #ask(
    mac: string,
    request: Pick<DcpMessage, "service" | "blocks" | "selectors">,
    signal?: AbortSignal,
  ): Promise<DcpMessage> {
    const { clock, lifetime, port } = this.context;
    return waitFor([signal, lifetime.signal], (resolve, reject) => {
      const { send, stop } = this.#open(
        mac,
        { ...request, frameId: FrameId.dcpGetSet, delayFactor: 0 },
        ({ source, dcp }) => {
          if (source === mac) resolve(dcp);
        },
      );
      let attempts = 1;
      const stopRetrying = every(clock, RETRY_MS, "DCP retry", () => {
        if (attempts++ < ATTEMPTS) send();
        else
          reject(new ProfinetError("timeout", `${mac} does not answer on ${port.link.name}${linkHint(this.context)}`));
      });
      send();
      return () => {
        stop();
        stopRetrying();
      };
    });
  }
}

export function refusal(mac: string, action: string, error: number): ProfinetError {
  return new ProfinetError("refused", `${mac} refused to ${action}: ${describeDcpError(error)}`);
}

/** Ends a message about silence with its likeliest cause. */
export function linkHint({ port }: Context): string {
  return port.link.state.up ? "" : `, whose link is down. Check the cable, and: ip link set ${port.link.name} up`;
}
