import { type Command } from "commander";
import { type NetworkOptions, targetCommand, withClient } from "../command.js";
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
