import { type Command } from "commander";
import { requireStationName } from "../../../base/model/station-name.js";
import { targetCommand } from "../command.js";
import { lasting, TEMPORARY_HELP } from "../flags.js";
import { type NetworkOptions, withClient } from "../network.js";
import { print } from "../output.js";

export function addSetNameCommand(program: Command): void {
  targetCommand(program, "set-name", "give a station its name")
    .argument("<name>", 'the new name; "" removes it')
    .option("--temporary", TEMPORARY_HELP)
    .action(async (target: string, name: string, options: NetworkOptions & { temporary?: boolean }) => {
      requireStationName(name);
      const mac = await withClient(options, (client) => client.setName(target, name, options));
      print(options.json, { mac, name, permanent: !options.temporary }, () => [
        `${mac} is now ${name ? `named ${name}` : "unnamed"}${lasting(options.temporary)}`,
      ]);
    });
}
