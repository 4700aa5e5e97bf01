// What a monitor sees, as lines. A reader that has stopped reading holds nothing up, and is told what it has missed.
import { formatPosition } from "../../base/model/address.js";
import { toJson } from "../../base/support/json.js";
import type { Logger } from "../../base/support/logger.js";
import type {
  Monitor,
  MonitoredData,
  MonitoredDeparture,
  MonitorEvents,
  MonitorStatus,
} from "../../plant/monitor/api.js";
import { lastValuesTable } from "../../tools/analysis/last-values.js";
import { outputWatcher } from "./event-printer.js";
import { formatValues, printJson, printLines, table, tableLines } from "./output.js";
import { stdout } from "./streams.js";

const INTERVAL_MS = 500;

function clockTime(time: number): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, "0")}`;
}

const line = (label: string, text: string, time = Date.now()): string =>
  `${clockTime(time)}  ${label.padEnd(7)}  ${text}`;

function findingLine({ id, incident, severity, text, time }: MonitorEvents["finding"][0]): string {
  return line(severity, `#${id}${incident === id ? "" : `, after #${incident}`}: ${text}`, time);
}

function revisionLine({ id, severity, text, withdrawn }: MonitorEvents["revision"][0]): string {
  return withdrawn
    ? line("revised", `#${id} is withdrawn: later frames show that it was no fault.`)
    : line(severity, `#${id}, revised: ${text}`);
}

function departureLine({ protocol, from, to, text, present }: MonitoredDeparture): string {
  return line("model", present ? text : `The ${protocol} frames from ${from} to ${to} agree with it again.`);
}

function dataLine({ device, direction, valid, reason, values, ...position }: MonitoredData): string {
  const words = valid ? formatValues(values) : `invalid (${reason})`;
  return line(direction, `${device} ${formatPosition(position)}  ${words}`);
}

function modelLine({ compared, count }: NonNullable<MonitorStatus["model"]>): string {
  return compared || count > 0
    ? `Departures from the model: ${count}.`
    : "Nothing was compared with the model: that takes 8 s with the link up.";
}

function summaryLines({ frames, lost, findings, devices, model }: MonitorStatus): string[] {
  return [
    `${frames} frames; the monitor lost ${lost}. Errors: ${findings.error}, warnings: ${findings.warning}.`,
    ...(model ? [modelLine(model)] : []),
    ...table(
      devices.map(({ name, worst, reason }) => [worst, name, reason]),
      "  ",
    ),
  ];
}

export class MonitorPrinter {
  readonly #timer = setInterval(() => this.#tick(), INTERVAL_MS).unref();
  readonly #watchOutput: () => void;
  #printed = new Map<string, string>();
  #dropped = 0;

  constructor(
    private readonly monitor: Monitor,
    private readonly flags: { json: boolean; values: boolean },
    log: Logger,
  ) {
    this.#watchOutput = outputWatcher(log);
    const nameOf = (mac: string): string => monitor.status().devices.find((one) => one.mac === mac)?.name ?? mac;
    monitor.on("finding", (finding) => this.print("finding", finding, () => [findingLine(finding)]));
    monitor.on("revision", (revision) => this.print("revision", revision, () => [revisionLine(revision)]));
    monitor.on("device", (device) =>
      this.print("device", device, () => [line(device.light, `${device.name}: ${device.state}`)]),
    );
    monitor.on("departure", (one) => this.print("departure", one, () => [departureLine(one)]));
    monitor.on("lastValues", (last) =>
      this.print("lastValues", last, () => tableLines(lastValuesTable(last, nameOf)).slice(1)),
    );
    monitor.on("recording", (one) =>
      this.print("recording", one, () => (one.frames > 0 ? [line("saved", one.path)] : [])),
    );
    // People have these in the log.
    monitor.on("link", (link) => this.print("link", link, () => []));
    monitor.on("loss", (loss) => this.print("loss", loss, () => []));
  }

  print(event: string, details: object, lines: () => string[]): void {
    if (stdout.congested) return void this.#dropped++;
    this.#admitDropped();
    this.#write(event, details, lines);
  }

  /** The summary is printed whether the reader is ready or not. */
  close(): void {
    clearInterval(this.#timer);
    this.#admitDropped();
    const { frames, lost, sentByHost, findings, devices, model } = this.monitor.status();
    const worst = devices.map(({ mac, name, worst, reason }) => ({ mac, name, worst, reason }));
    const { count: departures, compared } = model ?? {};
    this.#write("summary", { frames, lost, sentByHost, findings, departures, compared, devices: worst }, () =>
      summaryLines(this.monitor.status()),
    );
  }

  #write(event: string, details: object, lines: () => string[]): void {
    if (this.flags.json) printJson({ event, time: Date.now(), ...details });
    else printLines(lines());
  }

  #admitDropped(): void {
    const events = this.#dropped;
    this.#dropped = 0;
    if (events > 0)
      this.#write("dropped", { events }, () => [line("dropped", `${events} events, which nobody was reading`)]);
  }

  #tick(): void {
    this.#watchOutput();
    if (stdout.backlog > 0) return;
    this.#admitDropped();
    if (this.flags.values) this.#printChangedValues();
  }

  /** Only while the reader keeps up, so that values never take the place of findings. */
  #printChangedValues(): void {
    const before = this.#printed;
    this.#printed = new Map();
    for (const data of this.monitor.values()) {
      const { mac, direction, slot, subslot, valid, reason, layout } = data;
      const [key, content] = [toJson([mac, direction, slot, subslot]), toJson([reason, layout, valid && data.data])];
      if (stdout.congested) return;
      this.#printed.set(key, content);
      if (content !== before.get(key)) this.#write(direction, data, () => [dataLine(data)]);
    }
  }
}
