// One line for each decoded frame.
import { formatPosition, type Position } from "../../base/model/address.js";
import { hex, listed, nameIn, quoted } from "../../base/support/text.js";
import { type AlarmFrame, AlarmPdu } from "../../base/wire/alarm.js";
import { type CyclicFrame, DataStatus } from "../../base/wire/cyclic.js";
import { type DcpBlock, type DcpMessage, DcpService, DcpType, describeDcpError } from "../../base/wire/dcp.js";
import { ArpOperation } from "../../base/wire/ip.js";
import { Index } from "../../base/wire/records.js";
import { Interface, PacketType, type RpcPacket } from "../../base/wire/rpc.js";
import { describeStatus } from "../../base/wire/status.js";
import { readingWords } from "../../profiles/drive/wire/words.js";
import { aliasOf, neighbourFrom } from "../../protocols/lldp/neighbour.js";
import type { Decoded } from "../../tools/analysis/decoder.js";
import { type Explained, flattened } from "../../tools/analysis/explain.js";
import type { SubmoduleData } from "../../tools/analysis/values.js";
import { mrpWords, otherWords, ptcpWords } from "./other-frame-words.js";
import { formatValues } from "./output.js";

const MAX_LISTED = 32;

function dcpBlockWords(block: DcpBlock): string | [] {
  if (block.kind === "name" || block.kind === "alias" || block.kind === "stationType")
    return `${block.kind} ${quoted(block.value)}`;
  if (block.kind === "ip") return `ip ${block.value.ip}/${block.value.netmask}`;
  if (block.kind === "deviceId") return `id ${hex(block.value.vendorId)}/${hex(block.value.deviceId)}`;
  if (block.kind === "response") return block.value.error === 0 ? "OK" : describeDcpError(block.value.error);
  return ["all", "signal", "factoryReset", "resetToFactory"].includes(block.kind) ? block.kind : [];
}

function dcpWords({ service, type, blocks = [] }: DcpMessage): string {
  const kind = type === DcpType.request ? "request" : type === DcpType.success ? "response" : "unsupported";
  return `DCP ${nameIn(DcpService, service) ?? service} ${kind}  ${blocks.flatMap(dcpBlockWords).join(", ")}`;
}

function blockWords(block: Explained): string {
  const name = block.kind === "unknown" ? `block ${hex(block.type)}` : block.kind;
  const said = [
    ...(block.diagnoses ?? []).map((diagnosis) => `${formatPosition(diagnosis)}: ${diagnosis.text}`),
    ...(block.error ? [`malformed: ${block.error}`] : []),
  ];
  return said.length > 0 ? `${name} (${said.join("; ")})` : name;
}

/** Of a record header, or of one record in a container. */
function recordWords(block: Explained, withContents: boolean): string {
  const { index, status, ...address } = block as Explained & Position & { index: number; status?: number };
  const inner = withContents ? flattened(block.contents ?? []) : [];
  const details = [
    ...new Set(inner.map((one) => ("index" in one ? recordWords(one, false) : blockWords(one)))),
    ...(typeof block.driveCall === "string" ? [block.driveCall] : []),
    ...(block.values ? [formatValues(block.values)] : []),
    ...(status ? [describeStatus(status)] : []),
    ...(block.error ? [`malformed: ${block.error}`] : []),
  ].filter(Boolean);
  const name = [hex(index), block.indexName, `of ${formatPosition(address)}`].filter(Boolean).join(" ");
  return details.length > 0 ? `${name} [${listed(details, MAX_LISTED)}]` : name;
}

function rpcWords({ rpc, call, lookup }: Decoded & { rpc: RpcPacket }): string {
  const type = nameIn(PacketType, rpc.type) ?? rpc.type;
  if (rpc.interface === Interface.endpointMapper) {
    const ports = lookup && "entries" in lookup ? lookup.entries.map(({ tower }) => `UDP ${tower.port}`) : [];
    return `RPC endpoint mapper ${type}  ${ports.join(", ")}`;
  }
  if (!call) return `RPC ${type}${rpc.flags.fragment ? ` fragment ${rpc.fragment}` : ""}`;
  const parts = call.blocks
    .filter(({ index }) => index !== Index.multipleWrite)
    .map((block) => ("index" in block ? recordWords(block, true) : blockWords(block)));
  return `RPC ${call.operation} ${type}  ${call.status === undefined ? "" : `${describeStatus(call.status)}  `}${parts.length > 0 ? listed([...new Set(parts)], MAX_LISTED) : ""}`;
}

function alarmWords({ pdu, data }: AlarmFrame, { notification, block }: Decoded): string {
  if (pdu.type === AlarmPdu.error && data.length >= 4) return `abort  ${describeStatus(data.readUInt32BE())}`;
  if (!notification)
    return block ? "alarm acknowledgement" : `alarm transport ${nameIn(AlarmPdu, pdu.type ?? 0) ?? pdu.type}`;
  const diagnoses = notification.diagnoses.map(({ text, appears }) => `${text} ${appears ? "appears" : "disappears"}`);
  return `alarm ${notification.type} in ${formatPosition(notification)}  ${diagnoses.join(", ")}`;
}

function submoduleWords(submodule: SubmoduleData, direction: Decoded["direction"]): string {
  const { data, values, drive, iops, iocs } = submodule;
  const content = values ? formatValues(values) : data?.toString("hex");
  return `[${[formatPosition(submodule), content, drive && `(${readingWords(drive, direction!)})`, iops && `IOPS ${iops}`, iocs && `IOCS ${iocs}`].filter(Boolean).join(" ")}]`;
}

function cyclicWords({ frameId, counter, dataStatus, data }: CyclicFrame, { direction, submodules }: Decoded): string {
  const status = `${dataStatus & DataStatus.run ? "run" : "stop"}${dataStatus & DataStatus.valid ? "" : ", invalid"}${dataStatus & DataStatus.noProblem ? "" : ", problem"}`;
  // Submodules without data are of interest only while something is wrong with them.
  const shown = submodules?.filter(({ data, iops, iocs }) => data ?? (iops === "bad" || iocs === "bad" || undefined));
  return `${direction ?? "cyclic"} ${hex(frameId)}  counter ${counter}  ${status}  ${shown ? shown.map((one) => submoduleWords(one, direction)).join(" ") : `${data.length} bytes`}`;
}

function wordsFor(frame: Decoded): string {
  switch (frame.protocol) {
    case "cyclic":
      return cyclicWords(frame.cyclic, frame);
    case "dcp":
      return dcpWords(frame.dcp);
    case "alarm":
      return alarmWords(frame.alarm, frame);
    case "lldp":
      return `LLDP ${aliasOf(neighbourFrom(frame.source, frame.lldp))}`;
    case "arp":
      return frame.arp.operation === ArpOperation.request
        ? `ARP who has ${frame.arp.targetIp}`
        : `ARP ${frame.arp.senderIp} is at ${frame.arp.senderMac}`;
    case "udp":
      return frame.rpc
        ? rpcWords({ ...frame, rpc: frame.rpc })
        : `UDP ${frame.udp.sourceIp}:${frame.udp.sourcePort} > ${frame.udp.destinationIp}:${frame.udp.destinationPort}`;
    case "ptcp":
      return ptcpWords(frame.ptcp);
    case "mrp":
      return mrpWords(frame.mrp);
    case "other":
      return `${otherWords(frame)}, ${frame.length} bytes`;
    case "malformed":
      return "frame";
  }
}

export function frameLine(frame: Decoded): string {
  const { number, timeMs, source = "?", destination = "?", error } = frame;
  return `${String(number).padStart(6)} ${(timeMs / 1000).toFixed(6).padStart(11)}  ${source} > ${destination}  ${wordsFor(frame)}${error ? ` (malformed: ${error})` : ""}`.trimEnd();
}
