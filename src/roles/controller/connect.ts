// The Connect call: its request from a plan, and what the reply must say.
import { ZERO_MAC } from "../../base/support/address.js";
import { hex } from "../../base/support/text.js";
import { type Block, type BlockOf, blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
import { ANY_FRAME_ID, ArType, BEST_EFFORT_OFFSET, Direction } from "../../base/wire/blocks/connect.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { FRAME_IDS } from "../../base/wire/cyclic.js";
import { EtherType, Tag } from "../../base/wire/ethernet.js";
import { objectUuid, Operation } from "../../base/wire/rpc.js";
import { expectedModules, type Iocr, layOut } from "../../protocols/cyclic/layout.js";
import type { Activity } from "../../protocols/rpc/client.js";
import type { Session } from "../../protocols/rpc/control.js";
import { callPnio } from "../../protocols/rpc/pnio.js";
import type { Plan } from "./plan.js";

export const CONTROLLER_ID = { vendorId: 0xffff, deviceId: 0x0100, instance: 1 };
export const ALARM_TIMING = { timeoutFactor: 1, retries: 3 };
/** 20 s, as an S7 asks for. */
const ACTIVITY_TIMEOUT = 200;
const MAX_ALARM_BYTES = 256;
const REPLY_ROOM = 4096;

export interface Initiator extends Session {
  mac: string;
  stationName: string;
}

export function arRequest(
  initiator: Initiator,
  mode: "advanced" | "legacy" | "device-access",
  { supervisor = false, allowTakeover = false } = {},
): Block {
  const deviceAccess = Number(mode === "device-access");
  return {
    kind: "arRequest",
    ...initiator,
    arType: deviceAccess || supervisor ? ArType.supervisor : ArType.controller,
    object: objectUuid(CONTROLLER_ID),
    properties: {
      state: 1,
      supervisorTakeover: Number(allowTakeover),
      parameterServer: 1,
      deviceAccess,
      advancedStartup: Number(mode === "advanced"),
    },
    activityTimeout: ACTIVITY_TIMEOUT,
    rtPort: EtherType.profinet,
  };
}

export function iocrOf(plan: Plan, direction: number, frameId: number, phase: number): Iocr {
  const { apis, dataLength } = layOut(plan.submodules, direction);
  return {
    direction,
    reference: direction,
    etherType: EtherType.profinet,
    properties: { rtClass: plan.rtClass },
    dataLength,
    frameId,
    sendClock: plan.sendClock,
    reductionRatio: plan.reductionRatio,
    phase,
    sequence: 0,
    sendOffset: BEST_EFFORT_OFFSET,
    watchdogFactor: plan.watchdog,
    dataHoldFactor: plan.watchdog,
    tag: Tag.cyclic,
    multicastMac: ZERO_MAC,
    apis,
  };
}

export interface Proposal {
  inputFrameId: number;
  phase: number;
  alarmReference: number;
}

/** In the order in which Siemens controllers send them. */
export function connectBlocks(
  plan: Plan,
  initiator: Initiator,
  { inputFrameId, phase, alarmReference }: Proposal,
): Block[] {
  return [
    arRequest(initiator, plan.advanced ? "advanced" : "legacy", plan.settings),
    { kind: "iocrRequest", ...iocrOf(plan, Direction.input, inputFrameId, phase) },
    { kind: "iocrRequest", ...iocrOf(plan, Direction.output, ANY_FRAME_ID, phase) },
    ...expectedModules(plan.submodules).map((module): Block => ({ kind: "expectedSubmodules", modules: [module] })),
    {
      kind: "alarmCrRequest",
      alarmCrType: 1,
      etherType: EtherType.profinet,
      properties: {},
      ...ALARM_TIMING,
      reference: alarmReference,
      maxDataLength: MAX_ALARM_BYTES,
      highTag: Tag.alarmHigh,
      lowTag: Tag.alarmLow,
    },
  ];
}

export interface Agreement {
  mac: string;
  inputFrameId: number;
  outputFrameId: number;
  alarmReference: number;
  differences: BlockOf<"moduleDiff">[];
}

export function readAgreement(blocks: readonly Block[]): Agreement {
  const [ar] = blocksOf(blocks, "arResponse");
  const [alarm] = blocksOf(blocks, "alarmCrResponse");
  if (!ar || !alarm) throw new MalformedError("it lacks the AR or the alarm block");
  const frameIdOf = (direction: number): number => {
    const id = blocksOf(blocks, "iocrResponse").find((iocr) => iocr.direction === direction)?.frameId ?? 0;
    if (id < FRAME_IDS[2].first || id > FRAME_IDS[1].last) throw new MalformedError(`${hex(id)} is no usable frame ID`);
    return id;
  };
  const [inputFrameId, outputFrameId] = [frameIdOf(Direction.input), frameIdOf(Direction.output)];
  return {
    mac: ar.mac,
    inputFrameId,
    outputFrameId,
    alarmReference: alarm.reference,
    differences: blocksOf(blocks, "moduleDiff"),
  };
}

export function callConnect<T>(
  activity: Activity,
  blocks: Block[],
  read: (blocks: Block[]) => T,
  signal?: AbortSignal,
): Promise<T> {
  const call = { operation: Operation.connect, data: encodeBlocks(...blocks), maxReply: REPLY_ROOM, what: "Connect" };
  return callPnio(activity, { ...call, read: ({ data }) => read(decodeBlocks(data)) }, signal);
}
