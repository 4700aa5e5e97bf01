// The device as an application sees it.
import type { EventEmitter } from "node:events";
import type { SlotChoice } from "../../base/model/configuration.js";
import type { Diagnosis } from "../../base/model/diagnosis.js";
import type { ProvidedData, ReceivedData } from "../../base/model/process-data.js";
import type { DataEvent, SubmoduleInfo } from "../../base/model/submodule.js";
import type { DataAt, DataTypes, DeviceDescription, SlotNumber, SlotTypes } from "../../base/model/typing.js";
import type { CyclicStatistics, NearMiss } from "../../base/platform/engine.js";
import type { Loopback } from "../../base/platform/open.js";
import type { IpSettings } from "../../base/support/address.js";
import type { Logger } from "../../base/support/logger.js";
import type { Duration } from "../../base/support/quantities.js";
import type { TimingOption } from "../../protocols/cyclic/service.js";
import type { Neighbour } from "../../protocols/lldp/neighbour.js";
import type { RingStatus } from "../../protocols/mrp/node.js";
import type { RingOptions, RingRole } from "../../protocols/mrp/settings.js";

export interface DeviceOptions {
  /** A network interface, or a Linux bridge whose members are the device's ports; or a port of a test network. */
  interface: string | Loopback;
  /** Where name, address and I&M data survive a restart. Without it they are kept in memory. */
  stateDir?: string | undefined;
  /** The name, and the address (`192.168.0.50/24`), until DCP stores others. */
  name?: string | undefined;
  ip?: string | undefined;
  /** The path of a GSDML file; the bundled one by default. */
  gsdml?: string | undefined;
  /** From `defineDevice` or `readGsdml`, in place of `gsdml`. It gives the device its types. */
  description?: DeviceDescription | undefined;
  /** Offer this access point alone. */
  dap?: string | number | undefined;
  /** Fixed modules. Without them, the device plugs whichever of the GSDML's modules a controller expects. */
  slots?: Record<number, SlotChoice> | undefined;
  /** Use no GSDML, and become whatever a controller expects. */
  adopt?: boolean | undefined;
  vendorId?: number | undefined;
  deviceId?: number | undefined;
  /** For I&M0; the MAC address by default. */
  serialNumber?: string | undefined;
  /** Announce the device with DCP Hello when it starts and when its link comes up, even if no controller asks for it. */
  hello?: boolean | undefined;
  /** Its role in a ring, until a controller stores another. `interface` must be a bridge of two ports. */
  mrp?: RingRole | RingOptions | undefined;
  /** Refuse every DCP Set that would change the name or the address, and every reset. */
  readOnlyDcp?: boolean | undefined;
  /** MAC and IP addresses. Nobody else may connect, or write records. */
  allowedControllers?: string[] | undefined;
  /** What invalid outputs read as, unless a submodule has its own `safeOutput`. Zero by default. */
  safeOutputs?: "zero" | "hold" | undefined;
  /** Inputs turn bad when the event loop is blocked for this long. 2 s by default. */
  applicationTimeout?: Duration | undefined;
  /** How much CPU is spent on sending punctually. "balanced" by default. */
  timing?: TimingOption | undefined;
  /** False turns the agent off. By default `public` may read, and nobody may write. */
  snmp?: boolean | { readCommunity?: string | undefined; writeCommunity?: string | undefined } | undefined;
  logger?: Logger | undefined;
}

export interface DeviceSubmodule<Data extends DataTypes = DataTypes> extends SubmoduleInfo {
  readonly input: ProvidedData<Data["inputs"]>;
  readonly output: ReceivedData<Data["outputs"]>;
  /** What the output reads as while it is invalid: zeros, its last valid data, or substitute bytes. */
  safeOutput: "zero" | "hold" | Buffer;
  /** The GSDML's parameters by name, as the controller has written them. */
  parameters(): Data["parameters"];
  readonly diagnoses: readonly Diagnosis[];
  /** Adds a diagnosis, or updates the one with the same channel, direction and type. */
  addDiagnosis(diagnosis: Diagnosis): void;
  removeDiagnosis(diagnosis: Diagnosis): void;
  /** Resolves to whether the controller acknowledged it: false without a connection, or with a full queue. */
  processAlarm(data?: Uint8Array, options?: { format?: number | undefined }): Promise<boolean>;
}

export interface Connection {
  readonly controller: { readonly name: string; readonly mac: string; readonly ip: string };
  /** True for an engineering tool that exchanges data, and may have taken submodules over from a controller. */
  readonly supervisor?: boolean;
  readonly cycleMs: number;
  readonly watchdogMs: number;
  /** False while the controller is in STOP. */
  readonly running: boolean;
  statistics(): CyclicStatistics;
}

export interface RecordRequest {
  submodule: DeviceSubmodule;
  index: number;
  /** For a handler: the same text for all calls of one connection. A read without a connection has none. */
  caller?: string | undefined;
}

/** A handler has 10 s. It refuses by throwing a RecordError. */
export interface RecordHandler {
  read?(request: RecordRequest): Uint8Array | Promise<Uint8Array>;
  write?(request: RecordRequest & { data: Buffer }): void | Promise<void>;
}

export interface DeviceEvents {
  output: [DataEvent<DeviceSubmodule>];
  connect: [Connection];
  /** Also for a connection that ended during its start-up. */
  disconnect: [{ connection: Connection; reason: string; status: number }];
  /** The watchdog nearly expired. At most one every five seconds for each connection. */
  nearMiss: [NearMiss & { connection: Connection }];
  /** A vendor record or parameter record has been written. */
  record: [RecordRequest & { data: Buffer }];
  plug: [DeviceSubmodule];
  pull: [DeviceSubmodule];
  name: [{ name: string; permanent: boolean }];
  address: [IpSettings & { permanent: boolean }];
  /** Something else removed the address from the interface, and the device has added it again. */
  addressRestored: [{ ip: string }];
  /** Somebody wants to find this device: blink something for three seconds. */
  flash: [];
  reset: [{ mode: "application" | "communication" | "engineering" | "all" | "factory" }];
  neighbour: [{ port: number; neighbour: Neighbour | undefined }];
  link: [{ port: number; up: boolean }];
  /** Without a status, the device has left the ring. */
  ring: [{ status: RingStatus | undefined }];
}

export interface Device<Rack = Record<number, SlotTypes>> extends EventEmitter<DeviceEvents>, AsyncDisposable {
  readonly mac: string;
  /** Empty while it has none. */
  readonly name: string;
  /** 0.0.0.0 while it has none. */
  readonly ip: string;
  /** Those that have finished their start-up. */
  readonly connections: readonly Connection[];
  readonly ports: readonly { number: number; mac: string; up: boolean; neighbour: Neighbour | undefined }[];
  /** Undefined while it has no role in a ring. */
  readonly ring?: RingStatus | undefined;
  readonly submodules: readonly DeviceSubmodule[];
  /** Without a subslot: the slot's first submodule that has data. Throws if there is none. */
  slot<Slot extends number, Subslot extends number | undefined = undefined>(
    slot: SlotNumber<Rack, Slot>,
    subslot?: Subslot,
  ): number extends Slot ? DeviceSubmodule : DeviceSubmodule<DataAt<Rack, Slot, Subslot>>;
  /** Plugs a module. Without a choice, it puts back what was pulled from the slot. */
  plug(slot: number, module?: SlotChoice): void;
  pull(slot: number, subslot?: number): void;
  /** Serves a vendor's (0 to 0x7fff) or a profile's (0xb000 to 0xbfff) record on every submodule. */
  handleRecord(index: number, handler: RecordHandler): void;
  close(): Promise<void>;
}
