import type { Command } from "commander";
import { parseInteger } from "../../../base/support/quantities.js";
import { ping } from "../../../plant/ping.js";
import { Failed, targetCommand } from "../command.js";
import { type NetworkOptions, toolOptions } from "../network.js";
import { print, printLines } from "../output.js";

export function addPingCommand(program: Command): void {
  targetCommand(program, "ping", "check that a station answers on its IP address")
    .option("-c, --count <n>", "how many requests to send", (text) => parseInteger(text, 1, 10_000), 4)
    .action(async (target: string, options: NetworkOptions & { count: number }) => {
      const result = await ping(toolOptions(options), target, options.count, (ip, time) => {
        if (!options.json)
          printLines([time === undefined ? `No reply from ${ip}` : `Reply from ${ip} in ${time.toFixed(2)} ms`]);
      });
      print(options.json, result, () => [`${result.received} of ${result.sent} answered`]);
      if (result.received === 0) throw new Failed();
    });
}
