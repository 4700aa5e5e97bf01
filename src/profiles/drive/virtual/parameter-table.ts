// The parameters of a virtual axis.
import { MAX_RPM, MIN_RPM } from "../options.js";
import { CMMT_REFERENCE, type DeviceIds, SINAMICS_REFERENCE } from "../vendors.js";
import { MAX_BLOCK_BYTES, MAX_ITEMS, Parameter } from "../wire/parameters.js";
import type { DriveFormat } from "../wire/values.js";
import type { Axis, AxisSettings } from "./axis.js";
import { STEPS_PER_TURN, TURNS } from "./sensor.js";

export interface Entry {
  format: DriveFormat;
  /** An array's elements, a single value, or octets, which count as one. */
  read(): number[] | number | Buffer;
  change?: { min: number; max: number; onlyWhenOff?: boolean; apply(value: number): void };
}

export const [MIN_RAMP_SECONDS, MAX_RAMP_SECONDS] = [0.001, 3600];
const PROFILE = Buffer.from([3, 41]);
/** Version 1.00 of 21 December 2026. */
const FIRMWARE = [100, 2026, 2112];
const AXIS_CLASS = 1;
/** The numbers up to 1135 and 2000 are those of a SINAMICS. */
export const Own = {
  speed: 21,
  maxRpm: 1082,
  rampUp: 1120,
  rampDown: 1121,
  quickStop: 1135,
  fault: 9000,
  warning: 9001,
};

export function parameterTable(axis: Axis, ids: DeviceIds, objects: () => number): Map<number, Entry> {
  const word = (read: Entry["read"]): Entry => ({ format: "Unsigned16", read });
  const code = (read: () => number, apply: (value: number) => void): Entry => ({
    ...word(read),
    change: { min: 0, max: 0xffff, apply },
  });
  const setting = (key: keyof AxisSettings, min: number, max: number): Entry => ({
    format: "Float32",
    read: () => axis.settings[key],
    // Another reference would change the speed of a running motor.
    change: { min, max, onlyWhenOff: key === "referenceRpm", apply: (value) => (axis.settings[key] = value) },
  });
  const ramp = (key: keyof AxisSettings): Entry => setting(key, MIN_RAMP_SECONDS, MAX_RAMP_SECONDS);
  const positioning = (): boolean => axis.layout?.kind === "position";
  const product = [ids.vendorId, ids.deviceId, ...FIRMWARE];
  const table = new Map<number, Entry>([
    [Own.speed, { format: "Float32", read: () => axis.rpm }],
    [Parameter.telegram, word(() => axis.telegram ?? 0)],
    [Parameter.operatingMode, word(() => (positioning() ? 2 : 1))],
    [Parameter.faultCounter, word(() => axis.buffer.counter)],
    [Parameter.faultCodes, word(() => axis.buffer.entries)],
    [Parameter.faultNumbers, word(() => axis.buffer.entries)],
    [Parameter.identification, word(() => [...product, objects()])],
    [Parameter.profile, { format: "OctetString", read: () => PROFILE }],
    [Parameter.controlWord, word(() => axis.controlWord)],
    [Parameter.statusWord, word(() => axis.report().ZSW1!)],
    [Parameter.accessLimits, word(() => [MAX_BLOCK_BYTES, MAX_ITEMS, 0])],
    [Parameter.objectIdentification, word(() => [...product, AXIS_CLASS, positioning() ? 0b100 : 0b1, axis.slot])],
    [Parameter.sensorFormat, { format: "Unsigned32", read: () => [0, 0, STEPS_PER_TURN, 0, 0, TURNS] }],
    [Own.maxRpm, setting("maxRpm", 0, 2 * MAX_RPM)],
    [Own.rampUp, ramp("rampUp")],
    [Own.rampDown, ramp("rampDown")],
    [Own.quickStop, ramp("quickStop")],
    [SINAMICS_REFERENCE, setting("referenceRpm", MIN_RPM, MAX_RPM)],
    [
      Own.fault,
      code(
        () => axis.faults[0] ?? 0,
        (fault) => fault && axis.injectFault(fault),
      ),
    ],
    [
      Own.warning,
      code(
        () => axis.warning,
        (warning) => (axis.warning = warning),
      ),
    ],
    [CMMT_REFERENCE, setting("referenceRpm", MIN_RPM, MAX_RPM)],
  ]);
  const numbers = [...table.keys(), 0];
  return table.set(
    Parameter.numbers,
    word(() => numbers),
  );
}
