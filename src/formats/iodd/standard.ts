// What IODD files refer to without spelling it out.
import { layoutAlone, type SimpleType, type Variable } from "./model.js";

export const StandardIndex = { directParameters: 0, command: 2, vendor: 16, product: 18, serial: 21, input: 40 };
export const RESTORE_FACTORY_SETTINGS = 130;

export const STANDARD_COMMANDS = new Map([
  [128, "Device reset"],
  [129, "Application reset"],
  [RESTORE_FACTORY_SETTINGS, "Restore factory settings"],
  [131, "Back-to-box"],
]);

const text = (bytes: number): SimpleType => ({ kind: "StringT", bits: 8 * bytes, allowed: [] });
const unsigned = (bits: number): SimpleType => ({ kind: "UIntegerT", bits, allowed: [] });

const VARIABLES: [id: string, name: string, index: number, access: Variable["access"], type: SimpleType][] = [
  ["V_SystemCommand", "System command", 2, "wo", unsigned(8)],
  ["V_DeviceAccessLocks", "Device access locks", 12, "rw", unsigned(16)],
  ["V_VendorName", "Vendor name", 16, "ro", text(64)],
  ["V_VendorText", "Vendor text", 17, "ro", text(64)],
  ["V_ProductName", "Product name", 18, "ro", text(64)],
  ["V_ProductID", "Product ID", 19, "ro", text(64)],
  ["V_ProductText", "Product text", 20, "ro", text(64)],
  ["V_SerialNumber", "Serial number", 21, "ro", text(16)],
  ["V_HardwareRevision", "Hardware revision", 22, "ro", text(64)],
  ["V_FirmwareRevision", "Firmware revision", 23, "ro", text(64)],
  ["V_ApplicationSpecificTag", "Application-specific tag", 24, "rw", text(32)],
  ["V_DeviceStatus", "Device status", 36, "ro", unsigned(8)],
];

/** New ones each time, since a file narrows them. */
export function standardVariables(): Variable[] {
  return VARIABLES.map(([id, name, index, access, type]) => ({
    ...{ id, name, index, access, subindexAccess: false },
    ...layoutAlone({ name, subindex: 0, bitOffset: 0, type: structuredClone(type), scales: [] }),
  }));
}

// prettier-ignore
const UNITS: Record<number, string> = {
  1000: "K", 1001: "°C", 1002: "°F", 1010: "m", 1012: "cm", 1013: "mm", 1019: "in", 1038: "L",
  1054: "s", 1056: "ms", 1058: "min", 1059: "h", 1077: "Hz",
  1130: "Pa", 1132: "MPa", 1133: "kPa", 1137: "bar", 1138: "mbar", 1141: "psi",
  1211: "mA", 1240: "V", 1243: "mV", 1342: "%", 1349: "m³/h", 1352: "L/min",
};

export const unitOf = (code: number): string => UNITS[code] ?? `unit ${code}`;
