// A station's side of DCP: it answers Identify, Get and Set.
import type { Context } from "../../base/platform/context.js";
import { type IpSettings, macToNumber, NO_ADDRESS } from "../../base/support/address.js";
import { SerialQueue } from "../../base/support/async.js";
import { rateLimit } from "../../base/support/rate-limit.js";
import {
  type DcpBlock,
  DcpError,
  type DcpKind,
  type DcpMessage,
  dcpSelector,
  DcpService,
  DcpType,
  dcpValues,
  IDENTIFY_MAC,
  IpInfo,
  PERMANENT,
  ResetMode,
} from "../../base/wire/dcp.js";
import { FrameId } from "../../base/wire/ethernet.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { ClientLock } from "./client-lock.js";

export interface StationInfo {
  name: string;
  ipSettings: IpSettings;
  addressConflict: boolean;
  stationType: string;
  vendorId: number;
  deviceId: number;
  instance: number;
  role: number;
  hello: boolean;
  /** The names that its neighbours' ports give it. */
  aliases: readonly string[];
}

/** Each resolves to a DCP block error. */
export interface StationControl {
  setName(name: string, permanent: boolean): Promise<number>;
  setIp(settings: IpSettings, permanent: boolean): Promise<number>;
  reset(mode: number): Promise<number>;
  flash(): void;
}

const MAX_DELAY_FACTOR = 6400;
const MAX_DELAYED_REPLIES = 64;
const MAX_WAITING_SETS = 8;
const MAX_ANSWERS_PER_SECOND = 1000;
/** Each may be a write to an SD card. */
const MAX_SETS_PER_SECOND = 50;
/** With more, the reply might not fit into a frame. */
const MAX_REQUEST_BLOCKS = 32;
const MAX_REPLY_BYTES = 1488;

const IDENTIFY_KINDS: DcpKind[] = ["name", "options", "stationType", "deviceId", "role", "instance", "ip"];
const CONTROL_KINDS: DcpKind[] = ["startTransaction", "endTransaction", "signal", "factoryReset", "resetToFactory"];
const SETTABLE_KINDS: DcpKind[] = ["name", "ip", ...CONTROL_KINDS];
const SUPPORTED = [...IDENTIFY_KINDS, "mac" as const, "alias" as const, ...CONTROL_KINDS]
  .map(dcpSelector)
  .sort((a, b) => a - b);

/** The block for one of a station's readable properties. */
export function propertyBlock(station: StationInfo, mac: string, kind: DcpKind | undefined): DcpBlock | undefined {
  const { name, ipSettings, stationType, vendorId, deviceId, role, instance, hello } = station;
  const ipInfo = (ipSettings.ip === NO_ADDRESS ? 0 : IpInfo.set) | (station.addressConflict ? IpInfo.conflict : 0);
  const properties: DcpBlock[] = [
    { kind: "mac", value: mac },
    { kind: "ip", value: ipSettings, prefix: ipInfo },
    { kind: "stationType", value: stationType.slice(0, 255).replace(/[^ -~]/g, "?") },
    { kind: "name", value: name },
    { kind: "deviceId", value: { vendorId, deviceId } },
    { kind: "role", value: { role, reserved: 0 } },
    { kind: "options", value: hello ? [...SUPPORTED, dcpSelector("initiative")] : SUPPORTED },
    { kind: "instance", value: instance },
    { kind: "initiative", value: Number(hello) },
  ];
  const found = properties.find((block) => block.kind === kind);
  return found && { prefix: 0, ...found };
}

function result(selector: number, error: number): DcpBlock {
  return { kind: "response", value: { selector, error } };
}

function unsupported(selector: number): number {
  return SUPPORTED.some((known) => known >> 8 === selector >> 8) ? DcpError.suboption : DcpError.option;
}

export class DcpResponder {
  readonly #sets = new SerialQueue("DCP Sets", MAX_WAITING_SETS);
  readonly #delayed = new Set<{ cancel(): void }>();
  /** A Set that is repeated because its reply was slow must not undo a later one. */
  readonly #setsInProgress = new Set<string>();

  readonly #lock: ClientLock | undefined;
  readonly #mayAnswer = rateLimit(MAX_ANSWERS_PER_SECOND, () => this.context.clock.now());
  readonly #maySet = rateLimit(MAX_SETS_PER_SECOND, () => this.context.clock.now());

  /** Without `control`, every Set is refused, so there is nothing to lock. */
  constructor(
    private readonly context: Context,
    private readonly station: () => StationInfo,
    private readonly control?: StationControl,
  ) {
    this.#lock = control && new ClientLock(context);
    context.port.link.join(IDENTIFY_MAC);
    context.lifetime.defer(context.port.on("dcp", (frame) => this.#receive(frame)));
    context.lifetime.defer(() => this.#delayed.forEach((timer) => timer.cancel()));
  }

  #receive(frame: FrameOf<"dcp">): void {
    const { frameId, service, type, blocks = [], selectors = [] } = frame.dcp;
    if (type !== DcpType.request || blocks.length + selectors.length > MAX_REQUEST_BLOCKS) return;
    const toUs = frame.destination === this.context.port.mac;
    if (frameId === FrameId.dcpIdentifyRequest && service === DcpService.identify) {
      if (toUs || frame.destination === IDENTIFY_MAC) this.#identify(frame, blocks);
    } else if (frameId === FrameId.dcpGetSet && toUs) {
      const locks = service === DcpService.get || service === DcpService.set;
      if (locks && this.#lock?.admits(frame.source) === false) return;
      if (service === DcpService.set) this.#set(frame, blocks);
      else if (!this.#mayAnswer()) return;
      else if (service === DcpService.get) this.#get(frame, selectors);
      else this.#reply(frame, [], { type: DcpType.unsupported });
    }
  }

  #reply(request: FrameOf<"dcp">, blocks: DcpBlock[], changes: Partial<DcpMessage> = {}): void {
    const dcp = { ...request.dcp, type: DcpType.success, delayFactor: 0, blocks, ...changes };
    this.context.port.send(request.source, { protocol: "dcp", dcp }, request.tag);
  }

  #matches(station: StationInfo, filter: DcpBlock): boolean {
    if (dcpValues.selectorOf(filter) === dcpSelector("all")) return true;
    if (filter.kind === "alias") return station.aliases.includes(filter.value);
    const own = filter.kind === "unknown" ? undefined : propertyBlock(station, this.context.port.mac, filter.kind);
    return own !== undefined && dcpValues.encode(own).equals(dcpValues.encode(filter));
  }

  #identify(request: FrameOf<"dcp">, filters: DcpBlock[]): void {
    const { clock, port } = this.context;
    const station = this.station();
    if (filters.length === 0 || !filters.every((filter) => this.#matches(station, filter)) || !this.#mayAnswer())
      return;
    const answer = (): void => {
      const now = this.station();
      const kinds = now.hello ? [...IDENTIFY_KINDS, "initiative" as const] : IDENTIFY_KINDS;
      const alias = filters.find(({ kind }) => kind === "alias");
      const blocks = [
        ...(alias ? [{ ...alias, prefix: 0 }] : []),
        ...kinds.map((kind) => propertyBlock(now, port.mac, kind)!),
      ];
      this.#reply(request, blocks, { frameId: FrameId.dcpIdentifyResponse });
    };
    // The MAC spreads the replies of many stations over the time that the asker allows.
    const factor = request.dcp.delayFactor;
    const delay = factor >= 1 && factor <= MAX_DELAY_FACTOR ? ((macToNumber(port.mac) % 0x10000) % factor) * 10 : 0;
    if (delay === 0) return answer();
    if (this.#delayed.size >= MAX_DELAYED_REPLIES) {
      // The oldest gives way, so that a burst with long delays cannot lock others out.
      const [oldest] = this.#delayed;
      oldest!.cancel();
      this.#delayed.delete(oldest!);
    }
    const timer = clock.after(delay, "DCP Identify reply", () => {
      this.#delayed.delete(timer);
      answer();
    });
    this.#delayed.add(timer);
  }

  #get(request: FrameOf<"dcp">, selectors: number[]): void {
    const station = this.station();
    const read = (selector: number): DcpBlock[] => {
      if (selector === dcpSelector("all")) return IDENTIFY_KINDS.map(dcpSelector).flatMap(read);
      return [
        propertyBlock(station, this.context.port.mac, dcpValues.kindOf(selector)) ??
          result(selector, unsupported(selector)),
      ];
    };
    let room = MAX_REPLY_BYTES;
    const blocks = [...new Set(selectors)]
      .flatMap(read)
      .filter((block) => (room -= dcpValues.encode(block).length + 7) >= 0);
    this.#reply(request, blocks);
  }

  #set(request: FrameOf<"dcp">, blocks: DcpBlock[]): void {
    const key = `${request.source}/${request.dcp.xid}`;
    if (this.#sets.full || this.#setsInProgress.has(key) || !this.#maySet()) return;
    this.#setsInProgress.add(key);
    this.#sets
      .run(async () => {
        const results: DcpBlock[] = [];
        for (const block of blocks) {
          if (this.context.lifetime.ended) return;
          results.push(result(dcpValues.selectorOf(block), await this.#apply(block)));
        }
        this.#reply(request, results);
      })
      .catch((err: unknown) => this.context.log.error({ err }, "failed to handle a DCP Set"))
      .finally(() => this.#setsInProgress.delete(key));
  }

  async #apply(block: DcpBlock): Promise<number> {
    const selector = dcpValues.selectorOf(block);
    const kind = dcpValues.kindOf(selector);
    if (kind === "startTransaction" || kind === "endTransaction") return DcpError.ok;
    if (!kind || !SETTABLE_KINDS.includes(kind)) return unsupported(selector);
    if (!this.control) return DcpError.local;
    const qualifier = block.prefix ?? 0;
    const permanent = (qualifier & PERMANENT) !== 0;
    switch (block.kind) {
      case "name":
        return this.control.setName(block.value, permanent);
      case "ip":
        return this.control.setIp(block.value, permanent);
      case "factoryReset":
        return this.control.reset(ResetMode.factory);
      case "resetToFactory":
        return this.control.reset(qualifier >> 1);
      case "signal":
        this.control.flash();
        return DcpError.ok;
      default:
        // A known option whose value has the wrong length.
        return DcpError.notSet;
    }
  }
}
