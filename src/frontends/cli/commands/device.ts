import { type Command, Option } from "commander";
import { invalidArgument } from "../../../base/support/errors.js";
import { withoutUndefined } from "../../../base/support/objects.js";
import { ioLinkMasterGsdml } from "../../../formats/gsdml/load.js";
import { requireReplaceable, saveOnConnect } from "../../../plant/adopted-file.js";
import { type DeviceConfig, readDeviceConfig } from "../../../plant/device-file.js";
import { LiveView } from "../../../plant/live-view.js";
import { applyRequest } from "../../../plant/outside-writes.js";
import { echoOutputs, startConfiguredDevice } from "../../../plant/running-device.js";
import { virtualDriveGsdml } from "../../../profiles/drive/vendors.js";
import type { Device } from "../../../roles/device/api.js";
import { collect, networkCommand } from "../command.js";
import { driveOfFlags, type VirtualDriveFlags } from "../drive-flag.js";
import { EventPrinter } from "../event-printer.js";
import { addModuleFlags, addTimingFlags, type ModuleFlags, slotsFrom, type TimingFlags, timingFrom } from "../flags.js";
import { imitationOfFlags, ioddOption } from "../iodd-flag.js";
import { createLogger } from "../logging.js";
import { interfaceOf, openHost } from "../network.js";
import { addRingFlags, type RingFlags, ringFrom } from "../ring-flags.js";
import { parseSeconds, runUntil, withStopSignal } from "../running.js";
import { addServiceFlags, type ServiceFlags, withServices } from "../service-flags.js";
import { readJsonLines } from "../stdin-lines.js";

export interface DeviceFlags
  extends Omit<ServiceFlags, "gsdml">, ModuleFlags, TimingFlags, RingFlags, VirtualDriveFlags {
  config?: string;
  adopt?: boolean;
  vendorId?: string;
  deviceId?: string;
  name?: string;
  ip?: string;
  stateDir?: string;
  save?: string;
  echo?: boolean;
  iodd?: string[];
  hello?: boolean;
  readOnlyDcp?: boolean;
  allow?: string[];
  safeOutputs?: string;
  applicationTimeout?: string;
  snmp: boolean;
  seconds?: number;
}

function printEvents(device: Device, view: LiveView, printer: EventPrinter): void {
  printer.event("start", { mac: device.mac, name: device.name, ip: device.ip });
  if (device.ring) printer.event("ring", { status: device.ring });
  device.on("output", ({ submodule }) => {
    const reading = view.interpretation({ slot: submodule.slot, subslot: submodule.subslot });
    printer.data("output", submodule, submodule.output, undefined, reading?.output);
  });
  device.on("connect", ({ controller, supervisor, cycleMs, watchdogMs }) =>
    printer.event("connect", { controller, supervisor, cycleMs, watchdogMs }),
  );
  device.on("disconnect", ({ connection, reason, status }) =>
    printer.event("disconnect", {
      controller: connection.controller,
      reason,
      status,
      statistics: connection.statistics(),
    }),
  );
  device.on("nearMiss", ({ connection, ...details }) =>
    printer.event("nearMiss", { controller: connection.controller, ...details }),
  );
  device.on("record", ({ submodule: { slot, subslot }, index, data }) =>
    printer.event("record", { slot, subslot, index, data }),
  );
  for (const event of ["name", "address", "addressRestored", "flash", "reset", "neighbour", "link", "ring"] as const) {
    device.on(event, (details: object = {}) => printer.event(event, details));
  }
}

function profileGsdml({ iodd, drive, adopt }: DeviceFlags, config: DeviceConfig | undefined): string | undefined {
  if (adopt) return undefined;
  const described = config?.description ?? config?.options.gsdml ?? config?.options.adopt ?? config?.options.learnt;
  if (drive && !described) return virtualDriveGsdml();
  return iodd && !config ? ioLinkMasterGsdml() : undefined;
}

export function overridesOf(flags: DeviceFlags, config: DeviceConfig | undefined): Record<string, unknown> {
  const { gsdml, dap, adopt, vendorId, deviceId, name, ip, stateDir, hello, safeOutputs, applicationTimeout } = flags;
  const given = { gsdml, dap, adopt, vendorId, deviceId, name, ip, stateDir, hello, safeOutputs, applicationTimeout };
  return withoutUndefined({
    ...given,
    gsdml: gsdml ?? profileGsdml(flags, config),
    timing: timingFrom(flags, config?.options.timing),
    mrp: ringFrom(flags, config?.options.mrp),
    readOnlyDcp: flags.readOnlyDcp,
    allowedControllers: flags.allow,
    slots: slotsFrom(flags.slot),
    snmp: flags.snmp ? undefined : false,
  });
}

async function run(flags: DeviceFlags, stopped: AbortSignal): Promise<void> {
  interfaceOf(flags);
  const logger = createLogger(flags);
  const config = flags.config === undefined ? undefined : await readDeviceConfig(flags.config);
  if (flags.save !== undefined) {
    if (!(flags.adopt ?? config?.options.adopt)) throw invalidArgument("--save needs --adopt");
    await requireReplaceable(flags.save);
  }
  if (flags.iodd && config?.echo) throw invalidArgument("--iodd does not go with echo, since both set the inputs");
  if (flags.drive && config?.echo) throw invalidArgument("--drive does not go with echo, since both set the inputs");
  const imitate = await imitationOfFlags(flags.iodd);
  const becomeDrive = await driveOfFlags(flags);
  await withServices(flags, config, logger, async (serve) => {
    const device = await startConfiguredDevice(() => openHost(flags), config, overridesOf(flags, config), logger);
    const saved = flags.save === undefined ? undefined : saveOnConnect(device, flags.save, logger);
    const printer = new EventPrinter(Boolean(flags.json), logger);
    if (flags.echo ?? config?.echo) echoOutputs(device);
    const view = LiveView.ofDevice(device);
    printEvents(device, view, printer);
    let stopReading: (() => void) | undefined;
    try {
      imitate?.(view, device);
      const applyLine = becomeDrive?.(device, printer) ?? ((json: unknown) => applyRequest(view, json));
      if (flags.json) stopReading = readJsonLines(device.context.log, applyLine);
      await serve(view);
      await runUntil(stopped, flags.seconds);
    } finally {
      stopReading?.();
      await device.close();
      await saved?.();
      printer.close();
    }
  });
}

export function addDeviceCommand(program: Command): void {
  const command = networkCommand(program, "device", "run an IO device");
  addModuleFlags(command.option("--config <file>", "settings, or a device's description, in YAML"))
    .option("--adopt", "use no GSDML, and become whatever the controller expects")
    .option("--save <file>", "with --adopt: write what was learnt as a configuration")
    .option("--vendor-id <id>", "instead of the GSDML's")
    .option("--device-id <id>", "instead of the GSDML's")
    .option("--name <name>", "the station name, until DCP stores another")
    .option("--ip <address/prefix>", "the address, until DCP stores another")
    .option(
      "--state-dir <folder>",
      "where name and address survive a restart (default: under ~/.local/state/profinet-io)",
    )
    .option("--echo", "copy outputs to inputs")
    .addOption(ioddOption("be an IO-Link master with this sensor on this port").conflicts(["echo", "adopt"]))
    .addOption(new Option("--drive", "be a PROFIdrive drive, with a motor for each axis").conflicts(["echo", "iodd"]))
    .option("--reference-rpm <n>", "with --drive: the speed that 100 % stands for (default: 3000)")
    .option("--telegram <n>", "with --drive: the standard telegram that a free one is laid out as")
    .option("--hello", "announce the device with DCP Hello")
    .option("--read-only-dcp", "refuse changes of name and address, and resets")
    .option("--allow <mac|ip>", "let only this controller connect; may be repeated", collect)
    .option("--safe-outputs <zero|hold>", "what invalid outputs read as")
    .option("--application-timeout <time>", "mark inputs bad when the event loop is blocked for this long")
    .option("--no-snmp", "turn the SNMP agent off")
    .option("--seconds <n>", "stop after this long", parseSeconds)
    .action((flags: DeviceFlags) => withStopSignal((stopped) => run(flags, stopped)));
  addServiceFlags(addTimingFlags(addRingFlags(command)));
}
