// IO-Link as an application sees it.
import type { EventEmitter } from "node:events";
import type { Value } from "../../base/model/data-items.js";
import type { InvalidReason } from "../../base/model/process-data.js";
import type { Abortable } from "../../base/support/async.js";

export interface IoLinkPortOptions {
  /** From 1, as printed on the master. */
  port: number;
  /** Of the master, where the device has several. */
  slot?: number | undefined;
  /** The path of the sensor's IODD, as XML or zip. */
  iodd: string;
}

export interface IoLinkParameter {
  index: number;
  /** 0 is the whole parameter. */
  subindex: number;
  /** The bytes of that subindex. An item's are padded as when it travels alone. */
  data: Buffer;
  /** The rest is there where the IODD, or the standard, describes the parameter. */
  name?: string;
  /** Scaled. A value that the IODD names, or does not allow, is a text. */
  value?: Value;
  unit?: string;
  /** In place of `value` and `unit`, for a record or an array. */
  items?: { subindex: number; name: string; value: Value; unit?: string }[];
}

export type IoLinkReason = InvalidReason | "no-sensor" | "sensor-invalid" | "unchecked" | "wrong-sensor";

/** A sensor on a master that our controller runs. It emits `input` when its values or their validity change. */
export interface IoLinkPort extends EventEmitter<{ input: [] }>, AsyncDisposable {
  /** True while the port qualifier says so, and the sensor has shown that it is the IODD's. */
  readonly valid: boolean;
  readonly reason: IoLinkReason | undefined;
  /** Scaled, and zeros while they are invalid. A value that the IODD names, or does not allow, is a text. */
  values(): Record<string, Value>;
  units(): Record<string, string>;
  /**
   * Sets all of these outputs of an actuator, or none. They are scaled, and checked against the IODD. They are
   * marked bad while the device on the port is not known to be the IODD's.
   */
  set(values: Record<string, Value>): void;
  outputs(): Record<string, Value>;
  outputUnits(): Record<string, string>;
  /** By index, or by the IODD's name or ID. `Name.Item` is one item of a record. */
  read(parameter: number | string, options?: Abortable & { subindex?: number | undefined }): Promise<IoLinkParameter>;
  /** A Buffer is sent as it is. Any other value is checked against the IODD, and scaled. A changed unit is a `conflict`. */
  write(
    parameter: number | string,
    value: Value,
    options?: Abortable & { subindex?: number | undefined },
  ): Promise<IoLinkParameter>;
  close(): Promise<void>;
}

/** A sensor that the soft device pretends to have. */
export interface ImitatedSensor {
  /** False pulls its cable. */
  present: boolean;
  /** False makes the port qualifier say that its data is invalid. */
  valid: boolean;
  /** Sets all of these input values, or none. They are scaled, as the controller sees them. */
  set(values: Record<string, Value>): void;
  /** What the controller sends to an actuator. Scaled, and zeros while it is invalid. */
  outputs(): Record<string, Value>;
}
