// scan, get, set-name, set-ip, flash and reset.
import { type Command, Option } from "commander";
import { requireStationName } from "../../base/model/station-name.js";
import { formatIpSettings, parseIpSettings } from "../../base/support/address.js";
import { Commissioner, RESET_MODES, type ResetKind } from "../../protocols/dcp/client.js";
import { linkHint } from "../../protocols/dcp/requester.js";
import { withProblems } from "../../protocols/dcp/station.js";
import { networkCommand, type NetworkOptions, parseWord, targetCommand, withContext } from "./command.js";
import { print, table } from "./output.js";
import { stationRows, stationTable } from "./stations.js";

const TEMPORARY_HELP = "only until the station restarts; clears the stored value";

function withClient<T>(options: NetworkOptions, use: (client: Commissioner) => Promise<T>): Promise<T> {
  return withContext(options, (context) => use(new Commissioner(context)));
}

const lasting = (temporary?: boolean): string => (temporary ? ", until it restarts" : "");

export function addDcpCommands(program: Command): void {
  networkCommand(program, "scan", "list the stations on the network")
    .option("--name <name>", 'only those with this name; "" for the unnamed')
    .option("--alias <port.station>", "only the one behind this neighbour's port")
    .option("--vendor-id <id>", "only this type of device; needs --device-id", parseWord)
    .option("--device-id <id>", "see --vendor-id", parseWord)
    .option("--delay-factor <n>", "let replies spread over n times 10 ms; raise it on large networks", parseWord)
    .action((options: NetworkOptions & { name?: string }) =>
      withContext(options, async (context) => {
        const stations = await new Commissioner(context).scan(options);
        const nobody = `No station answered on ${context.port.link.name}${linkHint(context)}`;
        print(options.json, withProblems(stations), () => (stations.length > 0 ? stationTable(stations) : [nobody]));
      }),
    );

  targetCommand(program, "get", "show a station's name, address and type").action(
    async (target: string, options: NetworkOptions) => {
      const station = await withClient(options, (client) => client.get(target));
      print(options.json, station, () => table(stationRows(station)));
    },
  );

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

  targetCommand(program, "flash", "make a station blink for three seconds").action(
    async (target: string, options: NetworkOptions) => {
      const mac = await withClient(options, (client) => client.flash(target));
      print(options.json, { mac }, () => [`${mac} is flashing`]);
    },
  );

  targetCommand(program, "reset", "reset a station to its factory settings")
    .addOption(new Option("--mode <mode>", "what to reset; by default the name and the address").choices(RESET_MODES))
    .action(async (target: string, options: NetworkOptions & { mode?: ResetKind }) => {
      const mac = await withClient(options, (client) => client.reset(target, options));
      print(options.json, { mac }, () => [`${mac} has been reset`]);
    });
}
