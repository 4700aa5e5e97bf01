// The monitor as the page, the metrics and MQTT show it. Nothing can be set through it.
import { keyOf } from "../../base/model/address.js";
import type { Logger } from "../../base/support/logger.js";
import { Journal } from "../../profiles/drive/journal.js";
import type { StreamReport } from "../../tools/analysis/analyzer.js";
import { driveView } from "../live-drives.js";
import type { DeviceState, StationState, StreamState, SubmoduleState } from "../live-state.js";
import { itemStates } from "../live-values.js";
import type { MonitoredDevice } from "./api.js";
import type { Reading } from "./live-data.js";
import type { LiveMonitor } from "./monitor.js";

const EXCHANGING: MonitoredDevice["state"][] = ["running", "stopped", "disturbed"];

function submodulesOf(readings: Reading[], journal = new Journal()): SubmoduleState[] {
  const submodules = new Map<string, SubmoduleState>();
  for (const { field, direction, reason, layout, data } of readings) {
    const { slot, subslot, module: name = "Unknown module" } = field;
    const submodule = submodules.get(`${slot}/${subslot}`) ?? { slot, subslot, name };
    submodule[direction] = { writable: false, valid: !reason, reason, layout, items: itemStates(field.items, data) };
    if (field.telegram) {
      const valid = readings.filter((one) => !one.reason && keyOf(one.field) === keyOf(field));
      const sides = Object.fromEntries(valid.map((one) => [one.direction, one.data]));
      submodule.drive ??= driveView(field, field.telegram, sides, journal);
    }
    submodules.set(`${slot}/${subslot}`, submodule);
  }
  return [...submodules.values()].sort((a, b) => a.slot - b.slot || a.subslot - b.subslot);
}

/** By each station at their ends. Of the streams from one station to another, only the newest connection's. */
function streamsByStation(streams: StreamReport[], name: (mac: string) => string): Map<string, StreamState[]> {
  const newest = new Map<string, StreamReport[]>();
  for (const stream of streams) {
    const key = `${stream.from} ${stream.to}`;
    const beside = (newest.get(key) ?? []).filter(
      (one) => one.lastMs >= stream.firstMs && one.frameId !== stream.frameId,
    );
    newest.set(key, [...beside, stream]);
  }
  const byStation = new Map<string, StreamState[]>();
  for (const stream of [...newest.values()].flat()) {
    const { from, to, frameId, cycleMs, watchdogMs, frames, lostFrames, maxUs } = stream;
    const state = {
      from: name(from),
      to: name(to),
      frameId,
      cycleMs,
      watchdogMs,
      frames,
      lostFrames,
      longestGapUs: maxUs,
    };
    for (const mac of [from, to]) byStation.set(mac, [...(byStation.get(mac) ?? []), state]);
  }
  return byStation;
}

export class MonitorView {
  readonly role = "monitor";
  readonly context: { log: Logger; port: { mac: string } };

  constructor(private readonly monitor: LiveMonitor) {
    this.context = { log: monitor.log, port: monitor.tap };
  }

  /** `withData` picks the devices whose submodules are wanted. */
  state(withData: (name: string, index: number) => boolean = () => true): StationState {
    const { monitor } = this;
    const { devices, ...status } = monitor.status();
    const stations = new Map(monitor.survey.stations.map((station) => [station.mac, station]));
    const bearers = new Map<string | undefined, number>();
    for (const { name } of stations.values()) bearers.set(name, (bearers.get(name) ?? 0) + 1);
    // A device and its replacement have one name, and must not share their topics.
    const nameOf = (mac: string): string => {
      const name = stations.get(mac)?.name;
      return name === undefined ? mac : bearers.get(name) === 1 ? name : `${name}@${mac}`;
    };
    const streams = streamsByStation(monitor.survey.streams, nameOf);
    const connections = monitor.data.newest();
    const deviceState = ({ mac, light, state, worst, reason }: MonitoredDevice, index: number): DeviceState => {
      const abort = monitor.aborts.get(mac);
      const name = nameOf(mac);
      return {
        name,
        ip: stations.get(mac)?.ip ?? "",
        connected: EXCHANGING.includes(state),
        connections: [],
        aborts: abort?.count ?? 0,
        lastAbort: abort && { time: abort.time, reason: abort.reason },
        diagnoses: [],
        submodules: withData(name, index)
          ? submodulesOf(monitor.readings(connections.get(mac) ?? []), monitor.journals.get(mac))
          : undefined,
        seen: { mac, light, state, worst, reason, streams: streams.get(mac) ?? [] },
      };
    };
    const recent = monitor.findings.recent().map(({ id, incident, time, kind, severity, text }) => ({
      id,
      incident,
      time,
      kind,
      severity,
      text,
    }));
    return {
      role: this.role,
      name: "",
      mac: monitor.tap.mac,
      interface: monitor.tap.name,
      flashing: false,
      devices: devices.map(deviceState),
      events: [],
      monitor: { ...status, recent },
    };
  }
}
