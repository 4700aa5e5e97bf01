// Sorts all frames into flows, by protocol, sender and receiver.
import { BROADCAST_MAC, macToNumber, numberToMac } from "../../base/support/address.js";
import { TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { decodeFrame } from "../../base/wire/frame.js";
import { cyclicIdOffset, DESTINATION_AT, macAt, priorityOf, SOURCE_AT } from "../../base/wire/peek.js";
import { unlessMalformed, valueOf } from "../../base/wire/schema.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { type FlowProtocol, protocolOf, PROTOCOLS } from "./protocols.js";
import { isForGroup } from "./traffic-frames.js";

export interface FlowAddress {
  protocol: FlowProtocol;
  source: string;
  /** Broadcast for any group, and zero where a Linux cooked capture hides it. */
  destination: string;
  frameId: number | undefined;
  priority: number;
}

export type SeenFrame = Pick<RecordedFrame, "data" | "timeMs"> & Partial<Pick<RecordedFrame, "tap" | "cut">>;

export const MAX_FLOWS = 8192;
/** Stands for the senders of the flows past that limit. */
export const FURTHER_SENDERS = BROADCAST_MAC;
const GROUP = macToNumber(BROADCAST_MAC);
const [ADDRESS_BYTES, REMEMBERED_COUNTERS] = [12, 4];
/** Below the 2048 ms after which a counter comes round again. */
const COPY_MS = 1000;

interface Entry<Flow> {
  flow: Flow;
  tap: number;
  /** The last few cycle counters, with their times. */
  recent: { counter: number; timeMs: number }[];
}

export class FlowSorter<Flow> {
  readonly all: Flow[] = [];
  /** The stations of ports' addresses, as LLDP tells them. */
  readonly owners = new Map<string, string>();
  /** By source, destination, and then frame ID or protocol, so that no text is made for each frame. */
  readonly #entries = new Map<number, Map<number, Map<number, Entry<Flow>>>>();

  constructor(
    private readonly create: (address: FlowAddress) => Flow,
    private readonly limit = MAX_FLOWS,
  ) {}

  /** Nothing for a frame that has been seen already: at another tap, or by its cycle counter. */
  of(frame: SeenFrame): Flow | undefined {
    const { data, timeMs, tap = 0, cut = 0 } = frame;
    const idOffset = cyclicIdOffset(data);
    const entry = this.#entryOf(frame, idOffset);
    if (entry.tap !== tap) return undefined;
    if (!idOffset || cut > 0) return entry.flow;
    const counter = data.readUInt16BE(data.length - TRAILER_BYTES);
    const { recent } = entry;
    for (const one of recent) if (one.counter === counter && timeMs - one.timeMs < COPY_MS) return undefined;
    if (recent.push({ counter, timeMs }) > REMEMBERED_COUNTERS) recent.shift();
    return entry.flow;
  }

  /** Drops flows, to make room for others. */
  forget(unwanted: (flow: Flow) => boolean): void {
    const gone = new Set(this.all.filter(unwanted));
    if (gone.size === 0) return;
    this.all.splice(0, Infinity, ...this.all.filter((flow) => !gone.has(flow)));
    for (const [source, byDestination] of this.#entries) {
      for (const [destination, byKind] of byDestination) {
        for (const [kind, { flow }] of byKind) if (gone.has(flow)) byKind.delete(kind);
        if (byKind.size === 0) byDestination.delete(destination);
      }
      if (byDestination.size > 0) continue;
      this.#entries.delete(source);
      this.owners.delete(numberToMac(source));
    }
  }

  #entryOf({ data, tap = 0 }: SeenFrame, idOffset: number): Entry<Flow> {
    const protocol = idOffset ? "cyclic" : protocolOf(data);
    let source = data.length < ADDRESS_BYTES ? 0 : macAt(data, SOURCE_AT);
    let destination = data.length < ADDRESS_BYTES || data[0]! & 1 ? GROUP : macAt(data, DESTINATION_AT);
    if (destination === source || isForGroup(protocol)) destination = GROUP;
    let kind = idOffset ? data.readUInt16BE(idOffset) : PROTOCOLS.indexOf(protocol);
    let entry = this.#entries.get(source)?.get(destination)?.get(kind);
    if (entry) return entry;
    if (this.all.length >= this.limit) {
      [source, destination, kind] = [GROUP, GROUP, PROTOCOLS.indexOf(protocol)];
      entry = this.#entries.get(source)?.get(destination)?.get(kind);
      if (entry) return entry;
    } else if (protocol === "lldp") this.#learnOwner(data);
    const flow = this.create({
      protocol,
      source: numberToMac(source),
      destination: numberToMac(destination),
      frameId: idOffset && kind >= PROTOCOLS.length ? kind : undefined,
      priority: priorityOf(data),
    });
    this.all.push(flow);
    entry = { flow, tap, recent: [] };
    const byDestination = this.#entries.get(source) ?? new Map<number, Map<number, Entry<Flow>>>();
    const byKind = byDestination.get(destination) ?? new Map<number, Entry<Flow>>();
    this.#entries.set(source, byDestination.set(destination, byKind.set(kind, entry)));
    return entry;
  }

  #learnOwner(data: Buffer): void {
    const frame = unlessMalformed(() => decodeFrame(data));
    const station = frame?.protocol === "lldp" ? valueOf(frame.lldp, "chassisMac") : undefined;
    if (station) this.owners.set(frame!.source, station);
  }
}
