import { Command, CommanderError } from "commander";
import { ProfinetError } from "../../base/support/errors.js";
import { toJson } from "../../base/support/json.js";
import { packageVersion } from "../../base/support/package.js";
import { printable } from "../../base/support/text.js";
import { Failed } from "./command.js";
import { refusePastedFlags } from "./flags.js";
import { flushStream, stderr, stdout } from "./streams.js";

const [DONE, FAILED, WRONG_USAGE] = [0, 1, 2];

/** Only the module of the command that is asked for gets loaded, which shortens the start. */
const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  demo: async () => (await import("./commands/demo.js")).addDemoCommand,
  device: async () => (await import("./commands/device.js")).addDeviceCommand,
  controller: async () => (await import("./commands/controller.js")).addControllerCommand,
  scan: async () => (await import("./commands/scan.js")).addScanCommand,
  get: async () => (await import("./commands/get.js")).addGetCommand,
  "set-name": async () => (await import("./commands/set-name.js")).addSetNameCommand,
  "set-ip": async () => (await import("./commands/set-ip.js")).addSetIpCommand,
  flash: async () => (await import("./commands/flash.js")).addFlashCommand,
  reset: async () => (await import("./commands/reset.js")).addResetCommand,
  info: async () => (await import("./commands/info.js")).addInfoCommand,
  diagnosis: async () => (await import("./commands/diagnosis.js")).addDiagnosisCommand,
  read: async () => (await import("./commands/read.js")).addReadCommand,
  write: async () => (await import("./commands/write.js")).addWriteCommand,
  iolink: async () => (await import("./commands/iolink.js")).addIoLinkCommand,
  drive: async () => (await import("./commands/drive.js")).addDriveCommand,
  ping: async () => (await import("./commands/ping.js")).addPingCommand,
  topology: async () => (await import("./commands/topology.js")).addTopologyCommand,
  inventory: async () => (await import("./commands/inventory.js")).addInventoryCommand,
  assign: async () => (await import("./commands/assign.js")).addAssignCommand,
  gsdml: async () => (await import("./commands/gsdml.js")).addGsdmlCommand,
  decode: async () => (await import("./commands/decode.js")).addDecodeCommand,
  analyze: async () => (await import("./commands/analyze.js")).addAnalyzeCommand,
  monitor: async () => (await import("./commands/monitor.js")).addMonitorCommand,
  simulate: async () => (await import("./commands/simulate.js")).addSimulateCommand,
  plan: async () => (await import("./commands/plan.js")).addPlanCommand,
  ui: async () => (await import("./commands/ui.js")).addUiCommand,
  doctor: async () => (await import("./commands/doctor.js")).addDoctorCommand,
  unit: async () => (await import("./commands/unit.js")).addUnitCommand,
};

function complain(json: boolean, { code, status, message }: ProfinetError): void {
  const line = json
    ? toJson({ level: 50, time: Date.now(), code, status, msg: message })
    : `error: ${printable(message)}`;
  stderr.write(`${line}\n`);
}

async function outcomeOf(json: boolean, job: () => Promise<unknown>): Promise<number> {
  try {
    await job();
    return DONE;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_USAGE;
    if (error instanceof Failed) return FAILED;
    if (!(error instanceof ProfinetError)) throw error;
    complain(json, error);
    return error.code === "invalid-argument" ? WRONG_USAGE : FAILED;
  }
}

/** Runs a job, and turns its end into an exit status. Only a fault of ours shows a stack trace. */
export async function exitStatusOf(json: boolean, job: () => Promise<unknown>): Promise<number> {
  for (const stream of [stdout, stderr]) stream.catchErrors();
  try {
    const status = await outcomeOf(json, job);
    await flushStream(stdout);
    // A station has said so in its log, and has done its job all the same.
    if (!stdout.failure || stdout.outlet) return status;
    complain(json, new ProfinetError("invalid-file", `cannot write to stdout: ${stdout.failure}`));
    return FAILED;
  } finally {
    if (stderr.outlet !== stdout.outlet || !stdout.backlog) await flushStream(stderr);
  }
}

export async function main(args: string[]): Promise<number> {
  const program = new Command("profinet")
    .description("A PROFINET IO device, IO controller and commissioning tool")
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) });
  const asked = Object.entries(COMMANDS).filter(([name]) => name === args[0]);
  for (const [, load] of asked.length > 0 ? asked : Object.entries(COMMANDS)) (await load())(program);
  return exitStatusOf(args.includes("--json"), () => {
    refusePastedFlags(args);
    return program.parseAsync(args, { from: "user" });
  });
}
