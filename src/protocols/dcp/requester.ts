// The asking side of DCP, message by message.
import { every } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { IpSettings } from "../../base/support/address.js";
import { waitFor } from "../../base/support/async.js";
import { ProfinetError } from "../../base/support/errors.js";
import type { Unsubscribe } from "../../base/support/events.js";
import {
  type DcpBlock,
  DcpError,
  type DcpMessage,
  dcpSelector,
  DcpService,
  DcpType,
  dcpValues,
  describeDcpError,
  IDENTIFY_MAC,
  PERMANENT,
} from "../../base/wire/dcp.js";
import { FrameId } from "../../base/wire/ethernet.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { valueOf } from "../../base/wire/schema.js";
import { LOCK_MS } from "./client-lock.js";
import { type Station, stationFrom } from "./station.js";

const RETRY_MS = 1000;
/** The last one comes after the time for which a device may belong to another station. */
const ATTEMPTS = LOCK_MS / RETRY_MS + 1;
const MAX_STATIONS = 4096;
const PROPERTIES = (["name", "ip", "deviceId", "stationType", "role", "instance"] as const).map(dcpSelector);

export const EVERYBODY: DcpBlock[] = [{ kind: "all", value: undefined }];
export const SCAN_DELAY_FACTOR = 32;

/** When a station that is asked to answer at once has usually done so. */
export const PROMPT_MS = 400;

/** How long a slow station may take to answer an Identify with this delay factor. */
function identifyWindow(delayFactor: number): number {
  return Math.ceil(1 + delayFactor / 100) * 1000;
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
      found(stationFrom(source, dcp));
    });
    send();
    return stop;
  }

  /** Without a delay, it waits for slow stations only while none has answered. */
  identify(
    filters: DcpBlock[],
    delayFactor: number,
    signal?: AbortSignal,
    windowMs = identifyWindow(delayFactor),
  ): Promise<Station[]> {
    const { clock, lifetime } = this.context;
    return waitFor([signal, lifetime.signal], (resolve) => {
      const stations: Station[] = [];
      let overdue = false;
      const finish = (): void => resolve(stations);
      const finishIfAnswered = (): void => void (overdue && stations.length > 0 && finish());
      const stop = this.search(filters, delayFactor, (station) => (stations.push(station), finishIfAnswered()));
      const timers = [
        clock.after(windowMs, "DCP Identify", finish),
        clock.after(PROMPT_MS, "DCP Identify", () => ((overdue = delayFactor <= 1), finishIfAnswered())),
      ];
      return () => {
        stop();
        for (const timer of timers) timer.cancel();
      };
    });
  }

  /** Does not wait for slow stations, unless a delay is asked for. */
  identifyPromptly(filters: DcpBlock[], delayFactor: number, signal?: AbortSignal): Promise<Station[]> {
    return this.identify(filters, delayFactor, signal, delayFactor <= 1 ? PROMPT_MS : undefined);
  }

  async get(mac: string, signal?: AbortSignal): Promise<Station> {
    const reply = await this.#ask(mac, { service: DcpService.get, selectors: PROPERTIES }, signal);
    if (reply.type === DcpType.success && valueOf(reply.blocks ?? [], "name") !== undefined)
      return stationFrom(mac, reply);
    // Its silence about a name is not the same as having none, and Identify is what every station knows.
    const stations = await this.identify(EVERYBODY, SCAN_DELAY_FACTOR, signal);
    return stations.find((station) => station.mac === mac) ?? stationFrom(mac, { ...reply, damaged: true });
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
