import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { hasCode, ProfinetError } from "../support/errors.js";
import { toJson } from "../support/json.js";
import { printable } from "../support/text.js";
import { addCaptureCommands } from "./captures.js";
import { Failed } from "./command.js";
import { addControllerCommand } from "./controller.js";
import { addDcpCommands } from "./dcp.js";
import { addDemoCommand } from "./demo/command.js";
import { addDeviceCommand } from "./device.js";
import { addDoctorCommands } from "./doctor.js";
import { addGsdmlCommands } from "./gsdml.js";
import { addInspectCommands } from "./inspect.js";
import { addPingCommand } from "./ping.js";
import { addSimulationCommands } from "./simulate.js";
import { addTopologyCommand } from "./topology.js";
import { addUiCommand } from "./ui.js";

const [DONE, FAILED, WRONG_USAGE] = [0, 1, 2];

const COMMANDS = [
  addDemoCommand,
  addDeviceCommand,
  addControllerCommand,
  addDcpCommands,
  addInspectCommands,
  addPingCommand,
  addTopologyCommand,
  addGsdmlCommands,
  addCaptureCommands,
  addSimulationCommands,
  addUiCommand,
  addDoctorCommands,
];

/** Runs a job, and turns its end into an exit status. Only a fault of ours shows a stack trace. */
export async function exitStatusOf(json: boolean, job: () => Promise<unknown>): Promise<number> {
  for (const stream of [process.stdout, process.stderr]) {
    // A reader such as `head` may leave early.
    stream.on("error", (error) => {
      if (!hasCode(error, "EPIPE", "EIO")) throw error;
    });
  }
  try {
    await job();
    return DONE;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_USAGE;
    if (error instanceof Failed) return FAILED;
    if (!(error instanceof ProfinetError)) throw error;
    const { code, status, message } = error;
    process.stderr.write(
      `${json ? toJson({ level: 50, time: Date.now(), code, status, msg: message }) : `error: ${printable(message)}`}\n`,
    );
    return code === "invalid-argument" ? WRONG_USAGE : FAILED;
  }
}

export function main(args: string[]): Promise<number> {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
    version: string;
  };
  const program = new Command("profinet")
    .description("A PROFINET IO device, IO controller and commissioning tool")
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) });
  for (const add of COMMANDS) add(program);
  return exitStatusOf(args.includes("--json"), () => program.parseAsync(args, { from: "user" }));
}
