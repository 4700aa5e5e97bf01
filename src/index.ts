/// <reference types="node" preserve="true" />
// The whole public surface. What is exported here stays.
export { replayCapture } from "./capture/loopback.js";
export { startController } from "./controller/start.js";
export { openDcpClient } from "./dcp/open.js";
export { RecordError } from "./device/records/access.js";
export { startDevice } from "./device/start.js";
export { simulate } from "./simulator/simulate.js";
export { ProfinetError } from "./support/errors.js";

export type {
  Alarm,
  Controller,
  ControllerOptions,
  RemoteDevice,
  RemoteOptions,
  RemoteSubmodule,
} from "./controller/api.js";
export type { DcpClient } from "./dcp/client.js";
export type { Station } from "./dcp/station.js";
export type { Connection, Device, DeviceOptions, DeviceSubmodule } from "./device/api.js";
export type { Value } from "./model/data-items.js";
export type { Diagnosis } from "./model/diagnosis.js";
export type { SimulationResult } from "./simulator/simulate.js";
