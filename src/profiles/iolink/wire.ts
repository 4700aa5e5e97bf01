// IO-Link's bytes on PROFINET: the port qualifier, and the call that carries a parameter to a sensor and back.
import { hex } from "../../base/support/text.js";

export const IO_LINK_API = 0x4e01;
export const MASTER_SUBSLOT = 1;
export const MAX_PORT = 255;
export const Record = { masterInfo: 0xb000, call: 0xb400 };

/** The last input byte of a port. */
export const Qualifier = { valid: 0x80, present: 0x20, active: 0x10, replaced: 0x08, newParameters: 0x04 };

export const Control = { cancel: 0, idle: 1, write: 2, read: 3 };
export const Status = { done: 0, idle: 1, error: 0x80 };
export const MAX_CALL_DATA = 232;

const [FUNCTION, FUNCTION_INDEX, HEADER_BYTES] = [0x08, 0xfe4a, 8];

export interface Call {
  port: number;
  /** A `Control` in a request, and a `Status` in a reply. */
  code: number;
  index: number;
  subindex: number;
  data: Buffer;
}

export function encodeCall({ port, code, index, subindex, data }: Call): Buffer {
  const header = [FUNCTION, port, FUNCTION_INDEX >> 8, FUNCTION_INDEX & 255, code, index >> 8, index & 255, subindex];
  return Buffer.concat([Buffer.from(header), data]);
}

export function decodeCall(bytes: Buffer): Call | undefined {
  if (bytes.length < HEADER_BYTES || bytes[0] !== FUNCTION || bytes.readUInt16BE(2) !== FUNCTION_INDEX)
    return undefined;
  const data = bytes.subarray(HEADER_BYTES);
  return { port: bytes[1]!, code: bytes[4]!, index: bytes.readUInt16BE(5), subindex: bytes[7]!, data };
}

/** Where the direct parameter page, index 0, says who a sensor is. */
export const Page = { bytes: 16, vendorId: 7, deviceId: 9 };

export const PortError = { conflict: 0x7000, badCall: 0x7001, blocked: 0x7002, timeout: 0x8000, badPort: 0x8001 };
// prettier-ignore
export const SensorError = {
  index: 0x8011, subindex: 0x8012, denied: 0x8023, range: 0x8030, tooLong: 0x8033, tooShort: 0x8034,
};

const PORT_WORDS = new Map([
  [PortError.conflict, "another call is under way"],
  [PortError.badCall, "the master does not understand the call"],
  [PortError.blocked, "the port is blocked"],
  [PortError.timeout, "no sensor answers"],
  [PortError.badPort, "the master has no such port"],
]);

const SENSOR_WORDS = new Map([
  [0x8000, "the sensor refuses, and gives no reason"],
  [SensorError.index, "the sensor has no such index"],
  [SensorError.subindex, "the sensor has no such subindex"],
  [0x8020, "the sensor cannot do that now"],
  [0x8021, "the sensor cannot do that now: it is being operated locally"],
  [0x8022, "the sensor cannot do that now: it is being operated remotely"],
  [SensorError.denied, "the sensor denies access"],
  [SensorError.range, "the value is out of range"],
  [0x8031, "the value is too high"],
  [0x8032, "the value is too low"],
  [SensorError.tooLong, "the data is too long"],
  [SensorError.tooShort, "the data is too short"],
  [0x8035, "the sensor has no such function"],
  [0x8036, "the function is not available now"],
  [0x8040, "the set of parameters is invalid"],
  [0x8041, "the value conflicts with another parameter"],
  [0x8082, "the sensor is not ready"],
]);

export function describeErrors(port: number, sensor: number): string {
  const parts = [
    port && `${PORT_WORDS.get(port) ?? "the master reports an error"} (port error ${hex(port)})`,
    sensor && `${SENSOR_WORDS.get(sensor) ?? "the sensor reports an error"} (device error ${hex(sensor)})`,
  ];
  return parts.filter(Boolean).join("; ") || "the master reports an error, and gives no code";
}
