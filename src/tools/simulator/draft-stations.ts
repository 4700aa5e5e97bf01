// Which stations of a capture are controllers and devices, and which connections the real stack can play.
import { BROADCAST_MAC, ZERO_MAC } from "../../base/support/address.js";
import { MAX_DATA_BYTES, MAX_HOLD_MS, MIN_DATA_BYTES } from "../../base/wire/cyclic.js";
import type { SeenStation } from "../analysis/stations.js";
import type { StationFlow } from "./capture-flows.js";
import type { Run } from "./fit.js";

export interface FittedFlow extends StationFlow {
  runs: Run[] | undefined;
}

export interface DraftedDevice {
  controller: string;
  cycleMs: number;
  watchdog: number | undefined;
  inputBytes: number;
  outputBytes: number;
  /** Its two flows, where a real connection can play them. */
  played: { input: FittedFlow; output: FittedFlow } | undefined;
}

/** The simulated device's frames have this many status bytes beside the data. */
const STATUS_BYTES = 5;
const [DEFAULT_WATCHDOG, CYCLE_TOLERANCE] = [3, 0.25];

export const isStation = (mac: string): boolean => mac !== BROADCAST_MAC && mac !== ZERO_MAC;

/** The simulated device keeps cycles that are a power of two. */
const usableCycle = (ms: number): number => 2 ** Math.min(Math.max(Math.round(Math.log2(ms)), -2), 9);

function bytesOf([one]: FittedFlow[]): number {
  return Math.min(Math.max(one?.stream?.dataBytes ?? 0, MIN_DATA_BYTES), MAX_DATA_BYTES) - STATUS_BYTES;
}

/** One steady run from the start, or from its start-up, to the end, whose jitter will not trip the watchdog. */
function isPlayable([one, ...more]: FittedFlow[], cycleMs: number, watchdog = DEFAULT_WATCHDOG): boolean {
  if (more.length > 0 || one?.runs?.length !== 1) return false;
  const { periodMs = Infinity, deviationMs, burst, fromStart, toEnd } = one.runs[0]!;
  const longestMs = periodMs + Math.min(7 * deviationMs, 1.9 * periodMs);
  const fits = Math.abs(periodMs / cycleMs - 1) < CYCLE_TOLERANCE && longestMs < 0.99 * watchdog * cycleMs;
  return fits && burst === 1 && toEnd && (fromStart || one.startsUp);
}

/** By their addresses. */
export function devicesIn(flows: FittedFlow[], stations: readonly SeenStation[]): Map<string, DraftedDevice> {
  const cyclic = flows.filter(({ flow, to }) => flow.address.protocol === "cyclic" && isStation(to));
  const between = (from: string, to: string): FittedFlow[] =>
    cyclic.filter((one) => one.from === from && one.to === to);
  // Without a Connect or a DCP role to say so, the station with more partners is taken for the controller.
  const rank = (mac: string): number => {
    const role = stations.find((station) => station.mac === mac)?.role;
    const partners = new Set(cyclic.flatMap(({ from, to }) => (from === mac ? to : to === mac ? from : [])));
    return (role === "controller" ? 1e6 : role === "device" ? -1e6 : 0) + partners.size;
  };
  const devices = new Map<string, DraftedDevice>();
  const controllers = new Set<string>();
  for (const { from, to, stream } of cyclic) {
    if (devices.has(from) || devices.has(to) || !stream || !(stream.cycleMs > 0)) continue;
    const outward = stream.direction ? stream.direction === "output" : rank(from) >= rank(to);
    const [controller, device] = outward ? [from, to] : [to, from];
    if (controllers.has(device)) continue;
    const [outputs, inputs] = [between(controller, device), between(device, controller)];
    const cycleMs = usableCycle(stream.cycleMs);
    const watchdog = stream.watchdogMs && Math.max(Math.floor(Math.min(stream.watchdogMs, MAX_HOLD_MS) / cycleMs), 1);
    const playable = [outputs, inputs].every((one) => isPlayable(one, cycleMs, watchdog));
    controllers.add(controller);
    devices.set(device, {
      ...{ controller, cycleMs, watchdog, inputBytes: bytesOf(inputs), outputBytes: bytesOf(outputs) },
      played: playable ? { input: inputs[0]!, output: outputs[0]! } : undefined,
    });
  }
  return devices;
}
