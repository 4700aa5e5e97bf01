// The records of the interface and its ports.
import { mauTypeOf } from "../../lldp/agent.js";
import { portName } from "../../lldp/neighbour.js";
import { addressOf, isSystemSubslot, portNumberOf } from "../../model/address.js";
import type { Link } from "../../platform/host.js";
import { type Block, type BlockKind, decodeBlocks, encodeBlocks } from "../../wire/blocks.js";
import { COPPER, PortLink } from "../../wire/blocks/ports.js";
import { Index } from "../../wire/records.js";
import { unlessMalformed } from "../../wire/schema.js";
import type { Submodule } from "../submodule.js";
import {
  type DeviceView,
  onlyBlock,
  type RecordAccess,
  type RecordDefinition,
  RecordError,
  type RecordTable,
} from "./access.js";

const MAX_RECORD_BYTES = 1024;
/** Checks of line delay, synchronisation and the peer's MAU type. Controllers send them unasked, with nothing to check. */
const IDLE_CHECKS = [0x020b, 0x021e, 0x021f];

const isPort = ({ subslot }: Submodule): boolean => portNumberOf(subslot) !== undefined;
const isInterface = (submodule: Submodule): boolean => isSystemSubslot(submodule.subslot) && !isPort(submodule);

function only(suits: (submodule: Submodule) => boolean, { covered }: RecordAccess): Submodule {
  if (!suits(covered[0]!)) throw new RecordError("index");
  return covered[0]!;
}

function portReal({ ports }: DeviceView, submodule: Submodule): Block {
  const agent = ports.agentOf(submodule);
  const state = agent?.port.link.state;
  const peers = agent?.neighbour ? [{ ...agent.neighbour, lineDelay: 0 }] : [];
  return {
    kind: "portReal",
    slot: submodule.slot,
    subslot: submodule.subslot,
    name: portName(portNumberOf(submodule.subslot)!),
    peerCount: peers.length,
    peers,
    mauType: state ? mauTypeOf(state) : 0,
    domainBoundary: 0,
    multicastBoundary: 0,
    linkState: { link: state?.up ? PortLink.up : PortLink.down },
    mediaType: COPPER,
  };
}

function interfaceReal({ station, context }: DeviceView): Block {
  return { kind: "interfaceReal", name: station.name, mac: context.port.mac, ...station.ipSettings };
}

function statistics({ ports, context }: DeviceView, submodule: Submodule): Block {
  const link: Link | undefined = isPort(submodule) ? ports.agentOf(submodule)?.port.link : context.port.link;
  const counters = link?.counters();
  const names = ["inOctets", "outOctets", "inDiscards", "outDiscards", "inErrors", "outErrors"] as const;
  const values = Object.fromEntries(names.map((name) => [name, (counters?.[name] ?? 0) % 2 ** 32]));
  return { kind: "portStatistics", ...(values as Record<(typeof names)[number], number>) };
}

/** A record that is kept as it was written. Whatever it asks for must be something that we do. */
function setting(
  kind: "interfaceAdjust" | "portCheck" | "portAdjust",
  understood: BlockKind[],
  ignored: number[] = [],
): RecordDefinition {
  const suits = kind === "interfaceAdjust" ? isInterface : isPort;
  return {
    read: (access) => access.device.ports.record(only(suits, access), access.index),
    write(access, data) {
      const submodule = only(suits, access);
      const block = onlyBlock(data, kind);
      const parts = "blocks" in block ? unlessMalformed(() => decodeBlocks(block.blocks)) : [];
      if (!parts || data.length > MAX_RECORD_BYTES) throw new RecordError("length");
      const supported = (part: Block): boolean =>
        part.kind === "unknown" ? ignored.includes(part.type) : understood.includes(part.kind);
      if (!access.device.adopt && !parts.every(supported)) throw new RecordError("notSupported");
      access.device.ports.write(submodule, access.index, data);
    },
  };
}

/** One block for each system submodule that has something to say. */
function forAll(content: (device: DeviceView, submodule: Submodule) => Buffer[]): RecordDefinition {
  return {
    read: ({ device, covered }) =>
      encodeBlocks(
        ...covered
          .filter(({ subslot }) => isSystemSubslot(subslot))
          .map((submodule) => ({
            kind: "multiple" as const,
            ...addressOf(submodule),
            blocks: Buffer.concat(content(device, submodule)),
          }))
          .filter(({ blocks }) => blocks.length > 0),
      ),
  };
}

export const portRecords: RecordTable = [
  [Index.portReal, { read: (access) => encodeBlocks(portReal(access.device, only(isPort, access))) }],
  [Index.interfaceReal, { read: (access) => (only(isInterface, access), encodeBlocks(interfaceReal(access.device))) }],
  [
    Index.portStatistics,
    {
      read: (access) =>
        encodeBlocks(
          statistics(
            access.device,
            only(({ subslot }) => isSystemSubslot(subslot), access),
          ),
        ),
    },
  ],
  [Index.interfaceAdjust, setting("interfaceAdjust", [])],
  [Index.portCheck, setting("portCheck", ["checkPeers", "checkMauType", "checkLinkState"], IDLE_CHECKS)],
  [Index.portAdjust, setting("portAdjust", ["peerBoundary", "dcpBoundary"])],
  [
    Index.allPortsReal,
    forAll((device, submodule) => [
      encodeBlocks(
        isPort(submodule) ? portReal(device, submodule) : interfaceReal(device),
        statistics(device, submodule),
      ),
    ]),
  ],
  [
    Index.allPortsExpected,
    forAll(({ ports }, submodule) =>
      [Index.interfaceAdjust, Index.portCheck, Index.portAdjust].map((index) => ports.record(submodule, index)),
    ),
  ],
];
