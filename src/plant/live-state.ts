// What the page, the HTTP API and MQTT say about a running station. The page imports these types, so nothing is imported here.

export interface DataState {
  /** Whether this station sends it. */
  writable: boolean;
  valid: boolean;
  reason?: string;
  /** `address` is `byte.bit`, or the first byte; a profile's items have none. `sameAs` names the channel that a vendor's bit is. */
  items: { name: string; type: string; value: unknown; address?: string; sameAs?: string; unit?: string }[];
}

export interface SubmoduleState {
  slot: number;
  subslot: number;
  name: string;
  input?: DataState;
  output?: DataState;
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
}

export interface StationState {
  role: "device" | "controller" | "commissioning";
  name: string;
  mac: string;
  interface: string;
  flashing: boolean;
  devices: DeviceState[];
  /** The newest first. */
  events: { time: number; device: string; text: string }[];
}

/** As HTTP gives it. */
export interface LiveState extends StationState {
  /** When it was taken, in ms since 1970 by the station's clock. */
  time: number;
  /** Whether this client may change nothing. */
  readOnly: boolean;
}
