// `unit`: the device's flags, made to work for a service that has another folder and another user.
import { Command, CommanderError } from "commander";
import { dirname, isAbsolute, resolve } from "node:path";
import { invalidArgument } from "../../../base/support/errors.js";
import { inPackage } from "../../../base/support/package.js";
import { quoted } from "../../../base/support/text.js";
import { readDeviceConfig } from "../../../plant/device-file.js";
import { rehearseDevice } from "../../../plant/running-device.js";
import { accountOf, exists, isHidden, mayWriteIn, readFault } from "../../../tools/doctor/unit-files.js";
import { stateFolderOf, systemdUnit } from "../../../tools/doctor/unit.js";
import { networkCommand } from "../command.js";
import { createLogger } from "../logging.js";
import { interfaceOf, type NetworkOptions } from "../network.js";
import { print } from "../output.js";
import { addDeviceCommand, type DeviceFlags, overridesOf } from "./device.js";

type UnitFlags = NetworkOptions & { config?: string; user?: string };

const WRITTEN = ["--pcap", "--save", "--state-dir"];
const PACKAGE = resolve(inPackage());

/** It refuses the flags that the service would refuse at each start. */
function deviceCommand(words: readonly string[]): Command {
  const program = new Command().exitOverride().configureOutput({ writeOut() {}, writeErr() {} });
  addDeviceCommand(program);
  const device = program.commands[0]!.action(() => {});
  try {
    device.parse(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw invalidArgument(`the device would not start: ${error.message.replace(/^error: /, "").replace("\n", " ")}`);
  }
  return device;
}

/** Passes each path among the flags through `change`. */
function withPaths(words: readonly string[], change: (flag: string, path: string) => string): string[] {
  const { options } = deviceCommand(words);
  const result: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const [, flag = "", attached] = /^([^=]*)(?:=(.*))?$/s.exec(words[at]!) ?? [];
    const option = options.find(({ long, short }) => flag === long || flag === short);
    if (option && /<(file|folder)>/.test(option.flags)) result.push(flag, change(flag, attached ?? words[++at]!));
    else if (option?.flags.includes("=file>"))
      result.push(
        flag,
        (attached ?? words[++at]!).replace(/(?<==).+/s, (path) => change(flag, path)),
      );
    else result.push(words[at]!, ...(option?.required && attached === undefined ? [words[++at]!] : []));
  }
  return result;
}

/** A GSDML may be named as ARCHIVE/NAME. */
const onDisk = (path: string): string => path.replace(/(\.(zip|gsdx))\/.*/is, "$1");

async function unit(more: string[], flags: UnitFlags): Promise<void> {
  const { user, config } = flags;
  const name = interfaceOf(flags);
  const stateFolder = stateFolderOf(name);
  const account = user === undefined ? undefined : accountOf(user);
  // A package's dependencies may lie beside it.
  const read = [process.execPath, PACKAGE.replace(/(\/node_modules)\/.*/, "$1")];
  const configs: string[] = [];
  const written = (flag: string, given: string): string => {
    const path = user === undefined && !isAbsolute(given) ? resolve(stateFolder, given) : resolve(given);
    const folder = flag === "--state-dir" && (path === stateFolder || exists(path)) ? path : dirname(path);
    if (folder === stateFolder || (user !== undefined && (!account || mayWriteIn(folder, account)))) return path;
    const who = user === undefined ? "the user that systemd makes up" : quoted(user);
    throw invalidArgument(
      `${flag} ${quoted(given)}: ${who} cannot write there. Name a place in ${stateFolder}, or give a --user who can`,
    );
  };
  const words = withPaths(
    ["-i", name, ...(config === undefined ? [] : ["--config", config]), ...more],
    (flag, given) => {
      if (WRITTEN.includes(flag)) return written(flag, given);
      read.push(onDisk(resolve(given)));
      if (flag === "--config") configs.push(resolve(given));
      return resolve(given);
    },
  );
  for (const path of configs.filter(exists)) read.push(...(await readDeviceConfig(path)).files.map(onDisk));
  const device = deviceCommand(words).opts<DeviceFlags>();
  if (interfaceOf(device) !== name)
    throw invalidArgument("give -i once, before the --, since the unit waits for that interface");
  // Files may be put in place later, which is warned of below.
  if (read.every(exists)) {
    const deviceConfig = device.config === undefined ? undefined : await readDeviceConfig(device.config);
    await rehearseDevice(deviceConfig, overridesOf(device, deviceConfig));
  }

  const log = createLogger(flags);
  if (user !== undefined && !account) log.warn({}, `there is no user ${quoted(user)} on this computer`);
  for (const path of user === undefined || account ? read : []) {
    const fault = readFault(path, account);
    if (fault) log.warn({}, `the service will not start without ${path}, and ${fault}`);
  }
  const shown = user === undefined ? [...new Set(read.filter(isHidden))] : [];
  const text = systemdUnit(name, [process.execPath, `${PACKAGE}/bin/profinet.js`, "device", ...words], user, shown);
  print(flags.json, { unit: text }, () => text.trimEnd().split("\n"));
}

export function addUnitCommand(program: Command): void {
  networkCommand(program, "unit", "print a systemd unit that runs the device without root")
    .argument("[flags...]", "more flags for the device, after --")
    .option("--config <file>", "the device's configuration")
    .option("--user <name>", "run as this user (default: one that systemd makes up)")
    .action(unit);
}
