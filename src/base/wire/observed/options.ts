// The TLVs of LLDP and the blocks of DCP that a station of ours passes over.
import { bits, ipv4, mac, rest, sized, struct, text, times, u16, u32, u8, uuid } from "../schema.js";
import { leniently } from "./reading.js";

/** The top bit says whether the rest is valid. */
const period = bits(u32, { valueNs: 0x7fffffff, valid: 0x80000000 });

export const readLldpExtra = leniently({
  alias: [0x000ecf03, text],
  ptcpStatus: [
    0x000ecf06,
    struct({ master: mac, subdomain: uuid, irData: uuid, period, red: period, orange: period, green: period }),
  ],
  mauExtension: [0x000ecf07, u16],
  mrpInterconnection: [0x000ecf08, struct({ id: u16, role: u16, position: u16 })],
  power: [0x00120f02, struct({ support: u8, pairs: u8, powerClass: u8 })],
  aggregation: [0x00120f03, struct({ status: u8, port: u32 })],
  maxFrameSize: [0x00120f04, u16],
  portVlan: [0x0080c201, u16],
  vlanName: [0x0080c203, struct({ vlan: u16, name: sized(u8, text) })],
});

export const readDcpExtra = leniently({
  fullIp: [0x0103, struct({ ip: ipv4, netmask: ipv4, gateway: ipv4, dns: times(4, ipv4) })],
  oemDeviceId: [0x0208, struct({ vendorId: u16, deviceId: u16 })],
  standardGateway: [0x0209, u16],
  rsiProperties: [0x020a, u16],
  dhcpClientId: [0x033d, struct({ code: u8, identifier: sized(u8, rest) })],
});
