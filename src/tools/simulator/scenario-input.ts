// A scenario as a program writes it. The keys are the YAML file's, and so are the spellings that a number may have.
import type { Duration } from "../../base/support/quantities.js";

export type ScenarioJitter =
  | { type: "normal"; mean?: Duration; deviation: Duration }
  | { type: "bimodal"; mean?: Duration; deviation: Duration; modeDeviation?: Duration; lateShare?: number | string }
  | { type: "sampled"; capture: string; frameId?: number | string; source?: string | number };

export interface ScenarioNode {
  type: "controller" | "device" | "switch" | "computer";
  mac?: string | number;
  switching?: { delay: Duration; deviation?: Duration };
  queues?: number | string;
  queueFrames?: number | string;
  jitter?: ScenarioJitter;
  controller?: string | number;
  cycle?: Duration;
  watchdog?: number | string;
  inputBytes?: number | string;
  outputBytes?: number | string;
  gsdml?: string;
  dap?: string | number;
  slots?: Record<string | number, unknown>;
}

export interface ScenarioTraffic {
  name?: string | number;
  from: string | number;
  to?: string | number;
  bytes?: number | string;
  priority?: number | string;
  burst?: number | string;
  every?: Duration;
  random?: { min: Duration; max: Duration };
  onReceived?: string | number;
  onSent?: string | number;
  after?: Duration;
}

export interface ScenarioEvent {
  at: Duration;
  disconnect?: string | number;
  connect?: string | number;
  link?: [string | number, string | number];
  up?: boolean;
  rate?: number | string;
  cableDelay?: Duration;
}

export interface ScenarioInput {
  seed?: number | string;
  warmup?: Duration;
  duration?: Duration;
  nodes: Record<string | number, ScenarioNode>;
  links: { between: [string | number, string | number]; rate?: number | string; cableDelay?: Duration }[];
  traffic?: ScenarioTraffic[];
  events?: ScenarioEvent[];
}
