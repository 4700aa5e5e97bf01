import type { Command } from "commander";
import { formatPosition } from "../../../base/model/address.js";
import { speedWords } from "../../../base/model/port-speed.js";
import { hex } from "../../../base/support/text.js";
import { readInfo } from "../../../plant/inspection.js";
import { aliasOf } from "../../../protocols/lldp/neighbour.js";
import { type PortState } from "../../../roles/controller/inspector.js";
import { describedCommand, type DescribedFlags, inspectOptions } from "../inspect-flags.js";
import { type Cell, print, table } from "../output.js";
import { stationRows } from "../stations.js";

function portRow({ name, up, mauType, neighbour }: PortState): Cell[] {
  return [name, up ? `up, ${speedWords(mauType)}` : "down", neighbour ? aliasOf(neighbour) : "-"];
}

export function addInfoCommand(program: Command): void {
  describedCommand(program, "info", "show a device's identity, modules, ports and neighbours").action(
    async (target: string, options: DescribedFlags) => {
      const info = await readInfo(inspectOptions(target, options));
      const { orderId, serialNumber, hardwareRevision, softwareRevision, ...tags } = info.identity ?? {};
      const { function: purpose, location, installationDate, descriptor } = tags as Record<string, Cell>;
      const identity = {
        "Order number": orderId,
        "Serial number": serialNumber,
        Hardware: hardwareRevision,
        Software: softwareRevision,
      };
      const rows = Object.entries({
        ...identity,
        Function: purpose,
        Location: location,
        Installed: installationDate,
        Description: descriptor,
        Communication: info.identity?.communication?.map((one) => `${one.orderId} ${one.softwareRevision}`).join(", "),
      });
      print(options.json, info, () => [
        ...table([...stationRows(info), ...rows.filter(([, value]) => value !== undefined && value !== "")]),
        "",
        ...table([
          ["SLOT", "API", "MODULE", "SUBMODULE", "NAME"],
          ...info.submodules.map((one) => [
            formatPosition(one),
            one.api,
            hex(one.moduleIdent, 8),
            hex(one.submoduleIdent, 8),
            one.name ?? one.moduleName,
          ]),
        ]),
        "",
        ...table([["PORT", "LINK", "NEIGHBOUR"], ...info.ports.map(portRow)]),
      ]);
    },
  );
}
