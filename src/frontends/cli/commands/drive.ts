import { type Command, Option } from "commander";
import { hasCode, invalidArgument, messageOf, ProfinetError } from "../../../base/support/errors.js";
import { parseDecimal } from "../../../base/support/quantities.js";
import { hex, quoted } from "../../../base/support/text.js";
import { checked, settings } from "../../../base/support/validation.js";
import { withDriveParameters } from "../../../plant/drive-tool.js";
import type {
  DriveFault,
  DriveFaults,
  DriveParameter,
  DriveParameterAddress,
  DriveParameters,
} from "../../../profiles/drive/api.js";
import { unambiguousRpm } from "../../../profiles/drive/options.js";
import { moveShape } from "../../../profiles/drive/remote/axis.js";
import { addressList } from "../../../profiles/drive/remote/parameter-client.js";
import { addressWords } from "../../../profiles/drive/wire/parameters.js";
import { type DriveFormat, FORMAT_NAMES } from "../../../profiles/drive/wire/values.js";
import { parseWord, targetCommand } from "../command.js";
import {
  addSessionFlags,
  printStatus,
  type Session,
  type SessionFlags,
  untilInterrupted,
  whileMoving,
  withSession,
} from "../drive-motion.js";
import { withNegativeValues } from "../flags.js";
import { toolOptions, withBorrowing } from "../network.js";
import { formatValue, print, table } from "../output.js";
import { parseSeconds } from "../running.js";

const DEFAULT_VELOCITY = "1000";

type RunFlags = SessionFlags & { rpm: string; seconds?: number };
type MoveFlags = SessionFlags & { to: string; velocity: string; relative?: boolean; home?: boolean };

function driveCommand(parent: Command, name: string, summary: string): Command {
  return withBorrowing(targetCommand(parent, name, summary)).option(
    "--axis <slot>",
    "the slot of the axis, where there are several",
    parseWord,
  );
}

function withParameters<T>(
  target: string,
  flags: SessionFlags,
  use: (drive: DriveParameters) => Promise<T>,
): Promise<T> {
  return withDriveParameters({ ...toolOptions(flags), target, slot: flags.axis }, use);
}

function parseAddress(text: string): DriveParameterAddress {
  const [, number, first, last] = /^\s*[pr]?(\w+)(?::(\w+)(?:\.\.(\w+))?)?\s*$/i.exec(text) ?? [];
  if (number === undefined) throw invalidArgument(`${quoted(text)} is not a parameter like 2000, 964:1 or 947:0..7`);
  const subindex = parseWord(first ?? "0");
  const count = last === undefined ? 1 : parseWord(last) - subindex + 1;
  if (count < 1) throw invalidArgument(`${quoted(text)} ends before it begins`);
  return checked(addressList, [{ number: parseWord(number), subindex, count }])[0]!;
}

/** `asked` is how many elements were asked for, which an error does not say. */
function parameterLine({ number, subindex, value, format, error }: DriveParameter, asked = 1): string {
  const name = addressWords({ number, subindex, elements: error ? asked : Array.isArray(value) ? value.length : 1 });
  return error ? `${name}: ${error.text}` : `${name} = ${[value].flat().map(formatValue).join(" ")} (${format})`;
}

function faultWords({ number, code }: DriveFault): string {
  const codeWords = code === undefined || code === number ? "" : `code ${code} (${hex(code)})`;
  return [number === undefined ? "" : `fault ${number}`, codeWords].filter(Boolean).join(", ");
}

function faultLines({ active, current, history }: DriveFaults): string[] {
  const rows = [current, ...history].flatMap((faults, age) =>
    faults.map((fault) => [age === 0 && active !== false ? "newest" : "earlier", faultWords(fault)]),
  );
  const verdict = active ? "The drive has a fault" : "The drive has no fault";
  const unsure = `The drive does not say whether it has a fault${rows.length > 0 ? "" : ". Its fault buffer is empty"}`;
  return [active === undefined ? unsure : verdict, ...table(rows, "  ")];
}

/** A drive that has a fault says which. */
async function explained({ axis }: Session, error: unknown): Promise<never> {
  if (!hasCode(error, "refused") || axis.status?.state !== "fault") throw error;
  const faults = await axis.readFaults().catch(() => undefined);
  const which = faults?.current.length ? ` Its fault buffer has ${faults.current.map(faultWords).join("; ")}.` : "";
  throw new ProfinetError("refused", `${messageOf(error)}.${which} See: profinet drive faults --acknowledge`);
}

function run(target: string, flags: RunFlags): Promise<void> {
  const rpm = parseDecimal(unambiguousRpm(flags.rpm));
  if (!Number.isFinite(rpm)) throw invalidArgument(`--rpm ${quoted(flags.rpm)} is not a number`);
  return withSession(target, flags, "speed", async (session) => {
    const { axis, stopped } = session;
    const end = new AbortController();
    stopped.addEventListener("abort", () => end.abort());
    let timer: NodeJS.Timeout | undefined;
    const motion = async (): Promise<void> => {
      try {
        await axis.switchOn({ signal: stopped });
        if (flags.seconds !== undefined) timer = setTimeout(() => end.abort(), flags.seconds);
        await axis.setSpeed(rpm, { signal: end.signal });
        printStatus("reached", axis, flags.json);
        await untilInterrupted(axis, end.signal);
      } catch (error) {
        if (error !== stopped.reason && error !== end.signal.reason) throw error;
      } finally {
        clearTimeout(timer);
      }
    };
    await whileMoving(axis, flags.json, motion).catch((error: unknown) => explained(session, error));
  });
}

function move(target: string, flags: MoveFlags): Promise<void> {
  const { to, velocity, relative } = flags;
  const { position, ...options } = checked(settings(moveShape), { position: to, velocity, relative });
  return withSession(target, flags, "position", async (session) => {
    const { axis, stopped: signal } = session;
    if (!relative && !flags.home && axis.status?.homed === false)
      throw new ProfinetError("refused", "the axis is not homed, so it makes no absolute move. --home homes it first");
    await whileMoving(axis, flags.json, async () => {
      await axis.switchOn({ signal });
      if (flags.home) await axis.home({ signal });
      await axis.move(position, { ...options, signal });
      printStatus("reached", axis, flags.json);
    }).catch((error: unknown) => explained(session, error));
  });
}

async function faults(target: string, flags: SessionFlags & { acknowledge?: boolean }): Promise<void> {
  const show = (result: DriveFaults): void => print(flags.json, result, () => faultLines(result));
  if (!flags.acknowledge) return show(await withParameters(target, flags, (drive) => drive.readFaults()));
  await withSession(target, flags, undefined, async (session) => {
    const { axis, stopped: signal } = session;
    await axis.acknowledge({ signal });
    show({ ...(await axis.readFaults({ signal })), active: axis.status && axis.status.state === "fault" });
  });
}

async function get(target: string, texts: string[], flags: SessionFlags): Promise<void> {
  const addresses = texts.map(parseAddress);
  const results = await withParameters(target, flags, (drive) => drive.readParameters(addresses));
  const lines = results.map((result, at) => parameterLine(result, addresses[at]!.count));
  const failed = lines.filter((_, at) => results[at]!.error);
  if (results.length > 1) print(flags.json, results, () => lines);
  else if (failed.length === 0) print(flags.json, results[0], () => lines);
  if (failed.length > 0) throw new ProfinetError("refused", `parameter ${failed.join("; ")}`);
}

async function set(
  target: string,
  text: string,
  values: string[],
  flags: SessionFlags & { format?: DriveFormat },
): Promise<void> {
  const { number, subindex, count = 1 } = parseAddress(text);
  if (count > 1 && count !== values.length) throw invalidArgument(`${text} needs ${count} values`);
  const change = { number, subindex, value: values.length === 1 ? values[0]! : values, format: flags.format };
  const [result] = await withParameters(target, flags, (drive) => drive.writeParameters([change]));
  print(flags.json, result, () => [`Changed ${parameterLine(result!)}`]);
}

async function info(target: string, flags: SessionFlags): Promise<void> {
  const found = await withParameters(target, flags, (drive) => drive.readIdentification());
  const rows = [
    ["Vendor ID", hex(found.vendorId)],
    ["Type", found.type],
    ["Firmware", [found.version, found.date].filter(Boolean).join(" of ")],
    ["Drive objects", found.driveObjects],
    ["Profile", found.profile && `${found.profile}, version ${found.profileVersion ?? "unknown"}`],
    ["Telegram", found.telegram],
  ];
  print(flags.json, found, () => table(rows.filter(([, value]) => value)));
}

export function addDriveCommand(program: Command): void {
  const drive = program.command("drive").description("run a PROFIdrive drive without a PLC, and look into it");
  addSessionFlags(driveCommand(drive, "run", "turn the motor, until Ctrl-C stops it on its ramp"))
    .requiredOption("--rpm <n>", "the speed; below 0 for backwards")
    .option("--reference-rpm <n>", "the speed that 100 % stands for (default: read from the drive, where possible)")
    .option("--seconds <n>", "begin to stop this long after switching on", parseSeconds)
    .action(run);
  addSessionFlags(driveCommand(drive, "move", "move the axis to a position"))
    .requiredOption("--to <n>", "the position, in the drive's length units")
    .option("--velocity <n>", "in the drive's unit; 1000 length units a minute on a SINAMICS", DEFAULT_VELOCITY)
    .option("--relative", "move by that much")
    .option("--home", "home the axis first")
    .option("--no-limits", "leave the limit switches and software limits of telegram 111 off")
    .action(move);
  driveCommand(drive, "get", "read parameters")
    .argument("<number[:subindex]...>", "such as 2000, 964:1, or 947:0..7 for several elements")
    .action(get);
  withNegativeValues(driveCommand(drive, "set", "change a parameter"))
    .argument("<number[:subindex]>", "such as 1120")
    .argument("<value...>", "one for each element")
    .addOption(new Option("--format <name>", "for a parameter that cannot be read first").choices(FORMAT_NAMES))
    .action(set);
  addSessionFlags(driveCommand(drive, "faults", "show the fault buffer"))
    .option("--acknowledge", "connect as its controller, and acknowledge first; the motor stays off")
    .action(faults);
  driveCommand(drive, "info", "show the drive's identification").action(info);
}
