import { LLDP_MAC } from "../../src/base/wire/lldp.js";

/** The least that a neighbour can say. */
export const lldpFrom = (chassis, port, timeToLive = 20) => ({
  destination: LLDP_MAC,
  protocol: "lldp",
  lldp: [
    { kind: "chassis", value: { subtype: 7, id: Buffer.from(chassis) } },
    { kind: "port", value: { subtype: 7, id: Buffer.from(port) } },
    { kind: "timeToLive", value: timeToLive },
  ],
});
