// Reads and checks a Connect request. Each refusal names the block and the field, as controllers show them.
import { keyOf } from "../../base/model/address.js";
import type { AccessPoint } from "../../base/model/catalogue.js";
import { inRanges } from "../../base/model/ranges.js";
import { isMulticast } from "../../base/support/address.js";
import { formatDuration } from "../../base/support/quantities.js";
import { quoted } from "../../base/support/text.js";
import { type Block, blocksOf, blockType, type Content, decodeBlocks } from "../../base/wire/blocks.js";
import { ArType, Direction, SubmoduleIo } from "../../base/wire/blocks/connect.js";
import { MalformedError } from "../../base/wire/cursor.js";
import {
  FRAME_IDS,
  MAX_DATA_BYTES,
  MAX_HOLD_MS,
  MIN_DATA_BYTES,
  type RtClass,
  TICK_MS,
} from "../../base/wire/cyclic.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { NIL_UUID, parseObjectUuid, RPC_PORT } from "../../base/wire/rpc.js";
import {
  CallFault,
  callStatus,
  type FaultyBlock,
  type FieldOf,
  fieldStatus,
  Refusal,
  Service,
} from "../../base/wire/status.js";
import { cycleOf } from "../../protocols/cyclic/exchange.js";
import {
  type ExpectedModule,
  type ExpectedSubmodule,
  expectedSubmodules,
  type Iocr,
  lengthIn,
  opposite,
  placesIn,
} from "../../protocols/cyclic/layout.js";

export interface IoRequest {
  ar: Content<"arRequest">;
  input: Iocr;
  output: Iocr;
  alarm: Content<"alarmCrRequest">;
  submodules: ExpectedSubmodule[];
  /** Where ApplicationReady goes, if the controller says so. */
  rpcPort: number | undefined;
}

/** A device-access connection has no cyclic data and no alarms. */
export type ConnectRequest = IoRequest | Pick<IoRequest, "ar">;

const MIN_INTERVAL_TICKS = 8;
/** A vendor's own block, and fast start-up: both may be ignored. */
const IGNORED_BLOCKS = [0x0108, 0x010b];
const REDUNDANCY_BLOCK = 0x010a;
const BLOCK_NAMES = new Map<number, FaultyBlock>([
  [blockType("arRequest"), "ARBlockReq"],
  [blockType("iocrRequest"), "IOCRBlockReq"],
  [blockType("expectedSubmodules"), "ExpectedSubmoduleBlockReq"],
  [blockType("alarmCrRequest"), "AlarmCRBlockReq"],
  [blockType("arRpcRequest"), "ARRPCBlockReq"],
]);

function checker<Name extends FaultyBlock>(
  block: Name,
): (field: FieldOf<Name>, holds: unknown, detail?: string) => void {
  return (field, holds, detail) => {
    if (!holds) throw new Refusal(fieldStatus(Service.connect, block, field), detail);
  };
}

function refuse(fault: number, detail?: string): never {
  throw new Refusal(callStatus(Service.connect, fault), detail);
}

const within = (value: number, min: number, max: number): boolean => value >= min && value <= max;

function readBlocks(data: Buffer): Block[] {
  try {
    const blocks = decodeBlocks(data);
    for (const block of blocks) {
      const name = block.kind === "unknown" && BLOCK_NAMES.get(block.type);
      if (name) checker(name)(block.version >> 8 === 1 ? "BlockVersionLow" : "BlockVersionHigh", false);
    }
    return blocks;
  } catch (error) {
    const name = error instanceof MalformedError && BLOCK_NAMES.get(error.blockType ?? 0);
    if (name) checker(name)("BlockLength", false, error.message);
    throw error;
  }
}

const noRedundancy = ({ stationName }: Content<"arRequest">): string =>
  `${quoted(stationName)} asks for system redundancy (S2) or configuration in run, which this device does not do. In the PLC's project, assign the device to one controller (S1)`;

function checkAr(ar: Content<"arRequest">): void {
  const check = checker("ARBlockReq");
  const { state, deviceAccess, companion } = ar.properties;
  check("ARType", ar.arType !== ArType.irt, "IRT is not supported");
  check("ARType", ar.arType !== ArType.redundant, noRedundancy(ar));
  check("ARType", ar.arType === ArType.supervisor || (ar.arType === ArType.controller && !deviceAccess));
  check("ARUUID", ar.arUuid !== NIL_UUID);
  check("CMInitiatorMacAdd", !isMulticast(ar.mac));
  check("CMInitiatorObjectUUID", parseObjectUuid(ar.object));
  check("ARProperties", state === 1 && !companion);
  check("CMInitiatorActivityTimeoutFactor", within(ar.activityTimeout, 1, 1000));
  check("StationNameLength", within(ar.stationName.length, 1, 240));
}

function checkModules(modules: ExpectedModule[]): void {
  const check = checker("ExpectedSubmoduleBlockReq");
  const idents = new Map<number, number>();
  const seen = new Set<number>();
  check("NumberOfAPIs", modules.length > 0);
  for (const { slot, ident, submodules } of modules) {
    check("SlotNumber", slot <= 0x7fff);
    check("ModuleIdentNumber", (idents.get(slot) ?? ident) === ident);
    check("NumberOfSubmodules", submodules.length > 0);
    idents.set(slot, ident);
    for (const { subslot, properties, data } of submodules) {
      check("SubslotNumber", within(subslot, 1, 0x9fff) && !seen.has(keyOf({ slot, subslot })));
      seen.add(keyOf({ slot, subslot }));
      check("SubmoduleProperties", !properties.reduceInput && !properties.reduceOutput);
      check(
        "SubmoduleProperties",
        !properties.discardIoxs || data.every(({ length }) => length === 0),
        "data without status bytes could never be marked bad",
      );
      const directions =
        properties.io === SubmoduleIo.both ? [Direction.input, Direction.output] : [properties.io || Direction.input];
      check(
        "DataDescription",
        directions.every((direction) => data.some((one) => one.direction === direction)),
      );
      for (const { length, statusLengths } of data) {
        check("SubmoduleDataLength", length < MAX_DATA_BYTES && (properties.io !== SubmoduleIo.none || length === 0));
        check("LengthIOPS", statusLengths.iops === 1 || properties.discardIoxs);
        check("LengthIOCS", statusLengths.iocs === 1 || properties.discardIoxs);
      }
    }
  }
}

function checkIocr(iocr: Iocr, advanced: boolean): void {
  const check = checker("IOCRBlockReq");
  const { rtClass } = iocr.properties;
  check("IOCRType", iocr.direction === Direction.input || iocr.direction === Direction.output);
  check("LT", iocr.etherType === EtherType.profinet);
  check("IOCRProperties", rtClass !== 3, "IRT is not supported");
  check("IOCRProperties", rtClass === 2 || (rtClass === 1 && !advanced));
  check("DataLength", within(iocr.dataLength, MIN_DATA_BYTES, MAX_DATA_BYTES));
  const { first, last } = FRAME_IDS[rtClass as RtClass];
  // The output frame ID is ours to choose, whatever is proposed.
  check("FrameID", iocr.direction === Direction.output || within(iocr.frameId, first, last));
  check("SendClockFactor", [1, 2, 4, 8, 16, 32, 64, 128].includes(iocr.sendClock));
  check("ReductionRatio", within(iocr.reductionRatio, 1, 512));
  check("Phase", within(iocr.phase, 1, iocr.reductionRatio));
  check("WatchdogFactor", within(iocr.watchdogFactor, 1, 7680));
  check("DataHoldFactor", within(iocr.dataHoldFactor, 1, 7680) && iocr.dataHoldFactor * cycleOf(iocr) <= MAX_HOLD_MS);
}

/** Every entry must be an expected submodule's, lie inside the frame and overlap no other; and all data needs one. */
function checkPlaces(iocr: Iocr, submodules: readonly ExpectedSubmodule[]): void {
  const check = checker("IOCRBlockReq");
  const byKey = new Map(submodules.map((submodule) => [keyOf(submodule), submodule]));
  const used = new Uint8Array(iocr.dataLength);
  for (const kind of ["data", "iocs"] as const) {
    const isData = kind === "data";
    const direction = isData ? iocr.direction : opposite(iocr.direction);
    const placed = new Set<number>();
    for (const { api, [kind]: entries } of iocr.apis) {
      for (const entry of entries) {
        const submodule = byKey.get(keyOf(entry));
        const length = submodule && lengthIn(submodule, direction);
        check(isData ? "SubslotNumber" : "IOCSSubslotNumber", length !== undefined && !placed.has(keyOf(entry)));
        check("API", submodule!.api === api);
        placed.add(keyOf(entry));
        if (submodule!.withoutStatus) continue;
        const end = entry.offset + (isData ? length! : 0) + 1;
        check(
          isData ? "IODataObjectFrameOffset" : "IOCSFrameOffset",
          end <= used.length && !used.subarray(entry.offset, end).includes(1),
        );
        used.fill(1, entry.offset, end);
      }
    }
    // PC Worx gives submodules without data no place at all.
    const due = submodules.filter((submodule) => lengthIn(submodule, direction));
    check("NumberOfIODataObjects", !isData || due.every((submodule) => placed.has(keyOf(submodule))));
  }
}

function checkAlarm(alarm: Content<"alarmCrRequest">): void {
  const check = checker("AlarmCRBlockReq");
  check("AlarmCRType", alarm.alarmCrType === 1);
  check("LT", alarm.etherType === EtherType.profinet);
  check("AlarmCRProperties", !alarm.properties.overUdp);
  check("RTATimeoutFactor", within(alarm.timeoutFactor, 1, 100));
  check("RTARetries", within(alarm.retries, 3, 15));
  check("MaxAlarmDataLength", within(alarm.maxDataLength, 200, 1432));
}

export function readConnect(data: Buffer): ConnectRequest {
  const blocks = readBlocks(data);
  const [ar, ...extraArs] = blocksOf(blocks, "arRequest");
  if (!ar || extraArs.length > 0) throw new Refusal(fieldStatus(Service.connect, "ARBlockReq", "BlockType"));
  checkAr(ar);
  if (ar.properties.deviceAccess) return { ar };

  const iocrs = blocksOf(blocks, "iocrRequest");
  for (const iocr of iocrs) checkIocr(iocr, Boolean(ar.properties.advancedStartup));
  const typeOf = (block: Block): number => (block.kind === "unknown" ? block.type : blockType(block.kind));
  if (blocks.some((block) => typeOf(block) === REDUNDANCY_BLOCK)) refuse(CallFault.unknownBlocks, noRedundancy(ar));
  if (!blocks.map(typeOf).every((type) => BLOCK_NAMES.has(type) || IGNORED_BLOCKS.includes(type)))
    refuse(CallFault.unknownBlocks);
  const [input, output] = [Direction.input, Direction.output].map((direction) =>
    iocrs.find((iocr) => iocr.direction === direction),
  );
  if (!input || !output) refuse(CallFault.iocrMissing);
  if (iocrs.length > 2) refuse(CallFault.noResources);
  const [alarm, ...extraAlarms] = blocksOf(blocks, "alarmCrRequest");
  if (!alarm || extraAlarms.length > 0) refuse(CallFault.alarmCrCount);
  checkAlarm(alarm);

  const modules = blocksOf(blocks, "expectedSubmodules").flatMap((block) => block.modules);
  checkModules(modules);
  const submodules = expectedSubmodules(modules);
  for (const iocr of iocrs) checkPlaces(iocr, submodules);
  const [rpc] = blocksOf(blocks, "arRpcRequest");
  return { ar, input, output, alarm, submodules, rpcPort: rpc && (rpc.port || RPC_PORT) };
}

/** Whether the access point can keep the cycle. Without one, the engine's own limit holds. */
export function checkTiming({ input, output }: IoRequest, accessPoint: AccessPoint | undefined): void {
  const check = checker("IOCRBlockReq");
  const shortest = Math.max(accessPoint?.minIntervalTicks ?? 0, MIN_INTERVAL_TICKS) * TICK_MS;
  for (const iocr of [input, output]) {
    const detail = `a cycle of ${formatDuration(cycleOf(iocr))} is asked for, but the access point's shortest is ${formatDuration(shortest)}`;
    check("ReductionRatio", cycleOf(iocr) >= shortest, detail);
    check("SendClockFactor", !accessPoint || inRanges(accessPoint.sendClocks, iocr.sendClock));
  }
}

/** Only an access point that says so, or a device that adopts, does without status bytes. */
export function checkStatusBytes({ submodules }: IoRequest, accessPoint: AccessPoint | undefined): void {
  checker("ExpectedSubmoduleBlockReq")(
    "SubmoduleProperties",
    !accessPoint?.needsStatusBytes || !submodules.some(({ withoutStatus }) => withoutStatus),
    'the controller leaves out status bytes (DiscardIOXS), but the GSDML does not say IOXS_Required="false"',
  );
}

/** The submodules that have data, but no place for its consumer's status. */
export function lackingIocs({ input, output, submodules }: IoRequest): ExpectedSubmodule[] {
  const frames = [input, output].map((iocr) => ({ direction: iocr.direction, places: placesIn(iocr, submodules) }));
  return submodules.filter((submodule) =>
    frames.some(
      ({ direction, places }) =>
        lengthIn(submodule, opposite(direction)) && places.get(keyOf(submodule))!.iocs === undefined,
    ),
  );
}
