import type { Command } from "commander";
import { sleep } from "../../base/platform/clock.js";
import { echo } from "../../base/platform/linux/icmp.js";
import { netmaskOf, NO_ADDRESS } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import { addressIn } from "../../protocols/dcp/targets.js";
import { examineForCalls, requireLocalAddress } from "../../roles/controller/local-address.js";
import { Failed, type NetworkOptions, targetCommand, withContext } from "./command.js";
import { print, printLines } from "./output.js";

const TIMEOUT_MS = 1000;
const INTERVAL_MS = 200;

export function addPingCommand(program: Command): void {
  targetCommand(program, "ping", "check that a station answers on its IP address")
    .option("-c, --count <n>", "how many requests to send", (text) => parseInteger(text, 1, 10_000), 4)
    .action((target: string, options: NetworkOptions & { count: number }) =>
      withContext(options, async (context) => {
        const address = addressIn(target);
        const station = address ? { ip: address, netmask: netmaskOf(24) } : await new Commissioner(context).get(target);
        const { ip } = station;
        if (ip === NO_ADDRESS)
          throw new ProfinetError("not-found", `${target} has no IP address yet. Give it one with: profinet set-ip`);
        await requireLocalAddress(context, station);
        const timesMs: number[] = [];
        for (let sent = 0; sent < options.count; sent++) {
          if (sent > 0) await sleep(context.clock, INTERVAL_MS);
          const time = await echo(context.port.link.name, ip, TIMEOUT_MS);
          if (time !== undefined) timesMs.push(Number(time.toFixed(3)));
          if (!options.json)
            printLines([time === undefined ? `No reply from ${ip}` : `Reply from ${ip} in ${time.toFixed(2)} ms`]);
        }
        const result = { ip, sent: options.count, received: timesMs.length, timesMs };
        print(options.json, result, () => [`${result.received} of ${result.sent} answered`]);
        if (result.received > 0) return;
        await examineForCalls(context, ip);
        throw new Failed();
      }),
    );
}
