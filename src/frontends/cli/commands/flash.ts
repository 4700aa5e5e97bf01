import { type Command } from "commander";
import { targetCommand } from "../command.js";
import { type NetworkOptions, withClient } from "../network.js";
import { print } from "../output.js";

export function addFlashCommand(program: Command): void {
  targetCommand(program, "flash", "make a station blink for three seconds").action(
    async (target: string, options: NetworkOptions) => {
      const mac = await withClient(options, (client) => client.flash(target));
      print(options.json, { mac }, () => [`${mac} is flashing`]);
    },
  );
}
