// The variables of MIB-II's system and interfaces groups, and of the LLDP MIB with its two extensions.
import type { Link } from "../../base/platform/host.js";
import type { LldpTlv } from "../../base/wire/lldp.js";
import { encode, mac, u16, valueOf } from "../../base/wire/schema.js";
import { SnmpType, type Variable } from "./agent.js";

export const SYSTEM_TEXTS = {
  contact: "1.3.6.1.2.1.1.4.0",
  name: "1.3.6.1.2.1.1.5.0",
  location: "1.3.6.1.2.1.1.6.0",
} as const;

const LLDP = "1.0.8802.1.1.2.1";
const PNO_ENTERPRISE = "1.3.6.1.4.1.24686";
/** Layers 2, 3, 4 and 7. */
const SERVICES = 78;
const ETHERNET_TYPE = 6;

type Cell = Omit<Variable, "oid">;

const integer = (value: number): Cell => ({ type: SnmpType.integer, value });
const gauge = (value: number): Cell => ({ type: SnmpType.gauge, value: Math.min(value, 2 ** 32 - 1) });
const counter = (value: number): Cell => ({ type: SnmpType.counter, value: value % 2 ** 32 });
const ticks = (ms: number): Cell => ({ type: SnmpType.ticks, value: Math.floor(ms / 10) % 2 ** 32 });
const oid = (value: string): Cell => ({ type: SnmpType.oid, value });
const truth = (value: unknown): Cell => integer(value ? 1 : 2);
const octets = (value: string | Buffer = ""): Cell => ({
  type: SnmpType.octets,
  value: (typeof value === "string" ? Buffer.from(value, "latin1") : value).subarray(0, 255),
});

/** Cells in the columns from `firstColumn` on, all with one index. */
function row(entry: string, index: string | number, firstColumn: number, cells: Cell[]): Variable[] {
  return cells.map((cell, offset) => ({ oid: `${entry}.${firstColumn + offset}.${index}`, ...cell }));
}

export function systemGroup(
  description: string,
  uptimeMs: number,
  texts: Record<keyof typeof SYSTEM_TEXTS, string>,
): Variable[] {
  const { contact, name, location } = texts;
  const cells = [
    octets(description),
    oid(PNO_ENTERPRISE),
    ticks(uptimeMs),
    octets(contact),
    octets(name),
    octets(location),
    integer(SERVICES),
  ];
  return row("1.3.6.1.2.1.1", 0, 1, cells);
}

export function interfacesGroup(interfaces: readonly { index: number; description: string; link: Link }[]): Variable[] {
  const rows = interfaces.flatMap(({ index, description, link }) => {
    const { up, speed = 100 } = link.state;
    const count = link.counters();
    return row("1.3.6.1.2.1.2.2.1", index, 1, [
      ...[integer(index), octets(description), integer(ETHERNET_TYPE), integer(1500), gauge(up ? speed * 1e6 : 0)],
      ...[octets(encode(mac, link.mac)), integer(1), truth(up), ticks(0)],
      // Linux does not count unicast and other frames apart.
      ...[count.inOctets, count.inFrames, 0, count.inDiscards, count.inErrors, 0].map(counter),
      ...[count.outOctets, count.outFrames, 0, count.outDiscards, count.outErrors].map(counter),
      ...[gauge(0), oid("0.0")],
    ]);
  });
  return [...row("1.3.6.1.2.1.2", 0, 1, [integer(interfaces.length)]), ...rows];
}

/** What one end of a cable says about itself. */
export interface LldpEnd {
  tlvs: readonly LldpTlv[];
  station: string;
}

function identifier(tlvs: readonly LldpTlv[], kind: "chassis" | "port"): Cell[] {
  const { subtype, id } = valueOf(tlvs, kind)!;
  return [integer(subtype), octets(id)];
}

function management(tlvs: readonly LldpTlv[]): { index: string; length: number; cells: Cell[] } | undefined {
  const found = valueOf(tlvs, "managementAddress");
  if (!found || found.address.bytes.length > 31) return undefined;
  const { address, interfaceSubtype, interfaceNumber } = found;
  const index = [address.family, address.bytes.length, ...address.bytes].join(".");
  return {
    index,
    length: address.bytes.length + 1,
    cells: [integer(interfaceSubtype), integer(interfaceNumber | 0), oid("0.0")],
  };
}

/** The PNO's and 802.3's tables, which have the same columns for the local (2) and the remote (3) end. */
function extensions(side: 2 | 3, index: string | number, { tlvs, station }: LldpEnd): Variable[] {
  const delay = valueOf(tlvs, "delay");
  const status = valueOf(tlvs, "portStatus");
  const phy = valueOf(tlvs, "macPhy") ?? { autoNegotiation: 0, advertised: 0, mauType: 0 };
  const delays = [delay?.cable, delay?.txLocal, delay?.rxLocal].map((value) => gauge(value ?? 0));
  return [
    ...row(`${LLDP}.5.3791.1.${side}.1.1`, index, 1, [
      ...delays,
      integer(status?.rtClass2 ?? 0),
      integer((status?.rtClass3 ?? 0) & 7),
      octets(station),
    ]),
    ...row(`${LLDP}.5.4623.1.${side}.1.1`, index, 1, [
      truth(phy.autoNegotiation & 1),
      truth(phy.autoNegotiation & 2),
      octets(encode(u16, phy.advertised)),
      integer(phy.mauType),
    ]),
  ];
}

function remoteRows(port: number, remote: LldpEnd): Variable[] {
  // The time mark, the local port, and the number of its neighbour.
  const index = `0.${port}.1`;
  const { tlvs } = remote;
  const texts = (["portDescription", "systemName", "systemDescription"] as const).map((kind) =>
    octets(valueOf(tlvs, kind)),
  );
  const address = management(tlvs);
  return [
    ...row(`${LLDP}.4.1.1`, index, 4, [...identifier(tlvs, "chassis"), ...identifier(tlvs, "port"), ...texts]),
    ...(address ? row(`${LLDP}.4.2.1`, `${index}.${address.index}`, 3, address.cells) : []),
    ...extensions(3, index, remote),
  ];
}

export function lldpGroups(ports: readonly { local: LldpEnd; remote: LldpEnd | undefined }[]): Variable[] {
  const { tlvs } = ports[0]!.local;
  const address = management(tlvs)!;
  const everyPort = Buffer.alloc(Math.ceil(ports.length / 8), 0xff);
  everyPort[everyPort.length - 1]! <<= -ports.length & 7;
  return [
    ...row(`${LLDP}.1.7.1`, address.index, 1, [octets(everyPort)]),
    ...row(`${LLDP}.3`, 0, 1, [
      ...identifier(tlvs, "chassis"),
      octets(valueOf(tlvs, "systemName")),
      octets(valueOf(tlvs, "systemDescription")),
    ]),
    ...row(`${LLDP}.3.8.1`, address.index, 3, [integer(address.length), ...address.cells]),
    ...ports.flatMap(({ local, remote }, at) => [
      ...row(`${LLDP}.3.7.1`, at + 1, 2, [
        ...identifier(local.tlvs, "port"),
        octets(valueOf(local.tlvs, "portDescription")),
      ]),
      ...extensions(2, at + 1, local),
      ...(remote ? remoteRows(at + 1, remote) : []),
    ]),
  ];
}
