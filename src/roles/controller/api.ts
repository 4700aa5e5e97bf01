// The controller as an application sees it.
import type { EventEmitter } from "node:events";
import type { SlotChoice } from "../../base/model/configuration.js";
import type { ReportedDiagnosis } from "../../base/model/diagnosis.js";
import type { DifferenceKind } from "../../base/model/difference.js";
import type { Identity } from "../../base/model/identity.js";
import type { ProvidedData, ReceivedData } from "../../base/model/process-data.js";
import type { DataEvent, SubmoduleInfo } from "../../base/model/submodule.js";
import type {
  AllowedParameters,
  DataAt,
  DataTypes,
  Described,
  DeviceDescription,
  DeviceTypes,
  ParameterChoices,
  RackOf,
  SlotChoices,
  SlotNumber,
  SlotTypes,
  Undescribed,
} from "../../base/model/typing.js";
import type { CyclicStatistics, NearMiss } from "../../base/platform/engine.js";
import type { Loopback } from "../../base/platform/open.js";
import type { Abortable } from "../../base/support/async.js";
import type { ProfinetError } from "../../base/support/errors.js";
import type { Logger } from "../../base/support/logger.js";
import type { Duration } from "../../base/support/quantities.js";
import type { Alarm } from "../../protocols/alarm/notification.js";
import type { TimingOption } from "../../protocols/cyclic/service.js";
import type { RingStatus } from "../../protocols/mrp/node.js";
import type { RingOptions, RingRole } from "../../protocols/mrp/settings.js";

export interface ControllerOptions {
  interface: string | Loopback;
  /** The controller's own station name. By default it is made from the MAC address. */
  name?: string | undefined;
  /** An address (`192.168.0.1/24`) to add to the interface while the controller runs, if that has none that suits. */
  ip?: string | undefined;
  /** Its own role in a ring. `interface` must be a bridge of two ports. */
  mrp?: RingRole | RingOptions | undefined;
  /** Outputs turn bad when the event loop is blocked for this long. 2 s by default. */
  applicationTimeout?: Duration | undefined;
  /** How much CPU is spent on sending punctually. "balanced" by default. */
  timing?: TimingOption | undefined;
  logger?: Logger | undefined;
}

export interface RemoteOptions {
  /** The device is found by this name, and is given this address (`192.168.0.50/24`). */
  name: string;
  ip: string;
  /** Without one, a device that has the address already keeps its router. */
  gateway?: string | undefined;
  /** The path of its GSDML file; the bundled one by default. */
  gsdml?: string | undefined;
  /** Of the GSDML's texts, and so of the names of items and parameters. English by default. */
  language?: string | undefined;
  /** From `defineDevice` or `readGsdml`, in place of those two. It gives the device its types. */
  description?: DeviceDescription | undefined;
  /** The access point. By default the first one that can keep the cycle. */
  dap?: string | number | undefined;
  /** Without any, the modules that the GSDML has as fixed or default. */
  slots?: Record<number, SlotChoice> | undefined;
  /** 8 ms by default, or the device's shortest above that. */
  cycle?: Duration | undefined;
  /** How many cycles may pass without a frame. 3 by default, and in a ring as many as outlast its recovery. */
  watchdog?: number | undefined;
  /** Advanced by default, where the device has it. */
  startup?: "advanced" | "legacy" | undefined;
  /** Use only the given slots of a shared device, and leave its access point to another controller. */
  shared?: boolean | undefined;
  /** Connect as a supervisor to the given slots alone, and take them over from a controller that allows it. */
  supervisor?: boolean | undefined;
  /** Let a supervisor take submodules over. They are out of use here until it goes. */
  allowTakeover?: boolean | undefined;
  /** Have the device store that it is to announce itself, so that it is back without waiting for a search. */
  fastStartUp?: boolean | undefined;
  /** Turn ports off, or fix their speed in Mbit/s with full duplex, such as `{ 1: 100, 2: "off" }`. */
  ports?: Record<number, "off" | 10 | 100 | 1000> | undefined;
  /** The role in a ring that the device is given. Its domain and its timers are the controller's by default. */
  mrp?: RingRole | RingOptions | undefined;
  /** If no device has the name, give it to the unnamed one with this MAC address. */
  mac?: string | undefined;
  /**
   * What each port is cabled to, such as `{ 1: "port-002.switch-1" }`. The device checks it, and an unnamed
   * device in that place is given the name.
   */
  neighbours?: Record<number, string> | undefined;
}

/** The device itself says what it is. It must be there, and no other controller may be running it. */
export type AutoOptions = Omit<RemoteOptions, "ip" | "gsdml" | "slots" | "shared" | "supervisor" | "mac"> & {
  /** By default it keeps its own, or is lent a probed one. */
  ip?: string | undefined;
  /** A file, an archive or a folder, or several of them. */
  gsdml?: string | string[] | undefined;
  /** In place of `gsdml`. */
  description?: DeviceDescription | undefined;
} & (
    | { slots: "auto" }
    /** The same, with choices that go before what the device says. */
    | { auto: true; slots?: Record<number, SlotChoice> | undefined }
  );

export interface RemoteSubmodule<Data extends DataTypes = DataTypes> extends SubmoduleInfo {
  /** Zeros while it is invalid. */
  readonly input: ReceivedData<Data["inputs"]>;
  readonly output: ProvidedData<Data["outputs"]>;
}

/** What `slot()` gives: a submodule with its parameters, by their names in the GSDML. */
export interface ParameterisedSubmodule<Data extends DataTypes = DataTypes> extends RemoteSubmodule<Data> {
  /** What the controller writes at each start-up. */
  parameters(): Data["parameters"];
  /** What the device says that it has. Not every device tells. */
  readParameters(options?: Abortable): Promise<Data["parameters"]>;
  /** Changes all of them or none, on the running device and for every later start-up. */
  setParameters<const Given extends ParameterChoices<Data>>(
    values: Given & AllowedParameters<Data, Given>,
    options?: Abortable,
  ): Promise<void>;
}

export interface ModuleDifference {
  slot: number;
  /** Undefined where the whole module differs. */
  subslot: number | undefined;
  /** A substitute works in place of the expected one; the others carry no data. A pending one is there, but not ready. */
  kind: DifferenceKind;
  expectedIdent: number;
  foundIdent: number | undefined;
  /** The PNIO status, where it is pending because it has refused a record. */
  status?: number;
  text: string;
}

export interface RecordAddress {
  slot: number;
  subslot: number;
  index: number;
  /** By default that of the configured submodule, or else 0. */
  api?: number | undefined;
}

export interface RemoteEvents {
  input: [DataEvent<RemoteSubmodule>];
  connect: [];
  /** It reconnects by itself. */
  disconnect: [{ reason: string; status: number | undefined }];
  /** An attempt to connect has failed, and another will follow. */
  failure: [ProfinetError];
  /** The watchdog nearly expired. At most one every five seconds. */
  nearMiss: [NearMiss];
  /** It has been acknowledged already. */
  alarm: [Alarm];
  /** The whole list, whenever it changes. */
  diagnosis: [readonly ReportedDiagnosis[]];
}

export interface RemoteDevice<Rack = Record<number, SlotTypes>> extends EventEmitter<RemoteEvents>, AsyncDisposable {
  readonly name: string;
  readonly ip: string;
  readonly cycleMs: number;
  readonly connected: boolean;
  readonly submodules: readonly RemoteSubmodule[];
  readonly differences: readonly ModuleDifference[];
  readonly diagnoses: readonly ReportedDiagnosis[];
  /** With `slots: "auto"`: what was left out, or was not read from the device. */
  readonly notes?: readonly string[] | undefined;
  /** Without a subslot: the slot's first submodule that has data. Throws if there is none. */
  slot<Slot extends number, Subslot extends number | undefined = undefined>(
    slot: SlotNumber<Rack, Slot>,
    subslot?: Subslot,
  ): 0 extends 1 & Slot
    ? RemoteSubmodule
    : number extends Slot
      ? ParameterisedSubmodule
      : ParameterisedSubmodule<DataAt<Rack, Slot, Subslot>>;
  /** A mock is checked against this form and the first case above, so it need not have the calls for parameters. */
  slot<Slot extends number, Subslot extends number | undefined = undefined>(
    slot: SlotNumber<Rack, Slot>,
    subslot?: Subslot,
  ): number extends Slot ? RemoteSubmodule : RemoteSubmodule<DataAt<Rack, Slot, Subslot>>;
  /** Of the present connection, or else of the last one. */
  statistics(): CyclicStatistics;
  readRecord(address: RecordAddress, options?: Abortable): Promise<Buffer>;
  writeRecord(address: RecordAddress, data: Uint8Array, options?: Abortable): Promise<void>;
  readIdentity(options?: Abortable): Promise<Identity>;
  /** Releases the connection, and stops reconnecting. */
  close(): Promise<void>;
}

export interface Controller extends AsyncDisposable {
  readonly mac: string;
  readonly name: string;
  readonly devices: readonly RemoteDevice[];
  /** Undefined without a role in a ring. */
  readonly ring?: RingStatus | undefined;
  /** True at first. False is STOP: connections stay, but all outputs are zero and marked bad. */
  running: boolean;
  /** Resolves once data flows. It rejects if the device refuses, or is not found within `timeout` (10 s). */
  connect<Types extends DeviceTypes = DeviceTypes, const Slots extends SlotChoices<Types> = Record<never, never>>(
    options: RemoteOptions & Undescribed<Types, Slots> & Abortable & { timeout?: Duration | undefined },
  ): Promise<RemoteDevice>;
  connect<Types extends DeviceTypes = DeviceTypes, const Slots extends SlotChoices<Types> = Record<never, never>>(
    options: Omit<RemoteOptions, "slots"> & Described<Types, Slots> & Abortable & { timeout?: Duration | undefined },
  ): Promise<RemoteDevice<RackOf<Types, Slots>>>;
  /** Resolves once the options are checked, and keeps trying to connect for as long as it takes. */
  add<Types extends DeviceTypes = DeviceTypes, const Slots extends SlotChoices<Types> = Record<never, never>>(
    options: RemoteOptions & Undescribed<Types, Slots>,
  ): Promise<RemoteDevice>;
  add<Types extends DeviceTypes = DeviceTypes, const Slots extends SlotChoices<Types> = Record<never, never>>(
    options: Omit<RemoteOptions, "slots"> & Described<Types, Slots>,
  ): Promise<RemoteDevice<RackOf<Types, Slots>>>;
  close(): Promise<void>;
}

/** It is apart from `Controller`, and generic, so that a program's mocks of that need not know of it. */
export interface AutoAdding {
  /** Resolves once the device has been read. */
  add<Options extends AutoOptions>(options: Options): Promise<RemoteDevice>;
  connect<Options extends AutoOptions & Abortable & { timeout?: Duration }>(options: Options): Promise<RemoteDevice>;
}
