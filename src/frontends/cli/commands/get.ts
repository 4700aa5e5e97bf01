import { type Command } from "commander";
import { targetCommand } from "../command.js";
import { type NetworkOptions, withClient } from "../network.js";
import { print, table } from "../output.js";
import { stationRows } from "../stations.js";

export function addGetCommand(program: Command): void {
  targetCommand(program, "get", "show a station's name, address and type").action(
    async (target: string, options: NetworkOptions) => {
      const station = await withClient(options, (client) => client.get(target));
      print(options.json, station, () => table(stationRows(station)));
    },
  );
}
