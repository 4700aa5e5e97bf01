// info, diagnosis, read and write.
import type { Command } from "commander";
import { formatPosition } from "../../base/model/address.js";
import type { Catalogue } from "../../base/model/catalogue.js";
import type { ReportedDiagnosis } from "../../base/model/diagnosis.js";
import { parseHexBytes, parseInteger } from "../../base/support/quantities.js";
import { hex } from "../../base/support/text.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import type { Station } from "../../protocols/dcp/station.js";
import { aliasOf } from "../../protocols/lldp/neighbour.js";
import { Inspector, type PluggedSubmodule, type PortState } from "../../roles/controller/inspector.js";
import type { RecordLocation } from "../../roles/controller/records.js";
import { type NetworkOptions, parseWord, targetCommand, withContext } from "./command.js";
import { type Cell, print, table } from "./output.js";
import { stationRows } from "./stations.js";

type DescribedOptions = NetworkOptions & { gsdml?: string; language?: string };

function inspect<T>(
  options: NetworkOptions,
  target: string,
  use: (inspector: Inspector, station: Station) => Promise<T>,
): Promise<T> {
  return withContext(options, async (context) => {
    const station = await new Commissioner(context).get(target);
    return use(await Inspector.open(context, station), station);
  });
}

/** Without --gsdml, the bundled file serves for the devices that it describes. */
async function catalogueChooser({
  gsdml,
  language,
}: DescribedOptions): Promise<(station: Station) => Catalogue | undefined> {
  const catalogue = await loadGsdml(gsdml, language);
  return ({ vendorId, deviceId }) =>
    gsdml || (vendorId === catalogue.vendorId && deviceId === catalogue.deviceId) ? catalogue : undefined;
}

function withNames(
  submodule: PluggedSubmodule,
  catalogue: Catalogue | undefined,
): PluggedSubmodule & { moduleName?: string; name?: string } {
  const types = catalogue
    ? submodule.slot === catalogue.accessPoints[0]!.slot
      ? catalogue.accessPoints
      : catalogue.modules
    : [];
  const modules = types.filter(({ ident }) => ident === submodule.moduleIdent);
  const typeIn = (module: (typeof modules)[number]): string | undefined =>
    module.submodules.find(({ type }) => type.ident === submodule.submoduleIdent)?.type.name;
  const module = modules.find(typeIn) ?? modules[0];
  return { ...submodule, moduleName: module?.name, name: module && typeIn(module) };
}

const MAU_WORDS: Record<number, string> = {
  10: "10 Mbit/s half duplex",
  11: "10 Mbit/s",
  15: "100 Mbit/s half duplex",
  16: "100 Mbit/s",
  29: "1 Gbit/s half duplex",
  30: "1 Gbit/s",
};

function portRow({ name, up, mauType, neighbour }: PortState): Cell[] {
  return [
    name,
    up ? `up, ${MAU_WORDS[mauType] ?? `MAU type ${mauType}`}` : "down",
    neighbour ? aliasOf(neighbour) : "-",
  ];
}

export function describeDiagnosis({ channel, severity, text, ...position }: ReportedDiagnosis): string {
  return `slot ${formatPosition(position)}${channel === undefined ? "" : ` channel ${channel}`}, ${severity.replace("-", " ")}: ${text}`;
}

export function addInspectCommands(program: Command): void {
  const described = (name: string, summary: string): Command =>
    targetCommand(program, name, summary)
      .option("--gsdml <file>", "take names and texts from this file")
      .option("--language <code>", "of the GSDML's texts");
  const onRecord = (name: string, summary: string): Command =>
    targetCommand(program, name, summary)
      .requiredOption("--slot <n>", "the slot", parseWord)
      .requiredOption("--subslot <n>", "the subslot", parseWord)
      .requiredOption("--index <n>", "the record's index, such as 0xaff0", parseWord)
      .option("--api <n>", "the API", (text) => parseInteger(text, 0, 0xffffffff), 0);

  described("info", "show a device's identity, modules, ports and neighbours").action(
    async (target: string, options: DescribedOptions) => {
      const catalogueFor = await catalogueChooser(options);
      const info = await inspect(options, target, async (inspector, station) => ({
        ...station,
        identity: await inspector.identity(),
        submodules: (await inspector.submodules()).map((submodule) => withNames(submodule, catalogueFor(station))),
        ports: await inspector.ports(),
      }));
      const { orderId, serialNumber, hardwareRevision, softwareRevision, ...tags } = info.identity ?? {};
      const { function: purpose, location, installationDate, descriptor } = tags as Record<string, Cell>;
      const identity = {
        "Order number": orderId,
        "Serial number": serialNumber,
        Hardware: hardwareRevision,
        Software: softwareRevision,
      };
      const rows = Object.entries({
        ...identity,
        Function: purpose,
        Location: location,
        Installed: installationDate,
        Description: descriptor,
      });
      print(options.json, info, () => [
        ...table([...stationRows(info), ...rows.filter(([, value]) => value !== undefined && value !== "")]),
        "",
        ...table([
          ["SLOT", "API", "MODULE", "SUBMODULE", "NAME"],
          ...info.submodules.map((one) => [
            formatPosition(one),
            one.api,
            hex(one.moduleIdent, 8),
            hex(one.submoduleIdent, 8),
            one.name ?? one.moduleName,
          ]),
        ]),
        "",
        ...table([["PORT", "LINK", "NEIGHBOUR"], ...info.ports.map(portRow)]),
      ]);
    },
  );

  described("diagnosis", "show a device's faults and maintenance requests").action(
    async (target: string, options: DescribedOptions) => {
      const catalogueFor = await catalogueChooser(options);
      const diagnoses = await inspect(options, target, (inspector, station) =>
        inspector.diagnoses(catalogueFor(station)),
      );
      print(options.json, diagnoses, () =>
        diagnoses.length > 0 ? diagnoses.map(describeDiagnosis) : ["No diagnosis"],
      );
    },
  );

  onRecord("read", "read a record, and print it in hex").action(
    async (target: string, options: NetworkOptions & RecordLocation) => {
      const { api, slot, subslot, index } = options;
      const data = await inspect(options, target, (inspector) => inspector.read({ api, slot, subslot, index }));
      print(options.json, { api, slot, subslot, index, data }, () => [data.toString("hex")]);
    },
  );

  onRecord("write", "write a record")
    .argument("[hex...]", "its bytes")
    .action(async (target: string, bytes: string[], options: NetworkOptions & RecordLocation) => {
      const { api, slot, subslot, index } = options;
      const record = { api, slot, subslot, index, data: parseHexBytes(bytes.join(" ")) };
      await inspect(options, target, (inspector) => inspector.write(record));
      print(options.json, record, () => [
        `Wrote ${record.data.length} bytes to record ${hex(index)} in slot ${formatPosition(record)}`,
      ]);
    });
}
