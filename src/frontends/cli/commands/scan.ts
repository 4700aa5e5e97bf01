import { type Command } from "commander";
import { withTool } from "../../../plant/tool.js";
import { Commissioner } from "../../../protocols/dcp/client.js";
import { linkHint } from "../../../protocols/dcp/requester.js";
import { withProblems } from "../../../protocols/dcp/station.js";
import { networkCommand, parseWord } from "../command.js";
import { type NetworkOptions, toolOptions } from "../network.js";
import { print } from "../output.js";
import { stationTable } from "../stations.js";

export function addScanCommand(program: Command): void {
  networkCommand(program, "scan", "list the stations on the network")
    .option("--name <name>", 'only those with this name; "" for the unnamed')
    .option("--alias <port.station>", "only the one behind this neighbour's port")
    .option("--vendor-id <id>", "only this type of device; needs --device-id", parseWord)
    .option("--device-id <id>", "see --vendor-id", parseWord)
    .option("--delay-factor <n>", "let replies spread over n times 10 ms; raise it on large networks", parseWord)
    .action((options: NetworkOptions & { name?: string }) =>
      withTool(toolOptions(options), async (context) => {
        const stations = await new Commissioner(context).scan(options);
        const nobody = `No station answered on ${context.port.link.name}${linkHint(context)}`;
        print(options.json, withProblems(stations), () => (stations.length > 0 ? stationTable(stations) : [nobody]));
      }),
    );
}
