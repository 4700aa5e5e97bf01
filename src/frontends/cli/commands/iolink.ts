import type { Command } from "commander";
import { parseHexBytes } from "../../../base/support/quantities.js";
import {
  type IoLinkMasterOptions,
  type IoLinkParameterOptions,
  listIoLinkPorts,
  readIoLinkParameter,
  writeIoLinkParameter,
} from "../../../plant/iolink-tool.js";
import type { IoLinkParameter } from "../../../profiles/iolink/api.js";
import { parseWord, targetCommand } from "../command.js";
import { withNegativeValues } from "../flags.js";
import { type NetworkOptions, toolOptions, withBorrowing } from "../network.js";
import { formatValue, print, table } from "../output.js";

type MasterFlags = NetworkOptions & Pick<IoLinkMasterOptions, "slot" | "subslot" | "accessIndex">;
type ParameterFlags = MasterFlags & Pick<IoLinkParameterOptions, "port" | "subindex" | "iodd">;

function masterCommand(parent: Command, name: string, summary: string): Command {
  return withBorrowing(targetCommand(parent, name, summary))
    .option("--slot <n>", "the master's slot, where there are several, or an older master's", parseWord)
    .option("--access-index <n>", "the record that takes an older master's calls, such as 255", parseWord)
    .option("--subslot <n>", "where an older master has that record (default: 1)", parseWord);
}

function parameterCommand(parent: Command, name: string, summary: string): Command {
  return masterCommand(parent, name, summary)
    .argument("<parameter>", "an index, or a name from the IODD; NAME.ITEM for an item of a record")
    .requiredOption("--port <n>", "the port, from 1", parseWord)
    .option("--subindex <n>", "one item of the parameter", parseWord)
    .option("--iodd <file>", "the sensor's description, as XML or zip");
}

function masterOptions(target: string, flags: MasterFlags): IoLinkMasterOptions {
  const { slot, subslot, accessIndex } = flags;
  return { ...toolOptions(flags), target, slot, subslot, accessIndex };
}

function parameterOptions(target: string, parameter: string, flags: ParameterFlags): IoLinkParameterOptions {
  const { port, subindex, iodd } = flags;
  return { ...masterOptions(target, flags), port, parameter, subindex, iodd };
}

function valueText({ value, unit }: Pick<IoLinkParameter, "value" | "unit">): string {
  return formatValue(value) + (unit === undefined || typeof value === "string" ? "" : ` ${unit}`);
}

function parameterLines(parameter: IoLinkParameter): string[] {
  const { name, items, data } = parameter;
  if (name === undefined) return [data.toString("hex")];
  if (!items) return [`${name} = ${valueText(parameter)}`];
  return table(items.map((item) => [`${name}.${item.name}`, `= ${valueText(item)}`]));
}

export function addIoLinkCommand(program: Command): void {
  const iolink = program.command("iolink").description("list IO-Link sensors, and read and write their parameters");
  masterCommand(iolink, "list", "show the sensor on each port")
    .option("--ports <n>", "how many ports an older master has", parseWord)
    .action(async (target: string, flags: MasterFlags & { ports?: number }) => {
      const ports = await listIoLinkPorts({ ...masterOptions(target, flags), ports: flags.ports });
      print(flags.json, ports, () =>
        table([
          ["SLOT", "PORT", "VENDOR ID", "DEVICE ID", "SENSOR"],
          ...ports.map(({ slot, port, sensor, problem }) => {
            const texts = [sensor?.vendor, sensor?.product, sensor?.serialNumber, problem];
            return [slot, port, sensor?.vendorId ?? "-", sensor?.deviceId ?? "-", texts.filter(Boolean).join(", ")];
          }),
        ]),
      );
    });
  parameterCommand(iolink, "read", "read a sensor's parameter").action(
    async (target: string, parameter: string, flags: ParameterFlags) => {
      const result = await readIoLinkParameter(parameterOptions(target, parameter, flags));
      print(flags.json, result, () => parameterLines(result));
    },
  );
  withNegativeValues(parameterCommand(iolink, "write", "write a sensor's parameter"))
    .argument("<value>", "in the unit that read shows, or one of the IODD's words")
    .option("--hex", "the value is bytes, which are sent as they are")
    .action(async (target: string, parameter: string, text: string, flags: ParameterFlags & { hex?: boolean }) => {
      const value = flags.hex ? parseHexBytes(text) : text;
      const result = await writeIoLinkParameter({ ...parameterOptions(target, parameter, flags), value });
      const what = result.name === undefined ? `${result.data.length} bytes` : parameterLines(result)[0]!;
      const item = result.subindex ? `, subindex ${result.subindex}` : "";
      print(flags.json, result, () => [`Wrote ${what} to index ${result.index}${item} on port ${flags.port}`]);
    });
}
