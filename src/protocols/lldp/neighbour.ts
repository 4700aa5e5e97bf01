import { ChassisSubtype, type LldpTlv, PortSubtype } from "../../base/wire/lldp.js";
import { decodeExactly, ipv4, mac, valueOf } from "../../base/wire/schema.js";

/** What is plugged into a port. Its texts come from the network, and may hold any characters. */
export interface Neighbour {
  /** Its station name, or its MAC address while it has none. */
  station: string;
  /** Such as `port-001`. */
  port: string;
  mac: string;
  ip: string | undefined;
}

export interface NeighbourDetails extends Neighbour {
  tlvs: readonly LldpTlv[];
  /** The UUID of the ring that its port belongs to. */
  ringDomain: string | undefined;
}

export function portName(number: number): string {
  return `port-${String(number).padStart(3, "0")}`;
}

/** The name under which DCP finds whatever is plugged into this neighbour's port. */
export function aliasOf({ station, port }: Pick<Neighbour, "station" | "port">): string {
  return `${port}.${station}`;
}

/** How PROFINET writes a MAC address that stands in for a name. */
export function macAsName(address: string): string {
  return address.toUpperCase().replaceAll(":", "-");
}

function idText({ subtype, id }: { subtype: number; id: Buffer }, macSubtype: number): string {
  const address = subtype === macSubtype ? decodeExactly(mac, id) : undefined;
  return address ? macAsName(address.value) : id.toString("latin1", 0, 255);
}

/** Since V2.3 the port ID is `port-001.name`, and the chassis ID is a description. Before, the chassis ID was the name. */
export function splitIds(chassisId: string, portId: string): Pick<Neighbour, "station" | "port"> {
  const [, port, station] = /^(port-\d{3}(?:-\d{5})?)\.(.+)$/s.exec(portId) ?? [];
  return port && station ? { station, port } : { station: chassisId, port: portId };
}

export function neighbourFrom(source: string, tlvs: readonly LldpTlv[]): NeighbourDetails {
  const management = tlvs.flatMap((tlv) =>
    tlv.kind === "managementAddress" && tlv.value.address.family === 1 ? [tlv.value] : [],
  );
  return {
    ...splitIds(idText(valueOf(tlvs, "chassis")!, ChassisSubtype.mac), idText(valueOf(tlvs, "port")!, PortSubtype.mac)),
    mac: source,
    ip: management[0] && decodeExactly(ipv4, management[0].address.bytes)?.value,
    tlvs,
    ringDomain: valueOf(tlvs, "mrpStatus")?.domain,
  };
}
