import type { Command } from "commander";
import { invalidArgument } from "../../../base/support/errors.js";
import { withoutUndefined } from "../../../base/support/objects.js";
import { type MonitorOptions, startMonitor } from "../../services/start-monitor.js";
import { CONNECT_HELP, GSDML_HELP } from "../capture-flags.js";
import { collect, Failed, networkCommand } from "../command.js";
import { LINK_HELP, parseLink } from "../flags.js";
import { createLogger } from "../logging.js";
import { MonitorPrinter } from "../monitor-printer.js";
import { interfaceOf } from "../network.js";
import { parseSeconds, runUntil, withStopSignal } from "../running.js";
import { addHttpFlags, addMqttFlags, httpFrom, mqttFrom, refuseWithout, type ServiceFlags } from "../service-flags.js";

interface MonitorFlags extends Omit<ServiceFlags, "gsdml"> {
  gsdml?: string[];
  connect?: string[];
  values?: boolean;
  expect?: string;
  link?: [string, string];
  record?: string;
  recordLimit?: string;
  recordAround?: number;
  seconds?: number;
}

function recordFrom({
  record: folder,
  recordLimit: limit,
  recordAround: around,
}: MonitorFlags): MonitorOptions["record"] {
  return folder === undefined ? refuseWithout("--record", { limit, around }) : { folder, limit, around };
}

async function run(flags: MonitorFlags, stopped: AbortSignal): Promise<void> {
  const { gsdml, connect, expect, link, json = false, values = gsdml !== undefined } = flags;
  if (link && expect === undefined) throw invalidArgument("--link needs --expect");
  const logger = createLogger(flags);
  const [name, http, mqtt] = [interfaceOf(flags), httpFrom(flags), mqttFrom(flags)];
  const monitor = await startMonitor({
    ...{ interface: name, gsdml, connect, expect, link, logger },
    record: recordFrom(flags),
    http: http && { listen: http.listen!, token: http.token, readToken: http.readToken },
    mqtt: mqtt && { ...withoutUndefined(mqtt), url: mqtt.url! },
  });
  const printer = new MonitorPrinter(monitor, { json, values }, logger);
  printer.print("start", { interface: name, url: monitor.url }, () => [`Listening on ${name}, and sending nothing.`]);
  await runUntil(stopped, flags.seconds);
  await monitor.close();
  printer.close();
  const { model } = monitor.status();
  if (model && (model.count > 0 || !model.compared)) throw new Failed();
}

export function addMonitorCommand(program: Command): void {
  const command = networkCommand(
    program,
    "monitor",
    "follow a running plant on a mirror port or a tap, sending nothing",
  )
    .option("--gsdml <file>", GSDML_HELP, collect)
    .option("--connect <capture>", CONNECT_HELP, collect)
    .option("--values", "print process values as they change (default: with --gsdml)")
    .option("--no-values", "print none, even with --gsdml")
    .option("--expect <scenario>", "compare the traffic with a simulation's; fails at the end if it has departed")
    .option("--link <a,b>", `with --expect: ${LINK_HELP}`, parseLink)
    .option("--record <folder>", "write a pcap of the seconds around each incident")
    .option("--record-limit <size>", "the most that those files take; the oldest go first (default: 500MB)")
    .option("--record-around <seconds>", "how long before and after (default: 5)", parseSeconds)
    .option("--seconds <n>", "stop after this long", parseSeconds);
  addMqttFlags(addHttpFlags(command)).action((flags: MonitorFlags) => withStopSignal((stopped) => run(flags, stopped)));
}
