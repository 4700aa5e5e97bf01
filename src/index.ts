/// <reference types="node" preserve="true" />
// The whole public surface. What is exported here stays.
export { replayCapture } from "./formats/capture/loopback.js";
export { startController } from "./roles/controller/start.js";
export { openDcpClient } from "./protocols/dcp/open.js";
export { RecordError } from "./roles/device/records/access.js";
export { startDevice } from "./roles/device/start.js";
export { simulate } from "./tools/simulator/simulate.js";
export { ProfinetError } from "./base/support/errors.js";

export type {
  Controller,
  ControllerOptions,
  RemoteDevice,
  RemoteOptions,
  RemoteSubmodule,
} from "./roles/controller/api.js";
export type { DcpClient } from "./protocols/dcp/client.js";
export type { Station } from "./protocols/dcp/station.js";
export type { Connection, Device, DeviceOptions, DeviceSubmodule } from "./roles/device/api.js";
export type { Value } from "./base/model/data-items.js";
export type { Diagnosis } from "./base/model/diagnosis.js";
export type { SimulationResult } from "./tools/simulator/simulate.js";
export type { Alarm } from "./protocols/alarm/notification.js";
