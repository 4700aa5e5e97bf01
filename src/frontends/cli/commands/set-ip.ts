import { type Command } from "commander";
import { formatIpSettings, parseIpSettings } from "../../../base/support/address.js";
import { targetCommand } from "../command.js";
import { lasting, TEMPORARY_HELP } from "../flags.js";
import { type NetworkOptions, withClient } from "../network.js";
import { print } from "../output.js";

export function addSetIpCommand(program: Command): void {
  targetCommand(program, "set-ip", "give a station its address, if nobody else has that")
    .argument("<address/prefix>", "such as 192.168.0.50/24; 0.0.0.0 removes it")
    .option("--gateway <address>", "the station's router")
    .option("--temporary", TEMPORARY_HELP)
    .action(
      async (target: string, address: string, options: NetworkOptions & { gateway?: string; temporary?: boolean }) => {
        const settings = parseIpSettings(address, options.gateway);
        const mac = await withClient(options, (client) => client.setIp(target, address, options));
        print(options.json, { mac, ...settings, permanent: !options.temporary }, () => [
          `${mac} now has ${formatIpSettings(settings)}${lasting(options.temporary)}`,
        ]);
      },
    );
}
