// The frames of each kind of flood. As a program, it lists the kinds, or writes one's frames behind their lengths:
//   flood-frames.js [KIND SOURCE_MAC DEVICE_MAC SOURCE_IP DEVICE_IP]
import { fileURLToPath } from "node:url";
import { encodeFrame } from "../../dist/base/wire/frame.js";
import { encodeRpc, Interface, NIL_UUID } from "../../dist/base/wire/rpc.js";

const udp = ({ sourceIp, destinationIp }, destinationPort, data) => ({
  protocol: "udp",
  udp: { sourceIp, sourcePort: 9, destinationIp, destinationPort, data },
});
const cyclic = (frameId, counter, length = 40) => ({
  tag: 0xc000,
  protocol: "cyclic",
  cyclic: { frameId, data: Buffer.alloc(length, 0xee), counter, dataStatus: 0x35, transferStatus: 0 },
});
const identifier = (text) => ({ subtype: 7, id: Buffer.from(text) });

const KINDS = {
  identify: (n) => ({
    destination: "01:0e:cf:00:00:00",
    protocol: "dcp",
    dcp: { frameId: 0xfefe, service: 5, type: 0, xid: n, delayFactor: n % 200, blocks: [{ kind: "all" }] },
  }),
  arp: (n, { source, destination, sourceIp, destinationIp }) => ({
    protocol: "arp",
    arp: {
      operation: 1,
      senderMac: source,
      senderIp: sourceIp,
      targetMac: destination,
      targetIp: destinationIp.replace(/\d+$/, n % 4),
    },
  }),
  lldp: (n) => ({
    destination: "01:80:c2:00:00:0e",
    protocol: "lldp",
    lldp: [
      { kind: "chassis", value: identifier(`s${n}`) },
      { kind: "port", value: identifier("port-001") },
      { kind: "timeToLive", value: n % 3 },
    ],
  }),
  // A new activity each time: half are Connects that get refused, and half are fragments that never end.
  rpc: (n, ends) => {
    const header = {
      type: 0,
      flags: { fragment: n % 2 },
      flags2: 0,
      object: NIL_UUID,
      interface: Interface.device,
      activity: NIL_UUID.slice(0, -8) + n.toString(16).padStart(8, "0"),
    };
    const numbers = {
      serverBoot: 0,
      interfaceVersion: 1,
      sequence: 0,
      operation: 0,
      interfaceHint: 0,
      activityHint: 0,
      fragment: 0,
      authentication: 0,
      serial: 0,
    };
    return udp(ends, 34964, encodeRpc({ ...header, ...numbers, body: Buffer.alloc(20) }));
  },
  snmp: (n, ends) =>
    udp(ends, 161, Buffer.from("301f02010104067075626c6963a51202010102010002017f3007300506012b0500", "hex")),
  "wrong-source": (n) => ({ source: "02:66:00:00:00:01", ...cyclic(0x8000, n * 128) }),
  "wrong-id": (n) => cyclic(0x8001 + n, 0),
  // The one kind that only the engine can refuse.
  "wrong-length": (n) => cyclic(0x8000, n * 128, 41),
};

export const FLOOD_KINDS = Object.keys(KINDS);

export function floodFrames(kind, ends) {
  const { source, destination } = ends;
  return Array.from({ length: 512 }, (_, n) => encodeFrame({ destination, source, ...KINDS[kind](n, ends) }));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [kind, source, destination, sourceIp, destinationIp] = process.argv.slice(2);
  if (!kind) console.log(FLOOD_KINDS.join(" "));
  for (const frame of kind ? floodFrames(kind, { source, destination, sourceIp, destinationIp }) : [])
    process.stdout.write(Buffer.concat([Buffer.of(frame.length >> 8, frame.length), frame]));
}
