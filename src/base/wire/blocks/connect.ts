// The blocks that open, start and end an application relation (AR).
import { align4, bits, followedBy, list, mac, padding, sized, struct, text, times, u16, u32, uuid } from "../schema.js";
import { layout } from "./layout.js";

export const ArType = { controller: 0x0001, supervisor: 0x0006, irt: 0x0010, redundant: 0x0020 } as const;
export const Direction = { input: 1, output: 2 } as const;
export const SubmoduleIo = { none: 0, input: 1, output: 2, both: 3 } as const;
export const Command = { prmEnd: 0x01, applicationReady: 0x02, release: 0x04, done: 0x08 } as const;
export const ModuleState = { missing: 0, wrong: 1, proper: 2, substitute: 3 } as const;
export const IdentInfo = { ok: 0, substitute: 1, wrong: 2, missing: 3 } as const;
export const ArInfo = {
  own: 0,
  readyPending: 1,
  superordinateLocked: 2,
  lockedByController: 3,
  lockedBySupervisor: 4,
} as const;
/** In a Connect request: the receiver of the frames is to choose their ID. */
export const ANY_FRAME_ID = 0xffff;
export const BEST_EFFORT_OFFSET = 0xffffffff;

export const arProperties = bits(u32, {
  state: 0x7,
  supervisorTakeover: 0x8,
  parameterServer: 0x10,
  deviceAccess: 0x100,
  companion: 0x600,
  advancedStartup: 0x40000000,
  pullModuleAlarm: 0x80000000,
});

const arRequest = struct({
  arType: u16,
  arUuid: uuid,
  sessionKey: u16,
  mac,
  object: uuid,
  properties: arProperties,
  /** In units of 100 ms. */
  activityTimeout: u16,
  rtPort: u16,
  stationName: sized(u16, text),
});

const framePosition = struct({ slot: u16, subslot: u16, offset: u16 });

const iocrRequest = struct({
  direction: u16,
  reference: u16,
  etherType: u16,
  properties: bits(u32, { rtClass: 0xf }),
  dataLength: u16,
  frameId: u16,
  sendClock: u16,
  reductionRatio: u16,
  phase: u16,
  sequence: u16,
  sendOffset: u32,
  watchdogFactor: u16,
  dataHoldFactor: u16,
  tag: u16,
  multicastMac: mac,
  apis: list(u16, struct({ api: u32, data: list(u16, framePosition), iocs: list(u16, framePosition) })),
});

const dataDescription = struct({
  direction: u16,
  length: u16,
  statusLengths: bits(u16, { iocs: 0xff00, iops: 0x00ff }),
});

const expectedSubmodule = followedBy(
  struct({
    subslot: u16,
    ident: u32,
    properties: bits(u16, { io: 0x3, sharedInput: 0x4, reduceInput: 0x8, reduceOutput: 0x10, discardIoxs: 0x20 }),
  }),
  ({ properties }) => struct({ data: times(properties.io === SubmoduleIo.both ? 2 : 1, dataDescription) }),
);

const expectedModule = struct({
  api: u32,
  slot: u16,
  ident: u32,
  properties: u16,
  submodules: list(u16, expectedSubmodule),
});

const alarmCrRequest = struct({
  alarmCrType: u16,
  etherType: u16,
  properties: bits(u32, { lowPriorityOnly: 0x1, overUdp: 0x2 }),
  /** In units of 100 ms. */
  timeoutFactor: u16,
  retries: u16,
  reference: u16,
  maxDataLength: u16,
  highTag: u16,
  lowTag: u16,
});

const submoduleDifference = struct({
  subslot: u16,
  ident: u32,
  state: bits(u16, {
    advice: 0x08,
    maintenanceRequired: 0x10,
    maintenanceDemanded: 0x20,
    fault: 0x40,
    arInfo: 0x780,
    identInfo: 0x7800,
    detailed: 0x8000,
  }),
});

const moduleDifference = struct({ slot: u16, ident: u32, state: u16, submodules: list(u16, submoduleDifference) });

const control = struct({
  reserved: padding(2),
  arUuid: uuid,
  sessionKey: u16,
  /** Of the plug alarm that a plug block answers; otherwise 0. */
  alarmSequence: u16,
  command: u16,
  properties: u16,
});

export const connectLayouts = {
  arRequest: layout(0x0101, arRequest),
  iocrRequest: layout(0x0102, iocrRequest),
  alarmCrRequest: layout(0x0103, alarmCrRequest),
  expectedSubmodules: layout(0x0104, struct({ modules: list(u16, expectedModule) })),
  arRpcRequest: layout(0x0107, struct({ port: u16 })),
  arResponse: layout(0x8101, struct({ arType: u16, arUuid: uuid, sessionKey: u16, mac, rtPort: u16 })),
  iocrResponse: layout(0x8102, struct({ direction: u16, reference: u16, frameId: u16 })),
  alarmCrResponse: layout(0x8103, struct({ alarmCrType: u16, reference: u16, maxDataLength: u16 })),
  moduleDiff: layout(0x8104, struct({ apis: list(u16, struct({ api: u32, modules: list(u16, moduleDifference) })) })),
  arServer: layout(0x8106, struct({ stationName: sized(u16, text), end: align4 })),
  arRpcResponse: layout(0x8107, struct({ port: u16 })),
  prmEnd: layout(0x0110, control),
  prmEndDone: layout(0x8110, control),
  plugPrmEnd: layout(0x0111, control),
  plugPrmEndDone: layout(0x8111, control),
  applicationReady: layout(0x0112, control),
  applicationReadyDone: layout(0x8112, control),
  plugReady: layout(0x0113, control),
  plugReadyDone: layout(0x8113, control),
  release: layout(0x0114, control),
  releaseDone: layout(0x8114, control),
};
