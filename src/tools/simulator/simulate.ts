// Runs a scenario.
import { z } from "zod";
import type { Abortable } from "../../base/support/async.js";
import { checked } from "../../base/support/validation.js";
import { MICROSECOND_PCAP, NANOSECOND_PCAP, pcapngOf } from "../../formats/capture/pcap.js";
import { PcapWriter } from "../../formats/capture/writer.js";
import { SimulationClock } from "./clocks.js";
import { Network } from "./network.js";
import { Outcome, type SimulationResult } from "./outcome.js";
import type { Packet } from "./port.js";
import type { NodeProgram } from "./program-api.js";
import { Programs } from "./programs.js";
import type { ScenarioInput } from "./scenario-input.js";
import { loadScenario, type Scenario } from "./scenario.js";
import { Stations } from "./stations.js";

export type { SimulationResult };

export interface SimulationOptions extends Abortable {
  /** Write the frames of one link to this file. */
  pcap?: string | undefined;
  /** That link, by its two nodes. By default the scenario's `tap`, or else the controller's first. */
  link?: [string, string] | undefined;
  /** Several links instead. The file is then pcapng in nanoseconds, with an interface for each. */
  links?: [string, string][] | undefined;
  /** Time the frames of one link in nanoseconds, not in microseconds. */
  nanoseconds?: boolean | undefined;
  /** Programs that run in nodes, by the nodes' names. */
  programs?: Record<string, NodeProgram> | undefined;
  /** Is told the share that is done, from 0 to 1. */
  progress?: ((share: number) => void) | undefined;
}

/** Virtual time between two looks at the signal, the disk and the progress. */
const STEP_MS = 100;
const MAX_STEPS = 20_000;

const pair = z.tuple([z.string(), z.string()], "must be two nodes");
const simulationOptions = z
  .looseObject({
    link: pair.optional(),
    links: z.array(pair).min(1, "must not be empty").optional(),
    programs: z
      .record(
        z.string(),
        z.custom((value) => typeof value === "function", "must be a function"),
      )
      .optional(),
  })
  .refine(({ link, links }) => !link || !links, "give either link or links");

function openWriter(path: string, taps: string[], nanoseconds = false): Promise<PcapWriter> {
  if (taps.length > 1 || path.endsWith(".pcapng")) return PcapWriter.open(path, pcapngOf(taps));
  return PcapWriter.open(path, nanoseconds ? NANOSECOND_PCAP : MICROSECOND_PCAP);
}

/** `tap` gets the frames of the chosen link, timed from the end of the warm-up. */
export async function runScenario(
  scenario: Scenario,
  { pcap, link, links, nanoseconds, programs: code = {}, progress, signal }: SimulationOptions,
  tap?: (frame: Buffer, timeMs: number, packet: Packet) => void,
): Promise<{ result: SimulationResult; network: Network }> {
  const { warmup, duration } = scenario;
  const clock = new SimulationClock();
  const network = new Network(scenario, clock);
  const stations = new Stations(network);
  const programs = new Programs(network, clock, stations);
  const outcome = new Outcome(network, stations);
  const taps = [...new Map((links ?? [link]).map((one) => network.tap(one)).map((one) => [one.name, one.frames]))];
  const names = taps.map(([name]) => name);
  const writer = pcap === undefined ? undefined : await openWriter(pcap, names, nanoseconds);
  const untap = taps.map(([, frames], number) =>
    frames.subscribe((packet) => {
      // What is due at the very start is not lost to rounding.
      if (clock.now() < warmup - 1e-7) return;
      const timeMs = Math.max(clock.now() - warmup, 0);
      writer?.write(packet.data, timeMs, number);
      tap?.(packet.data, timeMs, packet);
    }),
  );
  async function runTo(end: number): Promise<void> {
    while (clock.now() < end - 1e-6) {
      signal?.throwIfAborted();
      await clock.moveToward(Math.min(clock.now() + Math.max(STEP_MS, duration / MAX_STEPS), end));
      programs.throwIfFailed();
      await writer?.drained();
      progress?.(clock.now() / (warmup + duration));
    }
  }
  try {
    await stations.start(Object.keys(code));
    for (const [name, program] of Object.entries(code)) await programs.start(name, program);
    await runTo(warmup);
    outcome.begin();
    await runTo(warmup + duration);
    return { result: outcome.result(), network };
  } finally {
    for (const stop of untap) stop();
    await programs.end().finally(() => writer?.close());
  }
}

/** Simulates a plant on virtual time, with the real controller and device as its nodes. Takes a file or its content. */
export async function simulate(
  scenario: string | ScenarioInput,
  options: SimulationOptions = {},
): Promise<SimulationResult> {
  checked(simulationOptions, options);
  return (await runScenario(await loadScenario(scenario), options)).result;
}
