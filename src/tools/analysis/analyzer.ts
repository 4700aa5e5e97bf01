// What a whole capture says: stations, connections, streams, the share of each protocol, and findings.
import type { Catalogue } from "../../base/model/catalogue.js";
import { Topic } from "../../base/support/events.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { ClockSteps } from "./clock-steps.js";
import { Coverage } from "./coverage.js";
import type { SeenConnection, StartupStep } from "./connections.js";
import { rounded, type ValueSummary } from "./distribution.js";
import { type Finding, published } from "./findings.js";
import { type Incident, incidentsOf } from "./incidents.js";
import { type DeviceLight, lightsOf } from "./lights.js";
import { type Load, LoadMeter } from "./load.js";
import { Observer } from "./observer.js";
import { Overload } from "./overload.js";
import type { SeenStation } from "./stations.js";
import { type Stream, timingOf } from "./stream.js";
import { binWidthFor } from "./timeline.js";
import { identify } from "./values.js";

export interface ConnectionReport {
  controller: string;
  device: string;
  startup: "advanced" | "legacy";
  cycleMs?: number;
  watchdogMs?: number;
  /** `afterMs` counts from the Connect. There are none if that is from another capture. */
  steps: { step: StartupStep; frame: number; afterMs: number }[];
  submodules: {
    slot: number;
    subslot: number;
    moduleIdent: number;
    ident: number;
    name?: string;
    inputBytes: number;
    outputBytes: number;
  }[];
  end?: { frame: number; timeMs: number; by: string; reason: string };
}

/** Of the intervals between frames. */
export type Intervals = Record<"meanUs" | "deviationUs" | "minUs" | "p50Us" | "p99Us" | "p999Us" | "maxUs", number>;

export interface StreamReport extends Partial<Intervals> {
  /** As the frames have them. */
  source: string;
  destination: string;
  /** The stations' own addresses, where the frames show a port's or none. */
  from: string;
  to: string;
  frameId: number;
  direction?: "input" | "output";
  dataBytes: number;
  frames: number;
  firstMs: number;
  lastMs: number;
  /** As agreed, or else as the counter says. */
  cycleMs: number;
  watchdogMs?: number;
  longestGapFrame?: number;
  counterJumps: number;
  lostFrames: number;
  duplicates: number;
  /** Between the two sightings of a frame. */
  switchingDelayUs?: ValueSummary;
  histogram?: { from: number; width: number; counts: number[] };
  /** Frames in each `binMs` of the capture. */
  timeline: number[];
}

export interface Analysis {
  frames: number;
  durationMs: number;
  binMs: number;
  protocols: { protocol: string; frames: number; bytes: number; share: number }[];
  stations: SeenStation[];
  connections: ConnectionReport[];
  streams: StreamReport[];
  findings: Finding[];
  incidents: Incident[];
  devices: DeviceLight[];
  load: Load;
}

export interface AnalyzerOptions {
  /** The frames have no end: at a limit the old makes room for the new, and a fault that returns is found anew. */
  live?: boolean;
}

const HISTOGRAM_BINS = 60;
/** Of the time in the capture, between two looks at what has failed to come. */
const JUDGING_MS = 50;

function intervalsOf({ intervalsUs }: Stream): Intervals | undefined {
  const summary = intervalsUs.summary();
  if (!summary) return undefined;
  const { mean: meanUs, deviation: deviationUs, min: minUs, max: maxUs } = summary;
  const quantile = intervalsUs.quantiles();
  return { meanUs, deviationUs, minUs, p50Us: quantile(0.5), p99Us: quantile(0.99), p999Us: quantile(0.999), maxUs };
}

function streamReport(stream: Stream, durationMs: number, brief: boolean): StreamReport {
  const { source, destination, frameId, dataBytes, frames, intervalsUs, agreement } = stream;
  const { stepMs, jumps, lost } = stream.rhythm();
  const intervals = brief ? { maxUs: intervalsUs.summary()?.max } : intervalsOf(stream);
  return {
    source,
    destination,
    ...stream.ends,
    frameId,
    direction: agreement && (agreement.iocr.direction === Direction.input ? "input" : "output"),
    dataBytes,
    frames,
    firstMs: rounded(stream.first.timeMs),
    lastMs: rounded(stream.last.timeMs),
    cycleMs: stepMs,
    ...stream.agreed,
    ...intervals,
    longestGapFrame: intervalsUs.count > 0 ? stream.longestGap.number : undefined,
    counterJumps: jumps,
    lostFrames: lost,
    duplicates: stream.copies.copyDelayUs.count,
    switchingDelayUs: stream.copies.tapDelayUs.summary() ?? stream.copies.copyDelayUs.summary(),
    histogram: intervals && !brief ? intervalsUs.histogram(HISTOGRAM_BINS) : undefined,
    timeline: brief ? [] : stream.timeline.counts(durationMs),
  };
}

function connectionReport(connection: SeenConnection, catalogues: readonly Catalogue[]): ConnectionReport {
  const { controller, device, advanced, iocrs, steps, end } = connection;
  return {
    controller,
    device,
    startup: advanced ? "advanced" : "legacy",
    ...(iocrs[0] && timingOf(iocrs[0])),
    steps: Object.entries(connection.adopted ? {} : steps)
      .map(([step, { number, timeMs }]) => ({
        step: step as StartupStep,
        frame: number,
        afterMs: rounded(timeMs - steps.connect!.timeMs),
      }))
      .sort((a, b) => a.frame - b.frame),
    submodules: identify(connection, catalogues).map(
      ({ slot, subslot, moduleIdent, ident, module, inputLength = 0, outputLength = 0 }) => ({
        slot,
        subslot,
        moduleIdent,
        ident,
        name: module?.name,
        inputBytes: inputLength,
        outputBytes: outputLength,
      }),
    ),
    end: end && { frame: end.number, timeMs: rounded(end.timeMs), by: end.by, reason: end.reason },
  };
}

export class Analyzer {
  readonly observer: Observer;
  /** Each finding as it first arises, with the names that are known by then. */
  readonly found = new Topic<[Finding]>();
  readonly #load = new LoadMeter();
  readonly #overload: Overload;
  readonly #coverage: Coverage;
  /** Live, the owner of the tap knows of steps, and calls `overlook`. */
  readonly #clockSteps: ClockSteps | undefined;
  readonly #protocols = new Map<string, { frames: number; bytes: number }>();
  #frames = 0;
  #endMs = 0;
  #judgedMs = 0;

  constructor(
    private readonly catalogues: readonly Catalogue[] = [],
    readonly options: AnalyzerOptions = {},
  ) {
    this.observer = new Observer(options.live, catalogues);
    const { findings, stations, neighbours } = this.observer;
    this.#overload = new Overload(findings, neighbours);
    this.#coverage = new Coverage(findings);
    this.#clockSteps = options.live ? undefined : new ClockSteps(findings, this.observer.streams);
    findings.arisen.subscribe((entry) => this.found.publish(published(entry, stations.nameOf, this.#endMs)));
  }

  /** Returns the stream of a cyclic frame. */
  add(frame: RecordedFrame): Stream | undefined {
    return this.addTimed(this.timed(frame));
  }

  /** The next frame, with the time that the analysis gives it. */
  timed(frame: RecordedFrame): RecordedFrame {
    return this.#clockSteps?.straighten(frame) ?? frame;
  }

  /** For those that need the result of `timed` themselves. */
  addTimed(recorded: RecordedFrame): Stream | undefined {
    const idOffset = cyclicIdOffset(recorded.data);
    let protocol = "cyclic";
    const stream = idOffset ? this.observer.streams.add(recorded, idOffset) : undefined;
    if (!idOffset) {
      const { frame, rpc } = this.observer.observe(recorded);
      protocol = rpc ? "rpc" : frame?.protocol === "udp" ? "other" : (frame?.protocol ?? "malformed");
    }
    const totals = this.#protocols.get(protocol) ?? { frames: 0, bytes: 0 };
    if (totals.frames++ === 0) this.#protocols.set(protocol, totals);
    totals.bytes += recorded.data.length + recorded.cut;
    this.#load.add(recorded, idOffset > 0);
    this.#overload.add(recorded, idOffset > 0, stream?.repeated ?? false);
    this.#coverage.add(recorded, protocol);
    this.#frames++;
    if (Math.abs(recorded.timeMs - this.#judgedMs) >= JUDGING_MS) {
      // After a span without any frame, the streams get a moment to go on.
      this.#judge(Math.min(recorded.timeMs, this.#endMs), false);
      this.#judgedMs = recorded.timeMs;
    }
    this.#endMs = Math.max(this.#endMs, recorded.timeMs);
    return stream;
  }

  /**
   * From the last frame up to this time, the tap itself loses frames or stamps them wrongly. So no gap, counter jump,
   * load, silence or missing answer that touches this span is the plant's fault; silence counts anew from its end.
   */
  overlook(untilMs: number): void {
    this.observer.streams.overlook(untilMs);
    this.#overload.blindUntilMs = untilMs;
  }

  /** Judges what silence means up to this time. All frames before it must have been added. */
  advance(nowMs: number): void {
    this.#endMs = Math.max(this.#endMs, nowMs);
    this.#judge(nowMs, false);
  }

  finish(endMs = this.#endMs): Analysis {
    this.#judge(endMs, true);
    return this.snapshot(endMs);
  }

  /** What is known at this time. It ends nothing. A `brief` one leaves out the streams' costly plots and percentiles. */
  snapshot(endMs = this.#endMs, { brief = false } = {}): Analysis {
    const { stations, connections, streams, findings } = this.observer;
    const found = findings.all.map((entry) => published(entry, stations.nameOf, endMs));
    for (const stream of streams.all) stations.note(stream.first, { mac: stream.ends.from });
    return {
      frames: this.#frames,
      durationMs: rounded(endMs),
      binMs: binWidthFor(endMs),
      protocols: [...this.#protocols]
        .map(([protocol, totals]) => ({ protocol, ...totals, share: totals.frames / this.#frames }))
        .sort((a, b) => b.frames - a.frames),
      stations: stations.all,
      connections: connections.all.map((connection) => connectionReport(connection, this.catalogues)),
      streams: streams.all.map((stream) => streamReport(stream, endMs, brief)),
      findings: found,
      incidents: incidentsOf(found),
      devices: lightsOf(this.observer, found, endMs),
      load: { linkMbps: this.#overload.linkMbps, ...this.#load.report(endMs) },
    };
  }

  #judge(nowMs: number, final: boolean): void {
    this.#judgedMs = nowMs;
    this.#overload.judge(nowMs, final);
    this.observer.judge(nowMs, final);
    this.#coverage.judge(nowMs, final);
  }
}
