// The monitor as an application sees it.
import type { EventEmitter } from "node:events";
import type { Value } from "../../base/model/data-items.js";
import type { IncidentRecording } from "../../formats/capture/incident-recorder.js";
import type { Analysis } from "../../tools/analysis/analyzer.js";
import type { Finding } from "../../tools/analysis/findings.js";
import type { SeenInvalidReason } from "../../tools/analysis/images.js";
import type { LastValues } from "../../tools/analysis/last-values.js";
import type { DeviceLight, Light } from "../../tools/analysis/lights.js";
import type { LoadFigures } from "../../tools/analysis/load.js";

/** A device as it is now. */
export interface MonitoredDevice {
  mac: string;
  /** Its MAC address, until the monitor has seen a name. */
  name: string;
  light: Light;
  state: DeviceLight["state"];
  /** The worst since the monitor started, and why. */
  worst: Light;
  reason: string;
}

/** One submodule's data in one direction. */
export interface MonitoredData {
  device: string;
  mac: string;
  direction: "input" | "output";
  slot: number;
  subslot: number;
  module?: string;
  valid: boolean;
  /** `unseen`: the monitor's own link is down, or it has fallen behind. */
  reason?: SeenInvalidReason | "unseen";
  /** `assumed`: the Connect is from a capture, or a newer one may have passed unseen. */
  layout: "seen" | "assumed";
  data: Buffer;
  values: Record<string, Value>;
}

/** The frames of one protocol, from one station to another, differ from the model's. */
export interface MonitoredDeparture {
  protocol: string;
  from: string;
  to: string;
  text: string;
  /** False once they agree again. */
  present: boolean;
}

export interface MonitorStatus {
  link: "up" | "down" | "gone";
  /** False while the link is not up, or the monitor loses frames or is behind. No device has a light then. */
  seeing: boolean;
  frames: number;
  /** By the monitor, not by the plant. */
  lost: number;
  /** Frames that other parts of this computer have sent on the port. */
  sentByHost: number;
  findings: Record<Finding["severity"], number>;
  /** In the last second. */
  load: LoadFigures;
  devices: MonitoredDevice[];
  /** With `expect`: whether it has seen enough to compare, how many departures there have been, and those of the last minute. */
  model?: { compared: boolean; count: number; departures: MonitoredDeparture[] };
}

export interface MonitorEvents {
  /** `time` is in ms since 1970. `timeMs` and `frames` count from the monitor's start. */
  finding: [Finding & { time: number }];
  /** Later frames have changed the kind or the severity of the finding with this `id`, or have shown it to be wrong. */
  revision: [Finding & { time: number; withdrawn: boolean }];
  /** Its light or its state has changed. */
  device: [MonitoredDevice];
  /** With `expect`: as one begins, and as it ends. */
  departure: [MonitoredDeparture];
  /** After an abort. */
  lastValues: [LastValues];
  /** The monitor's own. */
  link: [{ link: MonitorStatus["link"] }];
  /** At most once a second: the frames that the monitor has lost since the last, and in all. */
  loss: [{ frames: number; total: number }];
  recording: [IncidentRecording];
}

export interface Monitor extends EventEmitter<MonitorEvents>, AsyncDisposable {
  /** Of the page, with `http`. */
  readonly url: string | undefined;
  status(): MonitorStatus;
  /** The newest data of each connection whose Connect is known. */
  values(): MonitoredData[];
  /** All since the start, as `analyzeCapture` would give it. */
  analysis(): Analysis;
  close(): Promise<void>;
}
