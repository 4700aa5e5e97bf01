// The four-byte PNIO status, held as one number: service, decoding, code 1, code 2.
import { hex } from "../support/text.js";

export const Service = {
  abort: 0xcf,
  alarmAck: 0xda,
  connect: 0xdb,
  release: 0xdc,
  control: 0xdd,
  read: 0xde,
  write: 0xdf,
} as const;

const [RECORD_CODES, PNIO_CODES] = [0x80, 0x81];
const [CALL_FAULT, ABORT] = [0x40, 0xfd];

// prettier-ignore
export type RecordErrorReason =
  "readFailed" | "writeFailed" | "moduleFailure" | "busy" | "notSupported" | "index" | "length" | "slot" | "api"
  | "state" | "denied" | "range" | "parameter" | "resourceBusy" | "resourceUnavailable";

export const RecordFault = {
  readFailed: 0xa0,
  writeFailed: 0xa1,
  moduleFailure: 0xa2,
  busy: 0xa7,
  notSupported: 0xa9,
  index: 0xb0,
  length: 0xb1,
  slot: 0xb2,
  api: 0xb4,
  state: 0xb5,
  denied: 0xb6,
  range: 0xb7,
  parameter: 0xb8,
  resourceBusy: 0xc2,
  resourceUnavailable: 0xc3,
} as const satisfies Record<RecordErrorReason, number>;

export const CallFault = {
  length: 0,
  unknownBlocks: 1,
  iocrMissing: 2,
  alarmCrCount: 3,
  noArFree: 4,
  unknownAr: 5,
  state: 6,
  noResources: 7,
} as const;

export const AbortReason = {
  sequence: 0x01,
  closed: 0x02,
  outOfMemory: 0x03,
  watchdog: 0x05,
  activityTimeout: 0x06,
  alarmSend: 0x08,
  alarmReceive: 0x0b,
  requested: 0x0d,
  replaced: 0x0e,
  released: 0x0f,
  removed: 0x11,
  protocol: 0x12,
  connectCall: 0x15,
  readCall: 0x16,
  writeCall: 0x17,
  controlCall: 0x18,
  linkDown: 0x1b,
  readyTimeout: 0x28,
} as const;

const COMMON_FIELDS = ["BlockType", "BlockLength", "BlockVersionHigh", "BlockVersionLow"] as const;
const CONTROL_FIELDS = [
  "Padding",
  "ARUUID",
  "SessionKey",
  "Reserved",
  "ControlCommand",
  "ControlBlockProperties",
] as const;

/** A faulty block is reported by its code and the position of the faulty field. */
// prettier-ignore
const FAULTY_BLOCKS = {
  ARBlockReq: [0x01, [
    "ARType", "ARUUID", "SessionKey", "CMInitiatorMacAdd", "CMInitiatorObjectUUID", "ARProperties",
    "CMInitiatorActivityTimeoutFactor", "InitiatorUDPRTPort", "StationNameLength", "CMInitiatorStationName",
  ]],
  IOCRBlockReq: [0x02, [
    "IOCRType", "IOCRReference", "LT", "IOCRProperties", "DataLength", "FrameID", "SendClockFactor", "ReductionRatio",
    "Phase", "Sequence", "FrameSendOffset", "WatchdogFactor", "DataHoldFactor", "IOCRTagHeader", "IOCRMulticastMACAdd",
    "NumberOfAPIs", "API", "NumberOfIODataObjects", "SlotNumber", "SubslotNumber", "IODataObjectFrameOffset",
    "NumberOfIOCS", "IOCSSlotNumber", "IOCSSubslotNumber", "IOCSFrameOffset",
  ]],
  ExpectedSubmoduleBlockReq: [0x03, [
    "NumberOfAPIs", "API", "SlotNumber", "ModuleIdentNumber", "ModuleProperties", "NumberOfSubmodules", "SubslotNumber",
    "SubmoduleIdentNumber", "SubmoduleProperties", "DataDescription", "SubmoduleDataLength", "LengthIOPS", "LengthIOCS",
  ]],
  AlarmCRBlockReq: [0x04, [
    "AlarmCRType", "LT", "AlarmCRProperties", "RTATimeoutFactor", "RTARetries", "LocalAlarmReference",
    "MaxAlarmDataLength", "AlarmCRTagHeaderHigh", "AlarmCRTagHeaderLow",
  ]],
  ARRPCBlockReq: [0x07, ["InitiatorRPCServerPort"]],
  RecordHeader: [0x08, [
    "SeqNumber", "ARUUID", "API", "SlotNumber", "SubslotNumber", "Padding", "Index", "RecordDataLength", "TargetARUUID",
  ]],
  PrmEnd: [0x14, CONTROL_FIELDS],
  PlugPrmEnd: [0x15, CONTROL_FIELDS],
  ApplicationReady: [0x16, CONTROL_FIELDS],
  PlugApplicationReady: [0x17, CONTROL_FIELDS],
  ReleaseBlock: [0x28, CONTROL_FIELDS],
} as const;

export type FaultyBlock = keyof typeof FAULTY_BLOCKS;
export type FieldOf<Block extends FaultyBlock> =
  (typeof COMMON_FIELDS)[number] | (typeof FAULTY_BLOCKS)[Block][1][number];

function status(service: number, decoding: number, code1: number, code2: number): number {
  return ((service << 24) | (decoding << 16) | (code1 << 8) | code2) >>> 0;
}

export function recordStatus(service: number, fault: number): number {
  return status(service, RECORD_CODES, fault, 0);
}

export function callStatus(service: number, fault: number): number {
  return status(service, PNIO_CODES, CALL_FAULT, fault);
}

export function abortStatus(reason: number): number {
  return status(Service.abort, PNIO_CODES, ABORT, reason);
}

export function fieldStatus<Block extends FaultyBlock>(service: number, block: Block, field: FieldOf<Block>): number {
  const [code, fields] = FAULTY_BLOCKS[block];
  return status(service, PNIO_CODES, code, [...COMMON_FIELDS, ...fields].indexOf(field));
}

const RECORD_WORDS: Record<number, string> = {
  0xa0: "the application failed to read the record",
  0xa1: "the application failed to write the record",
  0xa2: "the module has failed",
  0xa7: "the application is busy",
  0xa8: "the record has another version",
  0xa9: "the feature is not supported",
  0xb0: "there is no record with this index",
  0xb1: "the record has another length",
  0xb2: "there is no such slot or subslot",
  0xb3: "the record has another type",
  0xb4: "there is no such API",
  0xb5: "the present state does not allow it",
  0xb6: "access is denied",
  0xb7: "a value is out of range",
  0xb8: "a parameter is invalid",
  0xb9: "a type is invalid",
  0xba: "the connection is a backup",
  0xc0: "a constraint prevents reading",
  0xc1: "a constraint prevents writing",
  0xc2: "a resource is busy",
  0xc3: "a resource is unavailable",
};

const CALL_WORDS = [
  "the arguments have a wrong length",
  "the call has unknown blocks",
  "a communication relation is missing",
  "there must be exactly one alarm relation",
  "the device has no connection free",
  "the connection is unknown",
  "the connection's state does not allow it",
  "the device is out of resources for cyclic data or alarms",
  "the device is out of memory",
  "another controller owns the interface and ports",
  "the set of connections is in a conflicting state",
  "the set of connections has conflicting parameters",
  "ports were expected without their interface",
];

const ABORT_WORDS = [
  "no reason given",
  "alarm sequence numbers are out of step",
  "the station shut down",
  "out of memory",
  "cyclic data could not be started",
  "the watchdog expired: no valid cyclic frame within the data hold time",
  "the controller fell silent during start-up",
  "the alarm relation could not be opened",
  "an alarm was never acknowledged",
  "an alarm acknowledgement could not be sent",
  "an alarm was too long",
  "a faulty alarm arrived",
  "an RPC call failed",
  "the application asked for it",
  "a new connection replaced this one",
  "the controller released the connection",
  "the device was deactivated",
  "the connection was removed, as after a download to the PLC",
  "a protocol violation",
  "the station name could not be resolved",
  "RPC binding failed",
  "the Connect call failed",
  "a Read call failed",
  "a Write call failed",
  "a Control call failed",
  "a module was pulled or plugged during start-up",
  "the application process was removed",
  "the link went down",
  "a multicast address could not be registered",
  "the station is not synchronised",
  "the topology is wrong",
  "the station name was changed by DCP",
  "the station was reset to factory settings by DCP",
  "a companion connection could not be started",
  "IRT planning data is missing",
  "a fault of the interface or its ports",
  "no port has the required speed and duplex mode",
  "the controller's IP address was changed",
  "the redundancy hold time expired",
  "the redundant interface could not be parameterised",
  "the device never reported ApplicationReady",
];

function wordsFor(decoding: number, code1: number, code2: number): string | undefined {
  if (decoding === RECORD_CODES) return RECORD_WORDS[code1];
  if (code1 === CALL_FAULT) return CALL_WORDS[code2];
  if (code1 === ABORT) return ABORT_WORDS[code2];
  const [name, [, fields]] = Object.entries(FAULTY_BLOCKS).find(([, [code]]) => code === code1) ?? ["", [0, undefined]];
  return fields && `${name} has a wrong ${[...COMMON_FIELDS, ...fields][code2] ?? `field ${code2}`}`;
}

/** Such as "there is no record with this index (DE 80 B0 00)". */
export function describeStatus(value: number): string {
  if (value === 0) return "OK";
  const words = wordsFor((value >> 16) & 255, (value >> 8) & 255, value & 255) ?? "a vendor's or unknown status";
  return `${words} (${hex(value, 8)
    .slice(2)
    .toUpperCase()
    .replace(/..(?!$)/g, "$& ")})`;
}

/** Thrown by a service to answer a peer's call with a status. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly status: number,
    detail?: string,
  ) {
    super(detail ? `${detail}: ${describeStatus(status)}` : describeStatus(status));
  }
}
