// Floods a device with one kind of frame for a bounded time: flood.js INTERFACE DEVICE_MAC KIND SECONDS
import { LinuxLink } from "../../dist/base/platform/linux/link.js";
import { encodeFrame } from "../../dist/base/wire/frame.js";
import { encodeRpc, Interface, NIL_UUID } from "../../dist/base/wire/rpc.js";

const FAST_ETHERNET_FRAMES = 148_800;
const [name, destination, kind, seconds] = process.argv.slice(2);
const link = new LinuxLink(name);
const udp = (destinationPort, data) => ({
  protocol: "udp",
  udp: { sourceIp: "192.168.7.1", sourcePort: 9, destinationIp: "192.168.7.2", destinationPort, data },
});
const cyclic = (frameId, counter) => ({
  tag: 0xc000,
  protocol: "cyclic",
  cyclic: { frameId, data: Buffer.alloc(40, 0xee), counter, dataStatus: 0x35, transferStatus: 0 },
});
const identifier = (text) => ({ subtype: 7, id: Buffer.from(text) });

const KINDS = {
  identify: (n) => ({
    destination: "01:0e:cf:00:00:00",
    protocol: "dcp",
    dcp: { frameId: 0xfefe, service: 5, type: 0, xid: n, delayFactor: n % 200, blocks: [{ kind: "all" }] },
  }),
  arp: (n) => ({
    protocol: "arp",
    arp: {
      operation: 1,
      senderMac: link.mac,
      senderIp: "192.168.7.1",
      targetMac: destination,
      targetIp: `192.168.7.${n % 4}`,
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
  rpc: (n) => {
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
    return udp(34964, encodeRpc({ ...header, ...numbers, body: Buffer.alloc(20) }));
  },
  snmp: () => udp(161, Buffer.from("301f02010104067075626c6963a51202010102010002017f3007300506012b0500", "hex")),
  "wrong-source": (n) => ({ source: "02:66:00:00:00:01", ...cyclic(0x8000, n * 128) }),
  "wrong-id": (n) => cyclic(0x8001 + n, 0),
};

const frames = Array.from({ length: 512 }, (_, n) => encodeFrame({ destination, source: link.mac, ...KINDS[kind](n) }));
const start = performance.now();
let sent = 0;
for (let elapsed = 0; elapsed < Math.min(Number(seconds), 60); elapsed = (performance.now() - start) / 1000) {
  for (let burst = 0; burst < 64 && sent < elapsed * FAST_ETHERNET_FRAMES; burst++)
    link.send(frames[sent++ % frames.length]);
}
console.log(Math.round(sent / Number(seconds)));
link.close();
