// A scenario as a program writes it. The keys are the YAML file's, and so are the spellings that a number may have.
import type { Duration } from "../../base/support/quantities.js";
import type { RingOptions, RingRole } from "../../protocols/mrp/settings.js";
import type { FlowProtocol } from "./protocols.js";

export type ScenarioJitter =
  | { type: "normal"; mean?: Duration | undefined; deviation: Duration }
  | { type: "periodic"; mean?: Duration | undefined; deviation?: Duration | undefined; phase?: Duration | undefined }
  | {
      type: "bimodal";
      mean?: Duration | undefined;
      deviation: Duration;
      modeDeviation?: Duration | undefined;
      lateShare?: number | string | undefined;
    }
  | { type: "sampled"; capture: string; frameId?: number | string | undefined; source?: string | number | undefined };

export interface ScenarioDrive {
  referenceRpm?: number | string | undefined;
  maxRpm?: number | string | undefined;
  rampUp?: Duration | undefined;
  rampDown?: Duration | undefined;
  quickStop?: Duration | undefined;
  inertia?: Duration | undefined;
  profile?:
    { at: Duration; rpm?: number | string | undefined; stop?: "ramp" | "quick" | "coast" | undefined }[] | undefined;
}

export interface ScenarioNode {
  type: "controller" | "device" | "switch" | "computer";
  mac?: string | number | undefined;
  switching?: { delay: Duration; deviation?: Duration | undefined; cutThrough?: boolean | undefined } | undefined;
  queues?: number | string | undefined;
  queueFrames?: number | string | undefined;
  drift?: number | string | undefined;
  lldp?: boolean | undefined;
  mrp?: RingRole | RingOptions | undefined;
  jitter?: ScenarioJitter | undefined;
  outputJitter?: ScenarioJitter | undefined;
  controller?: string | number | undefined;
  cycle?: Duration | undefined;
  watchdog?: number | string | undefined;
  inputBytes?: number | string | undefined;
  outputBytes?: number | string | undefined;
  gsdml?: string | undefined;
  dap?: string | number | undefined;
  slots?: Record<string | number, unknown> | undefined;
  drive?: ScenarioDrive | undefined;
}

export interface ScenarioTraffic {
  name?: string | number | undefined;
  from: string | number;
  to?: string | number | undefined;
  protocol?: FlowProtocol | undefined;
  frameId?: number | string | undefined;
  bytes?: number | string | undefined;
  priority?: number | string | undefined;
  burst?: number | string | undefined;
  every?: Duration | undefined;
  deviation?: Duration | undefined;
  phase?: Duration | undefined;
  sporadic?: { frames: number | string; within: Duration } | undefined;
  start?: Duration | undefined;
  until?: Duration | undefined;
  random?: { min: Duration; max: Duration } | undefined;
  onReceived?: string | number | undefined;
  onSent?: string | number | undefined;
  after?: Duration | undefined;
}

export interface ScenarioEvent {
  at: Duration;
  disconnect?: string | number | undefined;
  connect?: string | number | undefined;
  link?: [string | number, string | number] | undefined;
  up?: boolean | undefined;
  rate?: number | string | undefined;
  cableDelay?: Duration | undefined;
  loss?: number | string | undefined;
}

export interface ScenarioInput {
  seed?: number | string | undefined;
  warmup?: Duration | undefined;
  duration?: Duration | undefined;
  nodes: Record<string | number, ScenarioNode>;
  links: {
    between: [string | number, string | number];
    rate?: number | string | undefined;
    cableDelay?: Duration | undefined;
    loss?: number | string | undefined;
  }[];
  tap?: "all" | [string | number, string | number] | undefined;
  traffic?: ScenarioTraffic[] | undefined;
  events?: ScenarioEvent[] | undefined;
}
