// The analysis of a capture, on frames that have no end.
import type { Catalogue } from "../../base/model/catalogue.js";
import { readItems } from "../../base/model/data-items.js";
import type { Tap } from "../../base/platform/tap.js";
import { Announcer } from "../../base/support/events.js";
import { type Logger, rateLimited, silentLogger } from "../../base/support/logger.js";
import { Recent } from "../../base/support/recent.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import type { IncidentRecorder } from "../../formats/capture/incident-recorder.js";
import { asEthernet } from "../../formats/capture/link-layers.js";
import { ETHERNET_LINK } from "../../formats/capture/parser.js";
import { Unwrapper } from "../../formats/capture/tunnels.js";
import { Journal } from "../../profiles/drive/journal.js";
import { type Analysis, Analyzer } from "../../tools/analysis/analyzer.js";
import type { SeenConnection } from "../../tools/analysis/connections.js";
import { adoptEarlier, type Earlier } from "../../tools/analysis/earlier.js";
import type { Finding } from "../../tools/analysis/findings.js";
import { lastValuesOf } from "../../tools/analysis/last-values.js";
import type { LiveComparer } from "../../tools/simulator/live-compare.js";
import type { Monitor, MonitoredData, MonitoredDevice, MonitorEvents, MonitorStatus } from "./api.js";
import { FindingLog } from "./finding-log.js";
import { LiveData, type Reading } from "./live-data.js";
import { ModelWatch } from "./model-watch.js";
import { Sight } from "./sight.js";

export interface MonitorParts {
  catalogues?: readonly Catalogue[];
  earlier?: Earlier | undefined;
  recorder?: IncidentRecorder | undefined;
  comparer?: LiveComparer | undefined;
  logger?: Logger | undefined;
}

const SURVEY_MS = 500;
/** A survey of a large plant takes long, so it may have only this share of the time. */
const SURVEY_SHARE = 0.05;
/** The lights must not grow old because one survey was held up. */
const LONGEST_REST_MS = 2000;
const MAX_DEVICES = 4096;

export class LiveMonitor extends Announcer<MonitorEvents> implements Monitor {
  url: string | undefined;
  afterClose: (() => Promise<void>) | undefined;
  readonly log: Logger;
  readonly data: LiveData;
  readonly findings: FindingLog;
  readonly aborts = new Recent<string, { count: number; time: number; reason: string }>(MAX_DEVICES);
  /** Of drives, by their MAC addresses. */
  readonly journals = new Recent<string, Journal>(MAX_DEVICES);
  /** The analysis as it was a moment ago. */
  survey: Analysis;
  readonly #analyzer: Analyzer;
  readonly #sight: Sight;
  readonly #recorder: IncidentRecorder | undefined;
  readonly #model: ModelWatch | undefined;
  readonly #tunnels = new Unwrapper();
  readonly #ended = new WeakSet<SeenConnection>();
  #devices = new Map<string, MonitoredDevice>();
  #frames = 0;
  #nextSurveyMs = 0;
  #closing: Promise<void> | undefined;

  constructor(
    readonly tap: Tap,
    { catalogues = [], earlier, recorder, comparer, logger = silentLogger }: MonitorParts = {},
  ) {
    super();
    this.log = rateLimited(logger, () => tap.now());
    this.#analyzer = new Analyzer(catalogues, { live: true });
    if (earlier) adoptEarlier(this.#analyzer, earlier);
    this.survey = this.#analyzer.snapshot(0);
    const { connections, findings, stations } = this.#analyzer.observer;
    this.data = new LiveData(connections, catalogues);
    this.#sight = new Sight(tap, this.log);
    this.#sight.linkChanged.subscribe(() => this.announce("link", { link: tap.state.link }));
    this.#sight.framesLost.subscribe((frames) => this.announce("loss", { frames, total: this.#sight.lost }));
    this.findings = new FindingLog(findings, stations.nameOf, () => tap.startTime());
    this.findings.found.subscribe((finding) => {
      this.announce("finding", finding);
      this.#record(finding);
    });
    this.findings.revised.subscribe((revision) => {
      this.announce("revision", revision);
      if (!revision.withdrawn) this.#record(revision);
    });
    connections.ended.subscribe(() => this.#noteEnds());
    this.#analyzer.observer.driveCalls.answered.subscribe(({ device, slot, text }) => {
      const journal = this.journals.get(device) ?? new Journal();
      journal.noteCall(slot, text);
      this.journals.set(device, journal);
    });
    this.#recorder = recorder;
    if (recorder) this.#recordWith(recorder);
    this.#model = comparer && new ModelWatch(comparer);
    this.#model?.changed.subscribe((departure) => {
      this.announce("departure", departure);
      if (departure.present) recorder?.incident({ kind: "departure", timeMs: this.#sight.reachedMs });
    });
  }

  start(): void {
    this.tap.start({
      frame: (data, timeMs, cut) => this.#frame(data, timeMs, cut),
      reached: (timeMs) => this.#reached(timeMs),
      blind: (untilMs) => this.#blind(untilMs),
    });
  }

  status(): MonitorStatus {
    const { link, sentByHost } = this.tap.state;
    const seeing = this.#seeing;
    return {
      link,
      seeing,
      frames: this.#frames,
      lost: this.#sight.lost,
      sentByHost,
      findings: { ...this.findings.counts },
      load: this.survey.load.lastSecond,
      devices: this.#devicesIn(seeing),
      model: this.#model && {
        compared: this.#model.compared,
        count: this.#model.count,
        departures: this.#model.departures,
      },
    };
  }

  values(): MonitoredData[] {
    const { nameOf } = this.#analyzer.observer.stations;
    return [...this.data.newest()].flatMap(([mac, connections]) =>
      this.readings(connections).map(
        ({ field: { slot, subslot, module, items }, direction, reason, layout, data }) => ({
          ...{ device: nameOf(mac) ?? mac, mac, direction, slot, subslot, module },
          ...{ valid: !reason, reason, layout, data, values: readItems(items, data) },
        }),
      ),
    );
  }

  readings(connections: readonly SeenConnection[]): Reading[] {
    const linkUp = this.tap.state.link === "up" && !this.#closing;
    return this.data.read(connections, { nowMs: this.tap.now(), reachedMs: this.#sight.reachedMs, linkUp });
  }

  analysis(): Analysis {
    return this.#analyzer.snapshot(this.#sight.reachedMs);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #seeing(): boolean {
    return !this.#closing && this.#sight.seeing;
  }

  async #close(): Promise<void> {
    this.tap.close();
    this.#sight.reportLosses();
    this.findings.review();
    this.survey = this.#analyzer.snapshot(this.#sight.reachedMs, { brief: true });
    await this.#recorder?.close();
    await this.afterClose?.();
  }

  #frame(received: Buffer, timeMs: number, cut: number): void {
    const number = ++this.#frames;
    const plain = asEthernet(ETHERNET_LINK, received)!;
    // What is kept of any other frame must not hold on to the whole batch that it came in.
    const inner = this.#tunnels.unwrap(cyclicIdOffset(plain) ? plain : Buffer.from(plain), cut, timeMs);
    if (!inner) return;
    const frame = { number, timeMs, tap: 0, data: inner.data, cut: inner.cut };
    this.#recorder?.add(frame.data, timeMs, frame.cut);
    const stream = this.#analyzer.add(frame);
    if (stream) this.data.images.take(stream, frame);
    this.#model?.add(frame);
  }

  #reached(timeMs: number): void {
    this.#sight.reachedMs = timeMs;
    this.#analyzer.advance(timeMs);
    this.#model?.reached(timeMs, this.#analyzer.observer.stations.nameOf);
    this.#recorder?.reached(timeMs);
    this.#sight.report(this.#analyzer.observer.streams.all.length > 0);
    const startMs = this.tap.now();
    if (startMs < this.#nextSurveyMs) return;
    this.#takeSurvey();
    const endMs = this.tap.now();
    const dueMs = startMs + Math.max(SURVEY_MS, (endMs - startMs) / SURVEY_SHARE);
    this.#nextSurveyMs = Math.min(dueMs, endMs + LONGEST_REST_MS);
  }

  #blind(untilMs: number): void {
    if (untilMs <= this.#sight.blindUntilMs) return;
    this.#sight.blindUntilMs = untilMs;
    this.#analyzer.overlook(untilMs);
    this.#model?.blind(untilMs);
    this.data.images.doubtBeforeMs = untilMs;
  }

  #takeSurvey(): void {
    this.findings.review();
    this.survey = this.#analyzer.snapshot(this.#sight.reachedMs, { brief: true });
    const before = this.#devices;
    this.#devices = new Map(this.#devicesIn(this.#seeing).map((device) => [device.mac, device]));
    for (const device of this.#devices.values()) {
      const { light = "unknown", state = "unknown" } = before.get(device.mac) ?? {};
      if (device.light !== light || device.state !== state) this.announce("device", device);
    }
  }

  #devicesIn(seeing: boolean): MonitoredDevice[] {
    return this.survey.devices.map(({ mac, name = mac, light, present, state, reason }) => ({
      mac,
      name,
      light: seeing ? present : "unknown",
      state: seeing ? state : "unknown",
      worst: light,
      reason,
    }));
  }

  #record(finding: Finding): void {
    if (finding.severity !== "note") this.#recorder?.incident(finding);
  }

  #noteEnds(): void {
    for (const connection of this.#analyzer.observer.connections.all) {
      const { end, device, steps } = connection;
      if (!end || !steps.accepted || connection.iocrs.length === 0 || this.#ended.has(connection)) continue;
      this.#ended.add(connection);
      const count = (this.aborts.get(device)?.count ?? 0) + 1;
      this.aborts.set(device, { count, time: Math.round(this.tap.startTime() + end.timeMs), reason: end.reason });
      const lastValues = lastValuesOf(connection, this.data.images, end.timeMs);
      if (lastValues) this.announce("lastValues", lastValues);
    }
  }

  #recordWith(recorder: IncidentRecorder): void {
    this.#analyzer.observer.connections.opening.subscribe(({ device, controller, steps, iocrs }) => {
      if (steps.accepted && iocrs.length > 0) recorder.connect(device, controller, steps.connect!.timeMs);
    });
    recorder.failed.subscribe((problem) => this.log.warn({}, `cannot record: ${problem}`));
    recorder.recorded.subscribe((recording) => {
      const { path, frames, problem } = recording;
      if (problem)
        this.log.warn(
          { path },
          `${frames > 0 ? "a recording is incomplete" : "cannot record an incident"}: ${problem}`,
        );
      this.announce("recording", recording);
    });
  }
}
