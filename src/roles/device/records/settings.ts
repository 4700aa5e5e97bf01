// The records that configure the interface and its ports. Controllers write many of them only to say "off", so each
// is judged by what it asks for, and kept as it was written.
import { formatPosition, isSystemSubslot, portNumberOf } from "../../../base/model/address.js";
import { hex } from "../../../base/support/text.js";
import { type Block, type BlockKind, blocksOf, blockType, decodeBlocks } from "../../../base/wire/blocks.js";
import { PortLink } from "../../../base/wire/blocks/ports.js";
import { Index } from "../../../base/wire/records.js";
import { NIL_UUID } from "../../../base/wire/rpc.js";
import { unlessMalformed } from "../../../base/wire/schema.js";
import { helloFault } from "../fast-start-up.js";
import type { Submodule } from "../submodule.js";
import {
  type DeviceParts,
  onlyBlock,
  type RecordAccess,
  type RecordDefinition,
  RecordError,
  type RecordTable,
} from "./access.js";
import { lackedLinkState, lackedSpeed } from "./port-adjustment.js";
import { lackedRing, lackedRole, ringPortReal, ringReal } from "./ring.js";

const MAX_RECORD_BYTES = 1024;

export const isPort = ({ subslot }: Submodule): boolean => portNumberOf(subslot) !== undefined;
export const isInterface = (submodule: Submodule): boolean => isSystemSubslot(submodule.subslot) && !isPort(submodule);

export function only(suits: (submodule: Submodule) => boolean, { covered }: RecordAccess): Submodule {
  if (!suits(covered[0]!)) throw new RecordError("index");
  return covered[0]!;
}

interface Setting {
  of: (submodule: Submodule) => boolean;
  /** The record's own block, and then its other versions and all that may be inside. */
  kinds: BlockKind[];
}

const SETTINGS = new Map<number, Setting>([
  [Index.sync, { of: isInterface, kinds: ["sync"] }],
  [Index.mrpCheck, { of: isInterface, kinds: ["mrpCheck", "mrpCheckInstances", "mrpInstanceCheck"] }],
  [Index.mrpAdjust, { of: isInterface, kinds: ["mrpAdjust", "mrpAdjustInstances", "mrpInstanceAdjust"] }],
  [Index.droppedFramesCheck, { of: ({ subslot }) => isSystemSubslot(subslot), kinds: ["droppedFramesCheck"] }],
  [Index.interfaceAdjust, { of: isInterface, kinds: ["interfaceAdjust"] }],
  [Index.interfaceFastStartUp, { of: isInterface, kinds: ["interfaceFastStartUp", "fastHello", "fastParameters"] }],
  [
    Index.portCheck,
    {
      of: isPort,
      kinds: [
        "portCheck",
        "checkPeers",
        "checkMauType",
        "checkMauExtension",
        "checkLinkState",
        // Controllers send these three along with any partner port. There is nothing here for them to check.
        "checkLineDelay",
        "checkSyncDifference",
        "checkMauDifference",
      ],
    },
  ],
  [
    Index.portAdjust,
    {
      of: isPort,
      kinds: [
        "portAdjust",
        "peerBoundary",
        "dcpBoundary",
        "syncBoundary",
        "syncBoundaries",
        "multicastBoundary",
        "adjustMauType",
        "adjustMauExtension",
        "adjustLinkState",
        "adjustPreamble",
      ],
    },
  ],
  [Index.mrpPortAdjust, { of: isPort, kinds: ["mrpPortAdjust", "mrpPortInstanceAdjust"] }],
  [Index.fibreCheck, { of: isPort, kinds: ["fibreCheck"] }],
  [Index.fibreAdjust, { of: isPort, kinds: ["fibreAdjust"] }],
]);

const WRAPPERS: readonly Block["kind"][] = [
  "portCheck",
  "portAdjust",
  "mrpCheckInstances",
  "mrpAdjustInstances",
  "interfaceFastStartUp",
];

/** A record's block, followed by those that it wraps. Undefined where they cannot be read. */
function partsOf(data: Buffer): Block[] | undefined {
  return unlessMalformed(() => {
    const [outer, ...more] = decodeBlocks(data);
    if (!outer || more.length > 0 || (outer.kind !== "unknown" && outer.trailing)) return undefined;
    return [outer, ...(WRAPPERS.includes(outer.kind) && "blocks" in outer ? decodeBlocks(outer.blocks) : [])];
  });
}

const typeOf = (block: Block): number => (block.kind === "unknown" ? block.type : blockType(block.kind));

/** The first MRP instance that the interface has been given. */
function ringOf(device: DeviceParts): { domain: string; name: string } | undefined {
  const networkInterface = device.rack.all.find(isInterface);
  const parts = (networkInterface && partsOf(settingOf(device, networkInterface, Index.mrpAdjust))) ?? [];
  return [...blocksOf(parts, "mrpAdjust"), ...blocksOf(parts, "mrpInstanceAdjust")][0];
}

/** What a block turns on, if the device does not do it. */
function lackedBy(device: DeviceParts, submodule: Submodule, block: Block): string | false {
  // With one port nothing is forwarded, so every boundary holds.
  const forwards = device.ports.agents.length > 1;
  switch (block.kind) {
    case "mrpAdjust":
    case "mrpInstanceAdjust":
      return lackedRole(device, block);
    case "mrpCheck":
    case "mrpInstanceCheck":
      return block.checks !== 0 && lackedRing(device, "the diagnosis of media redundancy");
    case "mrpPortAdjust":
    case "mrpPortInstanceAdjust":
      // Where the interface has been told to stay out of the ring, a port's domain means nothing.
      return block.domain !== NIL_UUID && !ringOf(device) && lackedRing(device, "a ring port");
    case "sync":
      return Boolean(block.properties.role) && "clock synchronisation (PTCP)";
    case "droppedFramesCheck":
      return block.limits.some(({ enabled }) => enabled) && "the diagnosis of dropped frames";
    case "fibreCheck":
      return block.limits.some(({ enabled }) => enabled) && "the diagnosis of an optical fibre";
    case "fibreAdjust":
      return block.fibreType + block.cableType !== 0 && "an optical fibre";
    case "checkMauExtension":
    case "adjustMauExtension":
      return block.extension !== 0 && "a special medium";
    case "adjustMauType":
      return block.mauType !== 0 && lackedSpeed(device, submodule, block.mauType);
    case "adjustLinkState":
      return block.linkState.link !== PortLink.up && lackedLinkState(device, submodule, block.linkState.link);
    case "adjustPreamble":
      return block.short !== 0 && "a short preamble";
    case "syncBoundary":
      return forwards && block.boundary !== 0 && "the end of a sync domain";
    case "syncBoundaries":
      return forwards && block.ingress + block.egress !== 0 && "the end of a sync domain";
    case "multicastBoundary":
      return forwards && block.boundary !== 0 && "a multicast boundary";
    default:
      return false;
  }
}

function firstLack(
  device: DeviceParts,
  submodule: Submodule,
  { kinds }: Setting,
  parts: readonly Block[],
): string | undefined {
  return parts
    .map((part) =>
      part.kind !== "unknown" && kinds.includes(part.kind)
        ? lackedBy(device, submodule, part)
        : `block ${hex(typeOf(part))}`,
    )
    .find((lack) => lack !== false);
}

/** What is stored, unless it was taken while adopting and would be refused now. */
function settingOf(device: DeviceParts, submodule: Submodule, index: number): Buffer {
  const written = device.ports.record(submodule, index);
  // A saved configuration may have it among the submodule's own records.
  const data = written.length > 0 ? written : (submodule.records.get(index) ?? written);
  return device.adopt || !firstLack(device, submodule, SETTINGS.get(index)!, partsOf(data) ?? [])
    ? data
    : Buffer.alloc(0);
}

export function allSettingsOf(device: DeviceParts, submodule: Submodule): Buffer[] {
  return [...SETTINGS].filter(([, { of }]) => of(submodule)).map(([index]) => settingOf(device, submodule, index));
}

function settingRecord(setting: Setting): RecordDefinition {
  return {
    read: (access) => settingOf(access.device, only(setting.of, access), access.index),
    write(access, data) {
      const { device, index } = access;
      const submodule = only(setting.of, access);
      const parts = data.length <= MAX_RECORD_BYTES ? partsOf(data) : undefined;
      if (!parts) throw new RecordError("length");
      if (typeOf(parts[0]!) !== blockType(setting.kinds[0]!)) throw new RecordError("parameter");
      const fault = helloFault(parts);
      if (fault) throw new RecordError("range", { message: fault });
      const lack = firstLack(device, submodule, setting, parts);
      const words = `asks for ${lack}, which this device does not do`;
      if (lack && !device.adopt) throw new RecordError("notSupported", { message: `it ${words}` });
      if (lack)
        device.context.log.warn({}, `record ${hex(index)} of ${formatPosition(submodule)} ${words}. It is only stored`);
      device.ports.write(submodule, index, data);
    },
  };
}

export const settingRecords: RecordTable = [
  ...[...SETTINGS].map(([index, setting]): RecordTable[number] => [index, settingRecord(setting)]),
  [Index.mrpReal, { read: (access) => (only(isInterface, access), ringReal(access.device, ringOf(access.device))) }],
  [Index.mrpPortReal, { read: (access) => (only(isPort, access), ringPortReal(access.device)) }],
  [
    Index.connectionFastStartUp,
    {
      read: ({ relation }) => relation!.fastStartUp,
      // It allows a device to skip parameters that it has had before. Applying them anyway is always right.
      write({ relation }, data) {
        if (!relation) throw new RecordError("denied");
        if (data.length > MAX_RECORD_BYTES) throw new RecordError("length");
        onlyBlock(data, "connectionFastStartUp");
        relation.fastStartUp = Buffer.from(data);
      },
    },
  ],
];
