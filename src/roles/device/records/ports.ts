// The records that show the state of the interface and its ports.
import { addressOf, isSystemSubslot, portNumberOf } from "../../../base/model/address.js";
import type { Link } from "../../../base/platform/host.js";
import { type Block, encodeBlocks } from "../../../base/wire/blocks.js";
import { COPPER, PortLink, PortPassage } from "../../../base/wire/blocks/ports.js";
import { Index } from "../../../base/wire/records.js";
import { mauTypeOf } from "../../../protocols/lldp/agent.js";
import { portName } from "../../../protocols/lldp/neighbour.js";
import type { Submodule } from "../submodule.js";
import type { DeviceParts, RecordDefinition, RecordTable } from "./access.js";
import { ringPortReal, ringReal } from "./ring.js";
import { allSettingsOf, isInterface, isPort, only } from "./settings.js";

function portReal({ ports }: DeviceParts, submodule: Submodule): Block {
  const agent = ports.agentOf(submodule);
  const state = agent?.port.link.state;
  const peers = agent?.neighbour ? [{ ...agent.neighbour, lineDelay: 0 }] : [];
  const ring = state?.up ? ports.ring.member.status : undefined;
  const passage = ring && PortPassage[ring.blockedPort === agent?.number ? "blocking" : "forwarding"];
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
    linkState: { link: state?.up ? PortLink.up : PortLink.down, port: passage },
    mediaType: COPPER,
  };
}

function interfaceReal({ station, context }: DeviceParts): Block {
  return { kind: "interfaceReal", name: station.name, mac: context.port.mac, ...station.ipSettings };
}

function statistics({ ports, context }: DeviceParts, submodule: Submodule): Block {
  const link: Link | undefined = isPort(submodule) ? ports.agentOf(submodule)?.port.link : context.port.link;
  const counters = link?.counters();
  const names = ["inOctets", "outOctets", "inDiscards", "outDiscards", "inErrors", "outErrors"] as const;
  const values = Object.fromEntries(names.map((name) => [name, (counters?.[name] ?? 0) % 2 ** 32]));
  return { kind: "portStatistics", ...(values as Record<(typeof names)[number], number>) };
}

/** One block for each system submodule that has something to say. */
function forAll(content: (device: DeviceParts, submodule: Submodule) => Buffer[]): RecordDefinition {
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
  [
    Index.allPortsReal,
    forAll((device, submodule) => [
      encodeBlocks(
        isPort(submodule) ? portReal(device, submodule) : interfaceReal(device),
        statistics(device, submodule),
      ),
      ...(device.ports.ring.member.status ? [isPort(submodule) ? ringPortReal(device) : ringReal(device)] : []),
    ]),
  ],
  [Index.allPortsExpected, forAll(allSettingsOf)],
];
