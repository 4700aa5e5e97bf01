// A first scenario from a capture. One tap shows who talks to whom and how often, but not how they are wired.
import { Document, visit } from "yaml";
import { stationName } from "../../base/model/station-name.js";
import { isMulticast, ZERO_MAC } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { MAX_HOLD_MS, MIN_DATA_BYTES } from "../../base/wire/cyclic.js";
import type { Analysis, StreamReport } from "../analysis/analyzer.js";
import { isAddressOf } from "../analysis/connections.js";

/** The simulated device's frames have this many status bytes beside the data. */
const STATUS_BYTES = 5;
const MAX_SWITCH_PORTS = 64;

const microseconds = (us: number): string => `${Number(us.toFixed(1))}us`;
/** The simulated device keeps cycles that are a power of two. */
const usableCycle = (ms: number): number => 2 ** Math.min(Math.max(Math.round(Math.log2(ms)), -2), 9);

function jitterOf(stream: StreamReport | undefined): object | undefined {
  const { deviationUs = 0, counterJumps } = stream ?? {};
  return counterJumps === 0 && deviationUs >= 0.05
    ? { type: "normal", deviation: microseconds(deviationUs) }
    : undefined;
}

export function draftScenario({ stations, streams: all, durationMs }: Analysis): string {
  const receivers = [...new Set(all.map(({ to }) => to))];
  const owner = (mac: string): string =>
    receivers.includes(mac) ? mac : (receivers.find((to) => isAddressOf(to, mac)) ?? mac);
  const streams = all
    .filter(({ frames, to }) => frames > 1 && to !== ZERO_MAC && !isMulticast(to))
    .map((stream) => ({ ...stream, from: owner(stream.from) }));
  if (streams.length === 0)
    throw new ProfinetError("invalid-file", "the capture has no cyclic data to make a scenario from");
  // Without a Connect or a DCP role to say so, the station with more partners is taken for the controller.
  const rank = (mac: string): number => {
    const role = stations.find((station) => station.mac === mac)?.role;
    return (
      (role === "controller" ? 1e6 : role === "device" ? -1e6 : 0) +
      new Set(
        streams.filter(({ from, to }) => from === mac || to === mac).map(({ from, to }) => (from === mac ? to : from)),
      ).size
    );
  };
  const nodes = new Map<string, Record<string, unknown>>();
  const names = new Map<string, string>();
  const add = (mac: string, settings: Record<string, unknown>): string => {
    if (names.has(mac)) return names.get(mac)!;
    const known = stationName.safeParse(stations.find((station) => station.mac === mac)?.name).data;
    const name =
      known && !nodes.has(known) && !known.startsWith("switch-")
        ? known
        : `${String(settings.type)}-${mac.replaceAll(":", "")}`;
    names.set(mac, name);
    nodes.set(name, { type: settings.type, mac, ...settings });
    return name;
  };
  for (const stream of streams) {
    const { from, to, direction } = stream;
    const [controller, device] = (direction ? direction === "output" : rank(from) >= rank(to))
      ? [from, to]
      : [to, from];
    const [output, input] = [
      [controller, device],
      [device, controller],
    ].map(([a, b]) => streams.find((one) => one.from === a && one.to === b));
    const cycleMs = usableCycle(stream.cycleMs);
    const bytes = (one?: StreamReport): number =>
      Math.min(Math.max(one?.dataBytes ?? 0, MIN_DATA_BYTES), 1440) - STATUS_BYTES;
    const controllerName = add(controller, { type: "controller", jitter: jitterOf(output) });
    add(device, {
      type: "device",
      controller: controllerName,
      cycle: `${cycleMs}ms`,
      watchdog: stream.watchdogMs
        ? Math.max(Math.floor(Math.min(stream.watchdogMs, MAX_HOLD_MS) / cycleMs), 1)
        : undefined,
      inputBytes: bytes(input),
      outputBytes: bytes(output),
      jitter: jitterOf(input),
    });
  }
  const hubOf = (at: number): string => `switch-${Math.floor(at / (MAX_SWITCH_PORTS - 2)) + 1}`;
  const links = [...nodes.keys()].map((name, at) => ({ between: [name, hubOf(at)] }));
  const hubs = [...new Set(links.map(({ between }) => between[1]!))];
  for (const hub of hubs) nodes.set(hub, { type: "switch", switching: { delay: "5us" } });
  links.push(...hubs.slice(1).map((hub, at) => ({ between: [hubs[at]!, hub] })));

  const document = new Document({ duration: `${Math.max(durationMs / 1000, 0.001).toFixed(3)}s`, nodes, links });
  document.commentBefore = " Drafted from a capture. The switch and the links are a guess: put the real wiring in.";
  visit(document, {
    Collection: (_, collection, path) =>
      void (collection.flow = path.length > 5 || (path.length === 4 && collection.has("between"))),
  });
  return document.toString();
}
