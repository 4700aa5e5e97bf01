import { type Command, Option } from "commander";
import { RESET_MODES, type ResetKind } from "../../../protocols/dcp/client.js";
import { targetCommand } from "../command.js";
import { type NetworkOptions, withClient } from "../network.js";
import { print } from "../output.js";

export function addResetCommand(program: Command): void {
  targetCommand(program, "reset", "reset a station to its factory settings")
    .addOption(new Option("--mode <mode>", "what to reset; by default the name and the address").choices(RESET_MODES))
    .action(async (target: string, options: NetworkOptions & { mode?: ResetKind }) => {
      const mac = await withClient(options, (client) => client.reset(target, options));
      print(options.json, { mac }, () => [`${mac} has been reset`]);
    });
}
