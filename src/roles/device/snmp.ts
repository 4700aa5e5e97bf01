// The device as SNMP shows it.
import { systemId } from "../../base/model/identity.js";
import { ProfinetError } from "../../base/support/errors.js";
import type { Lifetime } from "../../base/support/lifetime.js";
import { INTERFACE_INDEX } from "../../protocols/lldp/agent.js";
import { macAsName } from "../../protocols/lldp/neighbour.js";
import { type Communities, type Mib, startSnmpAgent } from "../../protocols/snmp/agent.js";
import { interfacesGroup, lldpGroups, SYSTEM_TEXTS, systemGroup } from "../../protocols/snmp/mibs.js";
import type { DeviceParts } from "./records/access.js";
import { withMaintenance } from "./records/identification.js";

const IM_LOCATION_LENGTH = 22;

function mibOf(device: DeviceParts): Mib {
  const { context, state, ports, station, logbook } = device;
  return {
    writable: Object.values(SYSTEM_TEXTS),
    read() {
      const { snmp, im } = state.current;
      const texts = {
        contact: snmp?.contact ?? "",
        name: snmp?.name ?? station.name,
        location: snmp?.location ?? im?.location ?? "",
      };
      const name = station.name || macAsName(context.port.mac);
      return [
        ...systemGroup(systemId(device.product(), true), logbook.uptimeMs, texts),
        ...interfacesGroup([
          ...ports.agents.map(({ number, portId, port: { link } }) => ({ index: number, description: portId, link })),
          {
            index: INTERFACE_INDEX,
            description: `PROFINET interface (${context.port.link.name})`,
            link: context.port.link,
          },
        ]),
        ...lldpGroups(
          ports.agents.map((agent) => ({ local: { tlvs: agent.message(), station: name }, remote: agent.neighbour })),
        ),
      ];
    },
    write(texts) {
      const given = Object.fromEntries(
        Object.entries(SYSTEM_TEXTS).flatMap(([key, oid]) => (texts.has(oid) ? [[key, texts.get(oid)!]] : [])),
      );
      const location = given.location?.slice(0, IM_LOCATION_LENGTH).trimEnd();
      return state.update((current) => ({
        snmp: { ...current.snmp, ...given },
        ...(location === undefined ? {} : withMaintenance(current, { location })),
      }));
    },
  };
}

/** A device is of use without SNMP, so a port that cannot be had is only a warning. */
export function serveSnmp(device: DeviceParts, ip: string, communities: Communities, lifetime: Lifetime): void {
  try {
    lifetime.defer(startSnmpAgent(device.context, ip, communities, mibOf(device)));
  } catch (error) {
    if (!(error instanceof ProfinetError)) throw error;
    device.context.log.warn({}, `SNMP is off: ${error.message}`);
  }
}
