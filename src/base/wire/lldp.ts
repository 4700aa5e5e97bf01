// IEEE 802.1AB, with the TLVs that PROFINET adds.
import { MalformedError } from "./cursor.js";
import { type Codec, mac, rest, sized, struct, text, u16, u32, u8, uuid, type Variant, variants } from "./schema.js";

export const LLDP_MAC = "01:80:c2:00:00:0e";

export const ChassisSubtype = { mac: 4, local: 7 } as const;
export const PortSubtype = { mac: 3, local: 7 } as const;

const ORGANISATION = 127;
const identifier = struct({ subtype: u8, id: rest });

/** A selector is the TLV type or, for an organisation's TLV, its OUI and subtype. Those are all above 127. */
const table = {
  chassis: [1, identifier],
  port: [2, identifier],
  timeToLive: [3, u16],
  portDescription: [4, text],
  systemName: [5, text],
  systemDescription: [6, text],
  capabilities: [7, struct({ supported: u16, enabled: u16 })],
  managementAddress: [
    8,
    struct({
      address: sized(u8, struct({ family: u8, bytes: rest })),
      interfaceSubtype: u8,
      interfaceNumber: u32,
      oid: sized(u8, rest),
    }),
  ],
  delay: [0x000ecf01, struct({ rxLocal: u32, rxRemote: u32, txLocal: u32, txRemote: u32, cable: u32 })],
  portStatus: [0x000ecf02, struct({ rtClass2: u16, rtClass3: u16 })],
  mrpStatus: [0x000ecf04, struct({ domain: uuid, status: u16 })],
  chassisMac: [0x000ecf05, mac],
  macPhy: [0x00120f01, struct({ autoNegotiation: u8, advertised: u16, mauType: u16 })],
} as const;

const values = variants(table);
export type LldpTlv = Variant<typeof table>;

export const lldpMessage: Codec<LldpTlv[]> = {
  read(reader) {
    const tlvs: LldpTlv[] = [];
    while (reader.remaining > 0) {
      const header = u16.read(reader);
      const type = header >> 9;
      if (type === 0) break;
      const content = reader.take(header & 0x1ff);
      const selector = type === ORGANISATION && content.length >= 4 ? content.readUInt32BE() : 0;
      tlvs.push(selector > ORGANISATION ? values.decode(selector, content.subarray(4)) : values.decode(type, content));
    }
    if (["chassis", "port", "timeToLive"].some((kind, index) => tlvs[index]?.kind !== kind)) {
      throw new MalformedError("LLDP must begin with chassis ID, port ID and time to live");
    }
    return tlvs;
  },
  write(writer, tlvs) {
    for (const tlv of tlvs) {
      const selector = values.selectorOf(tlv);
      const content = values.encode(tlv);
      const specific = selector > ORGANISATION;
      u16.write(writer, specific ? (ORGANISATION << 9) | (content.length + 4) : (selector << 9) | content.length);
      if (specific) u32.write(writer, selector);
      writer.put(content);
    }
    u16.write(writer, 0);
  },
};
