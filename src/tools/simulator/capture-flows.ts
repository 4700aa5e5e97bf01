// All the flows of a capture, and the stations at their ends.
import { BROADCAST_MAC, ZERO_MAC } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import type { Analysis, ConnectionReport, StreamReport } from "../analysis/analyzer.js";
import { isAddressOf } from "../analysis/connections.js";
import { Flow } from "./flow.js";
import { FlowSorter, type SeenFrame } from "./flow-sorter.js";
import { MAX_DURATION_MS } from "./scenario.js";
import { framesInWords } from "./wording.js";

export interface StationFlow {
  flow: Flow;
  /** The stations' own addresses, where the frames show a port's. */
  from: string;
  to: string;
  /** The first of the analysis that is part of this flow. */
  stream: StreamReport | undefined;
  /** It is cyclic, and the capture has its start-up. */
  startsUp: boolean;
}

/** Not those whose Connect is known from another capture. */
export function startUpsIn({ connections }: Pick<Analysis, "connections">): ConnectionReport[] {
  return connections.filter(({ steps }) => steps.length > 0);
}

/** Longer than this without any frame, recordings were joined or a clock was set. What is left still shows as a gap. */
const [JOINT_MS, SHORTENED_MS] = [6 * 3600e3, 600e3];

export class CaptureFlows {
  readonly #sorter = new FlowSorter((address) => new Flow(address));
  #latestMs = 0;
  #skippedMs = 0;
  #copies = 0;

  add(frame: SeenFrame): void {
    const silenceMs = frame.timeMs - this.#latestMs;
    if (silenceMs > JOINT_MS) this.#skippedMs += silenceMs - SHORTENED_MS;
    if (silenceMs > 0) this.#latestMs = frame.timeMs;
    const flow = this.#sorter.of(frame);
    if (flow) flow.add(this.#latestMs - this.#skippedMs, frame.data.length + (frame.cut ?? 0));
    else this.#copies++;
  }

  get durationMs(): number {
    const ms = this.#latestMs - this.#skippedMs;
    if (ms > MAX_DURATION_MS) throw invalidArgument("a capture of more than 24 hours cannot be held against a model");
    return ms;
  }

  get notes(): string[] {
    const copies = `Left out as copies, by their cycle counter or from another interface: ${framesInWords(this.#copies)}.`;
    return [
      ...(this.#skippedMs > 0 ? ["Each silence of over 6 hours counts as 10 minutes, also in the times here."] : []),
      ...(this.#copies > 0 ? [copies] : []),
    ];
  }

  between({ streams, connections }: Pick<Analysis, "streams" | "connections">): StationFlow[] {
    const started = new Set(
      startUpsIn({ connections }).flatMap(({ controller, device }) => [
        `${controller} ${device}`,
        `${device} ${controller}`,
      ]),
    );
    const { all, owners } = this.#sorter;
    const keyOf = ({ source, destination, frameId }: Omit<Flow["address"], "protocol" | "priority">): string =>
      `${source} ${destination} ${frameId}`;
    const reports = new Map(streams.toReversed().map((stream) => [keyOf(stream), stream]));
    const partners = new Map<string, string[]>();
    for (const { protocol, source, destination } of all.map(({ address }) => address))
      if (protocol === "cyclic") partners.set(source, [...(partners.get(source) ?? []), destination]);
    const stationOf = (mac: string): string => owners.get(mac) ?? mac;
    /** Without a Connect, a port's frames are known by those that come back to its station. */
    const senderOf = ({ source, destination }: Flow["address"]): string => {
      const back = partners.get(destination) ?? [];
      return back.includes(source) ? source : (back.find((station) => isAddressOf(station, source)) ?? source);
    };
    return all.map((flow) => {
      const { address } = flow;
      const stream = reports.get(keyOf(address));
      const agreed = stream?.direction && stream;
      const from = stationOf(agreed ? agreed.from : address.protocol === "cyclic" ? senderOf(address) : address.source);
      const given = agreed ? agreed.to : address.destination;
      const to = given === ZERO_MAC || given === BROADCAST_MAC ? given : stationOf(given);
      const startsUp = Boolean(agreed && started.has(`${agreed.from} ${agreed.to}`));
      return { flow, from, to: to === from ? BROADCAST_MAC : to, stream, startsUp };
    });
  }
}
