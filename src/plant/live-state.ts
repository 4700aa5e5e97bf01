// What the page, the HTTP API and MQTT say about a running station. The page imports these types, so nothing is imported here.

export interface DataState {
  /** Whether this station sends it. */
  writable: boolean;
  valid: boolean;
  reason?: string;
  /** Under a monitor: whether it has seen the Connect that says where the data lies. */
  layout?: "seen" | "assumed";
  /** `address` is `byte.bit`, or the first byte; a profile's items have none. `sameAs` names the channel that a vendor's bit is. */
  items: { name: string; type: string; value: unknown; address?: string; sameAs?: string; unit?: string }[];
}

/** A PROFIdrive telegram in words. A direction whose data is invalid is left out. */
export interface DriveView {
  telegram: number;
  state?: string;
  /** `speed` is the setpoint in the first, and the actual one in the second. */
  control?: { word: number; text: string; speed?: number };
  status?: DriveView["control"];
  /** Percent of the reference speed, where that is not known. */
  unit: "rpm" | "%";
  /** Parameter calls, the newest first. */
  calls: { time: number; text: string }[];
}

export interface SubmoduleState {
  slot: number;
  subslot: number;
  name: string;
  input?: DataState;
  output?: DataState;
  drive?: DriveView;
}

export interface ConnectionState {
  peer: string;
  cycleMs: number;
  watchdogMs: number;
  /** False while the controller is in STOP. */
  running: boolean;
  statistics: {
    sent: number;
    late: number;
    received: number;
    missed: number;
    rejected: number;
    meanIntervalUs: number;
    longestGapUs: number;
    marginUs: number;
    histogram: { fromUs: number; count: number }[];
  };
}

export interface StreamState {
  from: string;
  to: string;
  frameId: number;
  cycleMs: number;
  watchdogMs?: number;
  frames: number;
  lostFrames: number;
  longestGapUs?: number;
}

/** A device, as a monitor sees it. */
export interface SeenState {
  mac: string;
  light: "green" | "yellow" | "red" | "unknown";
  state: string;
  /** Since the monitor started, and why. */
  worst: SeenState["light"];
  reason: string;
  streams: StreamState[];
}

export interface MonitorState {
  link: "up" | "down" | "gone";
  seeing: boolean;
  frames: number;
  lost: number;
  sentByHost: number;
  findings: { error: number; warning: number; note: number };
  load: { meanMbps: number; peakMbps: number; realTimeMbps: number; realTimeShare: number };
  /** With a model. */
  model?: { count: number; departures: { protocol: string; from: string; to: string; text: string }[] };
  /** The newest findings first. */
  recent: {
    id: number;
    incident: number;
    time: number;
    kind: string;
    severity: "error" | "warning" | "note";
    text: string;
  }[];
}

export interface DeviceState {
  name: string;
  ip: string;
  connected: boolean;
  connections: ConnectionState[];
  aborts: number;
  /** Why the last connection ended, or the last attempt failed. */
  lastAbort?: { time: number; reason: string };
  /** A controller knows them only while it is connected. */
  diagnoses: { slot: number; subslot: number; severity: string; text: string }[];
  submodules?: SubmoduleState[];
  /** Under a monitor, which has no `connections` of its own and cannot ask for `diagnoses`. */
  seen?: SeenState;
}

export interface StationState {
  role: "device" | "controller" | "commissioning" | "monitor";
  name: string;
  mac: string;
  interface: string;
  flashing: boolean;
  devices: DeviceState[];
  /** The newest first. */
  events: { time: number; device: string; text: string }[];
  monitor?: MonitorState;
  /** Present where the page offers the IO test. */
  ioTest?: true;
}

/** As HTTP gives it. */
export interface LiveState extends StationState {
  /** When it was taken, in ms since 1970 by the station's clock. */
  time: number;
  /** Whether this client may change nothing. */
  readOnly: boolean;
}
