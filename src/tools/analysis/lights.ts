// A traffic light for each device.

/** `unknown` where the tap sees too little for an all-clear. */
export type Light = "green" | "yellow" | "red" | "unknown";

export interface DeviceLight {
  mac: string;
  name?: string;
  /** Over the whole capture. */
  light: Light;
  reason: string;
  /** At its end, or now. */
  present: Light;
  state: "running" | "starting" | "stopped" | "disturbed" | "lost" | "released" | "unknown";
  /** The `id` of each incident that touches it. */
  incidents: number[];
}
