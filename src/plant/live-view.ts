// One face for both roles: a station is some devices, each with data that it sends and data that it receives.
import type { NearMiss } from "../base/platform/engine.js";
import { causeWords } from "../protocols/cyclic/watchdog.js";
import { formatPosition, keyOf, type Position } from "../base/model/address.js";
import { report } from "../base/model/diagnosis.js";
import { Provided, type ProvidedData, type ReceivedData } from "../base/model/process-data.js";
import type { Context } from "../base/platform/context.js";
import { invalidArgument } from "../base/support/errors.js";
import { formatDuration } from "../base/support/quantities.js";
import { quoted, suggestion } from "../base/support/text.js";
import type { SoftController } from "../roles/controller/controller.js";
import type { Remote } from "../roles/controller/remote-device.js";
import type { SoftDevice } from "../roles/device/device.js";
import type { IoTester } from "./io-test/tester.js";
import { ownDriveView } from "./live-drives.js";
import type { DataState, DeviceState, StationState, SubmoduleState } from "./live-state.js";
import { itemStates } from "./live-values.js";
import type { MonitorView } from "./monitor/view.js";

const MAX_EVENTS = 100;
const FLASH_MS = 3000;

/** What the page and MQTT can show. */
export type ServedView = LiveView | MonitorView;

type Place = { device?: string; slot: number; subslot?: number };
type History = Pick<DeviceState, "aborts" | "lastAbort">;

/** A profile's reading of a submodule's input, which takes the place of the GSDML's items. */
export interface Interpretation {
  readonly reason?: string;
  items(): DataState["items"];
  /** Where this station sends the data. */
  set?(values: Record<string, unknown>): void;
  /** Where it receives them. */
  on?(event: "input", listener: () => void): unknown;
  /** The same for the submodule's output. */
  readonly output?: Interpretation & Partial<NamedOutputs>;
}

/** Where a controller sends what a profile names. Its bytes and bits can still be written. */
export interface NamedOutputs {
  has(name: string): boolean;
  set(values: Record<string, unknown>): void;
  makeSafe(name: string, value: unknown): void;
}

interface Member {
  source: SoftDevice | Remote;
  status(): Pick<DeviceState, "connections" | "diagnoses">;
  history: History;
  readings: Map<number, Interpretation>;
}

const nearMissWords = (nearMiss: NearMiss): string =>
  `a gap of ${formatDuration(nearMiss.gapMs)} came close to the watchdog${causeWords(nearMiss)}`;

function dataState(data: ProvidedData | ReceivedData): DataState | undefined {
  if (data.length === 0) return undefined;
  return {
    writable: data instanceof Provided,
    valid: data.valid,
    reason: "reason" in data ? data.reason : undefined,
    items: itemStates(data.items, data.read()),
  };
}

function interpreted(data: DataState | undefined, reading: Interpretation | undefined): DataState | undefined {
  if (!data || !reading) return data;
  const { reason = data.reason } = reading;
  return { ...data, valid: data.valid && reason === undefined, reason, items: reading.items() };
}

function submodulesOf({ source, readings }: Member, connected: boolean): SubmoduleState[] {
  return source.submodules.map((submodule) => {
    const { slot, subslot, name, input, output } = submodule;
    return {
      slot,
      subslot,
      name,
      input: interpreted(dataState(input), readings.get(keyOf(submodule))),
      output: interpreted(dataState(output), readings.get(keyOf(submodule))?.output),
      drive: ownDriveView(source, submodule, connected),
    };
  });
}

export class LiveView {
  readonly #members: Member[] = [];
  readonly #events: StationState["events"] = [];
  #flashedAt = -Infinity;
  /** It starts a controller, so it is not for an interface on which a station is running. */
  ioTester: IoTester | undefined;

  /** Without a station, it serves commissioning alone. */
  constructor(
    readonly context: Context,
    readonly role: Exclude<StationState["role"], "monitor"> = "commissioning",
    private readonly station = { name: "" },
  ) {}

  static ofDevice(device: SoftDevice): LiveView {
    const view = new LiveView(device.context, "device", device);
    const history = view.#add(device, () => ({
      connections: device.connections.map((one) => ({
        peer: one.controller.name,
        cycleMs: one.cycleMs,
        watchdogMs: one.watchdogMs,
        running: one.running,
        statistics: one.statistics(),
      })),
      diagnoses: device.submodules.flatMap((submodule) =>
        submodule.diagnoses.map((diagnosis) => report(submodule, diagnosis, device.catalogue)),
      ),
    }));
    device.on("connect", ({ controller }) => view.#note(device, `${controller.name} connected`));
    device.on("disconnect", ({ reason }) => view.#lost(device, history, reason));
    device.on("nearMiss", (nearMiss) => view.#note(device, nearMissWords(nearMiss)));
    device.on("name", ({ name }) => view.#note(device, name ? `named ${name}` : "its name was removed"));
    device.on("address", ({ ip }) => view.#note(device, `given the address ${ip}`));
    device.on("link", ({ port, up }) => view.#note(device, `port ${port} is ${up ? "up" : "down"}`));
    device.on("flash", () => (view.#flashedAt = view.context.clock.now()));
    device.alarmSent.subscribe(({ type, submodule }) =>
      view.#note(device, `${type} alarm in ${formatPosition(submodule)}`),
    );
    return view;
  }

  static ofController(controller: SoftController): LiveView {
    const view = new LiveView(controller.context, "controller", controller);
    for (const remote of controller.devices) {
      const { name: peer, cycleMs, watchdogMs } = remote;
      const history = view.#add(remote, () => ({
        connections: remote.connected
          ? [
              {
                peer,
                cycleMs,
                watchdogMs,
                running: controller.running,
                statistics: remote.statistics(),
              },
            ]
          : [],
        diagnoses: [...remote.diagnoses],
      }));
      remote.on("connect", () =>
        ["connected", ...remote.differences.map(({ text }) => text)].forEach((text) => view.#note(remote, text)),
      );
      remote.on("disconnect", ({ reason }) => view.#lost(remote, history, reason));
      remote.on("failure", ({ message }) => {
        history.lastAbort ??= { time: Date.now(), reason: message };
        view.#note(remote, message);
      });
      remote.on("nearMiss", (nearMiss) => view.#note(remote, nearMissWords(nearMiss)));
      remote.on("alarm", (alarm) =>
        view.#note(
          remote,
          [`${alarm.type} alarm in ${formatPosition(alarm)}`, ...alarm.diagnoses.map(({ text }) => text)].join(": "),
        ),
      );
    }
    return view;
  }

  /** `withData` picks the devices whose submodules are wanted. */
  state(withData: (name: string, index: number) => boolean = () => true): StationState {
    const { port, clock } = this.context;
    return {
      role: this.role,
      name: this.station.name,
      mac: port.mac,
      interface: port.link.name,
      flashing: clock.now() - this.#flashedAt < FLASH_MS,
      devices: this.#members.map((member, index) => {
        const { source, history } = member;
        const status = member.status();
        const submodules = withData(source.name, index)
          ? submodulesOf(member, status.connections.length > 0)
          : undefined;
        return {
          name: source.name,
          ip: source.ip,
          connected: status.connections.length > 0,
          ...status,
          ...history,
          submodules,
        };
      }),
      events: this.#events,
      ioTest: this.ioTester && true,
    };
  }

  /** The data that this station sends for a submodule. The device may be left out where there is one. */
  provided({ device, slot, subslot }: Place): Provided {
    const { input, output } = this.#member(device).source.slot(slot, subslot);
    return input instanceof Provided ? input : (output as Provided);
  }

  interpret(source: Member["source"], position: Position, reading: Interpretation): void {
    this.#members.find((member) => member.source === source)!.readings.set(keyOf(position), reading);
  }

  interpretation({ device, slot, subslot }: Place): Interpretation | undefined {
    const { source, readings } = this.#member(device);
    return readings.size === 0 ? undefined : readings.get(keyOf(source.slot(slot, subslot)));
  }

  namedOutputs(place: Place): NamedOutputs | undefined {
    const output = this.interpretation(place)?.output;
    return output?.makeSafe && (output as NamedOutputs);
  }

  #member(device: string | undefined): Member {
    const members = this.#members;
    const found = members.find(
      ({ source }) => source.name === device || (device === undefined && members.length === 1),
    );
    if (!found)
      throw invalidArgument(
        `there is no device ${quoted(device ?? "")}; ${suggestion(
          device ?? "",
          members.map(({ source }) => source.name),
        )}`,
      );
    return found;
  }

  #add(source: Member["source"], status: Member["status"]): History {
    const history = { aborts: 0 };
    this.#members.push({ source, status, history, readings: new Map() });
    return history;
  }

  #lost(source: { name: string }, history: History, reason: string): void {
    history.aborts++;
    history.lastAbort = { time: Date.now(), reason };
    this.#note(source, `disconnected: ${reason}`);
  }

  #note({ name: device }: { name: string }, text: string): void {
    // A failure that repeats would push everything else out.
    if (this.#events.find((event) => event.device === device)?.text === text && !text.includes("alarm")) return;
    this.#events.unshift({ time: Date.now(), device, text });
    this.#events.splice(MAX_EVENTS);
  }
}
