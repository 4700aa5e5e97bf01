import { type Command, Option } from "commander";
import { z } from "zod";
import { invalidArgument, ProfinetError } from "../../../base/support/errors.js";
import type { Logger } from "../../../base/support/logger.js";
import { withoutUndefined } from "../../../base/support/objects.js";
import { listed } from "../../../base/support/text.js";
import { checked, settings } from "../../../base/support/validation.js";
import { ioLinkMasterGsdml } from "../../../formats/gsdml/load.js";
import { discoverDevices } from "../../../plant/discovery.js";
import type { LiveView } from "../../../plant/live-view.js";
import { applyRequest } from "../../../plant/outside-writes.js";
import { parameterFlagsFrom, withParameters } from "../../../plant/parameter-flags.js";
import { applyParameterRequest } from "../../../plant/parameter-requests.js";
import { type Plant, readPlantConfig } from "../../../plant/plant-file.js";
import { runPlant, viewOfPlant } from "../../../plant/running-plant.js";
import type { RemoteDevice } from "../../../roles/controller/api.js";
import { Planner, type SoftController } from "../../../roles/controller/controller.js";
import { controllerSettings, deviceEntry } from "../../../roles/controller/options.js";
import type { Plan } from "../../../roles/controller/plan.js";
import { inRingOf } from "../../../roles/controller/ring-plan.js";
import { askerFor, listingAnswers } from "../asking.js";
import { collect, networkCommand } from "../command.js";
import { EventPrinter } from "../event-printer.js";
import {
  addModuleFlags,
  addTimingFlags,
  type ModuleFlags,
  portsFrom,
  slotsFrom,
  type TimingFlags,
  timingFrom,
} from "../flags.js";
import { ioddOption, sensorsOfFlags } from "../iodd-flag.js";
import { createLogger } from "../logging.js";
import { interfaceOf, openHost, toolOptions } from "../network.js";
import { print, printLines } from "../output.js";
import { deviceTable, LiveTable } from "../plant-table.js";
import { addRingFlags, type RingFlags, ringFrom } from "../ring-flags.js";
import { parseSeconds, runUntil, stopSignal, withStopSignal } from "../running.js";
import { addServiceFlags, type ServiceFlags, withServices } from "../service-flags.js";
import { describeDiagnosis } from "../stations.js";
import { readJsonLines } from "../stdin-lines.js";

interface ControllerFlags extends ServiceFlags, Omit<ModuleFlags, "gsdml">, TimingFlags, RingFlags {
  gsdml?: string[];
  config?: string;
  name?: string;
  ip?: string;
  gateway?: string;
  parameter?: string[];
  cycle?: string;
  watchdog?: string;
  startup?: string;
  shared?: boolean;
  supervisor?: boolean;
  allowTakeover?: boolean;
  fastStartUp?: boolean;
  port?: string[];
  iodd?: string[];
  controllerIp?: string;
  discover?: boolean;
  auto?: boolean;
  seconds?: number;
}

async function plantFrom(flags: ControllerFlags): Promise<Plant> {
  const { config, auto, name, ip, gateway, dap, cycle, watchdog, startup, shared } = flags;
  const files = flags.gsdml ?? (flags.iodd && [ioLinkMasterGsdml()]);
  if (!auto && new Set(files).size > 1)
    throw invalidArgument("--gsdml is given twice. Only --auto and --discover choose among several");
  const gsdml = auto ? files : files?.[0];
  const own = (timing?: object): Plant["controller"] =>
    checked(controllerSettings, { ip: flags.controllerIp, mrp: ringFrom(flags), timing: timingFrom(flags, timing) });
  if (config !== undefined) {
    const { controller, ...rest } = await readPlantConfig(config);
    const { ip: ownIp = controller.ip, timing } = own(controller.timing);
    return { controller: { ...controller, ip: ownIp, timing }, ...rest };
  }
  if (name === undefined || (ip === undefined && !flags.auto))
    throw invalidArgument(
      "say which device to run, with --name and --auto, with --name and --ip, or with --config. `profinet scan` lists the names",
    );
  const entry = checked(
    deviceEntry,
    withoutUndefined({
      auto,
      name,
      ip,
      gateway,
      gsdml,
      dap,
      cycle,
      watchdog,
      startup,
      shared,
      supervisor: flags.supervisor,
      allowTakeover: flags.allowTakeover,
      fastStartUp: flags.fastStartUp,
      ports: portsFrom(flags.port),
      slots: slotsFrom(flags.slot),
    }),
  );
  const device = inRingOf(own().mrp, entry);
  const parameters = parameterFlagsFrom(flags.parameter);
  const amend = (plan: Plan): Plan => withParameters(plan, parameters);
  if ("auto" in device)
    return {
      controller: own(),
      plans: [],
      unread: [device],
      amend,
      sensors: await sensorsOfFlags(undefined, flags.iodd),
    };
  const plan = amend(await new Planner().plan(device));
  return { controller: own(), plans: [plan], sensors: await sensorsOfFlags(plan, flags.iodd) };
}

function report(remote: RemoteDevice, printer: EventPrinter, log: Logger, withData: LiveView | undefined): void {
  const device = remote.name;
  if (withData) printer.inputs(remote, withData);
  remote.on("connect", () =>
    printer.event("connect", { device, ip: remote.ip, cycleMs: remote.cycleMs, differences: remote.differences }),
  );
  remote.on("disconnect", (details) => printer.event("disconnect", { device, ...details }));
  remote.on("nearMiss", (details) => printer.event("nearMiss", { device, ...details }));
  remote.on("failure", ({ code, message, status }) =>
    printer.event("failure", { device, code, reason: message, status }),
  );
  remote.on("alarm", (alarm) => {
    printer.event("alarm", { device, ...alarm });
    log.info({ device, slot: alarm.slot, subslot: alarm.subslot }, `alarm: ${alarm.type}`);
  });
  remote.on("diagnosis", (diagnoses) => {
    printer.event("diagnosis", { device, diagnoses });
    if (remote.connected)
      log[diagnoses.length > 0 ? "warn" : "info"](
        { device },
        `diagnosis: ${listed(diagnoses.map(describeDiagnosis), 3)}`,
      );
  });
}

const modeLine = settings({ mode: z.enum(["run", "stop"]) });

function applyLine(
  controller: SoftController,
  view: LiveView,
  printer: EventPrinter,
  json: unknown,
): void | Promise<void> {
  if ("parameters" in Object(json))
    return applyParameterRequest(controller.devices, json).then((report) => printer.event("parameters", report));
  if ("mode" in Object(json)) controller.running = checked(modeLine, json).mode === "run";
  else applyRequest(view, json);
}

async function run(flags: ControllerFlags, stopped: AbortSignal): Promise<void> {
  const plant = await plantFrom(flags);
  const live = !flags.json && process.stdout.isTTY ? new LiveTable() : undefined;
  const logger = createLogger(flags, live && process.stderr.isTTY ? (line) => live.log(line) : undefined);
  const printer = new EventPrinter(Boolean(flags.json), logger);
  await withServices(flags, plant, logger, async (serve) => {
    const controller = await runPlant(openHost(flags), plant, logger, {
      ask: askerFor(flags.json, stopped),
      signal: stopped,
    }).catch(listingAnswers(flags));
    try {
      const view = viewOfPlant(controller, plant);
      for (const remote of controller.devices) report(remote, printer, controller.context.log, live ? undefined : view);
      const printRing = (): void => printer.event("ring", { status: controller.ring });
      if (controller.ring) printRing();
      controller.ringMember?.changed.subscribe(printRing);
      await serve(view);
      const stopReading = flags.json
        ? readJsonLines(controller.context.log, (json) => applyLine(controller, view, printer, json))
        : undefined;
      live?.open(controller, view);
      const timedOut = await runUntil(stopped, flags.seconds);
      live?.close();
      stopReading?.();
      printer.flush();
      const { devices } = controller;
      printer.event("summary", {
        devices: devices.map((device) => ({ name: device.name, connected: device.connected, ...device.statistics() })),
      });
      if (!flags.json) printLines(deviceTable(devices));
      const absent = devices.filter(({ connected }) => !connected).map(({ name }) => name);
      if (timedOut && absent.length > 0)
        throw new ProfinetError("disconnected", `not connected at the end: ${listed(absent)}`);
    } finally {
      await controller.close();
      printer.close();
    }
  });
}

async function runDiscovery(flags: ControllerFlags): Promise<void> {
  const { name, ip, gsdml, controllerIp } = flags;
  if (ip !== undefined && name === undefined) throw invalidArgument("--ip needs --name");
  // With the signal, Ctrl-C does not leave our address behind.
  const { devices, yaml, notes } = await discoverDevices({
    ...toolOptions(flags),
    signal: stopSignal(),
    name,
    ip,
    gsdml,
    controllerIp,
  });
  print(flags.json, { devices, notes }, () => yaml.trimEnd().split("\n"));
}

export function addControllerCommand(program: Command): void {
  const oneDevice = [
    "name",
    "ip",
    "gsdml",
    "dap",
    "slot",
    "cycle",
    "watchdog",
    "startup",
    "shared",
    "discover",
    "auto",
  ];
  const command = networkCommand(program, "controller", "run an IO controller")
    .addOption(new Option("--config <file>", "the plant, in YAML").conflicts(oneDevice))
    .option("--name <name>", "the device's station name")
    .addOption(
      new Option(
        "--auto",
        "ask the device for its address and its modules; --gsdml may be a folder, and repeated",
      ).conflicts(["discover", "shared"]),
    )
    .option("--ip <address/prefix>", "the address to give the device");
  const whenRunning = (flags: string, help: string): Option =>
    new Option(flags, help).conflicts(["config", "discover"]);
  addModuleFlags(command, true)
    .addOption(whenRunning("--parameter <n:name=value>", "a parameter of slot n, or of n/subslot").argParser(collect))
    .addOption(whenRunning("--gateway <address>", "the router to give the device (default: it keeps its own)"))
    .option("--cycle <time>", "such as 8ms (the default) or 250us")
    .option("--watchdog <cycles>", "how many cycles may pass without a frame (default: 3)")
    .option("--startup <advanced|legacy>", "the start-up mode (default: the newest that the device has)")
    .option("--shared", "use only the given slots, and leave the access point to another controller")
    .addOption(
      whenRunning("--supervisor", "take the given slots over from a controller that allows it").conflicts("auto"),
    )
    .addOption(whenRunning("--allow-takeover", "let a supervisor take submodules over"))
    .addOption(whenRunning("--fast-start-up", "have the device announce itself whenever it is back"))
    .addOption(
      whenRunning("--port <n=off|10|100|1000>", "turn the device's port n off, or fix its speed").argParser(collect),
    )
    .addOption(
      ioddOption("name and scale the values of the sensor on this IO-Link port").conflicts(["config", "discover"]),
    )
    .option("--controller-ip <address/prefix>", "add this address to the interface while the controller runs")
    .option(
      "--discover",
      "read the modules of the named device, or of all, and print their plant file; --gsdml may be a folder",
    )
    .option("--seconds <n>", "stop after this long; fails unless every device is connected then", parseSeconds)
    .action((flags: ControllerFlags) => {
      interfaceOf(flags);
      return flags.discover ? runDiscovery(flags) : withStopSignal((stopped) => run(flags, stopped));
    });
  addServiceFlags(addTimingFlags(addRingFlags(command, ["config", "discover"])));
}
