// The controller's view of its devices: once at the end, or live in a terminal.
import { formatPosition } from "../../base/model/address.js";
import type { ProvidedData, ReceivedData } from "../../base/model/process-data.js";
import { formatDuration } from "../../base/support/quantities.js";
import { printable } from "../../base/support/text.js";
import { valuesOf } from "../../plant/live-values.js";
import type { Interpretation, LiveView } from "../../plant/live-view.js";
import type { Controller, RemoteDevice } from "../../roles/controller/api.js";
import { formatData, formatValues, table } from "./output.js";
import { describeDiagnosis } from "./stations.js";
import { stderr, stdout } from "./streams.js";

const REFRESH_MS = 200;
const LOG_LINES = 5;
const [ENTER_SCREEN, LEAVE_SCREEN, HOME, CLEAR_LINE, CLEAR_BELOW] = [
  "\x1b[?1049h\x1b[?25l",
  "\x1b[?25h\x1b[?1049l",
  "\x1b[H",
  "\x1b[K",
  "\x1b[J",
];

export function deviceTable(devices: readonly RemoteDevice[]): string[] {
  return table([
    ["DEVICE", "ADDRESS", "STATE", "CYCLE", "MEASURED", "LONGEST GAP", "MARGIN", "FRAMES", "MISSED"],
    ...devices.map((device) => {
      const { received, missed, meanIntervalUs, longestGapUs, marginUs } = device.statistics();
      const times = [meanIntervalUs, longestGapUs, marginUs].map((us) =>
        received > 1 ? formatDuration(us / 1000) : "-",
      );
      return [
        device.name,
        device.ip,
        device.connected ? "connected" : "not connected",
        formatDuration(device.cycleMs),
        ...times,
        received,
        missed,
      ];
    }),
  ]);
}

function inputText(input: ReceivedData, reading: Interpretation | undefined): string {
  const { reason } = reading ?? input;
  if (reason !== undefined) return `invalid (${reason})`;
  return reading ? itemsText(reading) : formatData(input);
}

function itemsText(reading: Interpretation): string {
  const { values, units } = valuesOf(reading.items());
  return formatValues(values, units);
}

function outputText(output: ProvidedData, reading: Interpretation | undefined): string {
  if (!reading) return formatData(output);
  return `${itemsText(reading)}${reading.reason ? `  withheld (${reading.reason})` : ""}`;
}

function detailsOf(device: RemoteDevice, view: LiveView): string[] {
  const rows = device.submodules.flatMap(({ input, output, name, slot, subslot }) => {
    const reading = view.interpretation({ device: device.name, slot, subslot });
    const place = [formatPosition({ slot, subslot }), name];
    return [
      ...(input.length > 0 ? [[...place, "in", inputText(input, reading)]] : []),
      ...(output.length > 0 ? [[...place, "out", outputText(output, reading?.output)]] : []),
    ];
  });
  const notes = [...device.differences.map(({ text }) => text), ...device.diagnoses.map(describeDiagnosis)];
  return ["", device.name, ...table(rows, "  "), ...notes.map((note) => `  ! ${note}`)];
}

/** Takes over the terminal. The newest log lines show beneath the table, and again when it closes. */
export class LiveTable {
  #log: string[] = [];
  #timer: NodeJS.Timeout | undefined;

  log(line: string): void {
    if (!this.#timer) stderr.write(`${line}\n`);
    else this.#log = [...this.#log, ...line.split("\n")].slice(-LOG_LINES);
  }

  open(controller: Controller, view: LiveView): void {
    stdout.write(ENTER_SCREEN);
    this.#timer = setInterval(() => this.#draw(controller, view), REFRESH_MS);
    // After a crash there is no time for the writing thread.
    process.once("exit", () => this.#timer && stdout.backlog === 0 && process.stdout.write(LEAVE_SCREEN));
  }

  close(): void {
    if (!this.#timer) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
    stdout.write(LEAVE_SCREEN);
    for (const line of this.#log) this.log(line);
  }

  #draw({ name, running, devices }: Controller, view: LiveView): void {
    // A paused terminal gets the present picture when it goes on, and none of those between.
    if (stdout.backlog > 0) return;
    const [width, height] = [process.stdout.columns || 120, process.stdout.rows || 40];
    const body = [
      `${name}  ${running ? "RUN" : "STOP"}  (Ctrl-C ends)`,
      "",
      ...deviceTable(devices),
      ...devices.slice(0, height).flatMap((device) => detailsOf(device, view)),
    ];
    const room = Math.max(height - this.#log.length - 2, 2);
    const lines = [...(body.length > room ? [...body.slice(0, room - 1), "..."] : body), "", ...this.#log];
    stdout.write(HOME + lines.map((line) => printable(line).slice(0, width - 1) + CLEAR_LINE).join("\n") + CLEAR_BELOW);
  }
}
