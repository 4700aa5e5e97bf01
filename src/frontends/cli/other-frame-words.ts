// Words for the frames with which a network looks after itself.
import { hex, nameIn } from "../../base/support/text.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { IpProtocol } from "../../base/wire/ip.js";
import type { MrpMessage } from "../../base/wire/mrp.js";
import type { PtcpMessage } from "../../base/wire/observed/ptcp.js";
import { valueOf } from "../../base/wire/schema.js";
import type { Decoded } from "../../tools/analysis/decoder.js";

const NAMES: Record<number, string> = { [EtherType.ipv6]: "IPv6", 0x88f7: "PTP", 0x8809: "link aggregation" };
const MAX_LENGTH_FIELD = 1500;
const STP_HEADER = "424203";

const spaced = (name: string): string => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

export function ptcpWords({ type, sequence, delayNs, tlvs }: PtcpMessage): string {
  const [master, port] = [valueOf(tlvs, "subdomain")?.master, valueOf(tlvs, "delayParameter")?.portMac];
  const parts = [
    `sequence ${sequence}`,
    delayNs && `delay ${delayNs} ns`,
    master && `master ${master}`,
    port && `port ${port}`,
  ];
  return `PTCP ${spaced(type)}  ${parts.filter(Boolean).join(", ")}`;
}

export function mrpWords({ tlvs }: MrpMessage): string {
  const parts = tlvs.flatMap(({ kind, value }) => {
    if (kind === "common") return `sequence ${value.sequence}`;
    const { station, closed, transitions, intervalMs } = Object(value) as Record<string, number | string | undefined>;
    const ring = closed === undefined ? [] : [`ring ${closed ? "closed" : "open"}`, `${transitions} transitions`];
    return [
      `${spaced(kind)}${station ? ` from ${station}` : ""}`,
      ...ring,
      ...(intervalMs ? [`${intervalMs} ms`] : []),
    ];
  });
  return `MRP ${parts.join(", ")}`;
}

export function otherWords({ etherType, payload, ip, frameId, rtFragment }: Decoded & { protocol: "other" }): string {
  if (rtFragment) return `IRT fragment ${rtFragment.status.number}${rtFragment.status.more ? "" : ", the last"}`;
  if (frameId !== undefined) return `PROFINET frame ID ${hex(frameId)}`;
  if (ip) {
    const protocol = nameIn(IpProtocol, ip.protocol)?.toUpperCase() ?? `IP protocol ${ip.protocol}`;
    const part = ip.fragment ? `, IP fragment at ${ip.fragment.offset} of datagram ${hex(ip.fragment.id)}` : "";
    return `${protocol} ${ip.sourceIp} > ${ip.destinationIp}${part}`;
  }
  if (etherType <= MAX_LENGTH_FIELD) return payload.toString("hex", 0, 3) === STP_HEADER ? "STP" : "IEEE 802.3";
  return NAMES[etherType] ?? `EtherType ${hex(etherType)}`;
}
