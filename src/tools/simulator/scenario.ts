// What a scenario file may say. Times are in ms once it is read.
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { slotChoices } from "../../base/model/configuration.js";
import { stationName } from "../../base/model/station-name.js";
import { invalidArgument, type ProfinetError } from "../../base/support/errors.js";
import { parseDelay, parseRate } from "../../base/support/quantities.js";
import { quoted, suggestion } from "../../base/support/text.js";
import {
  checked,
  decimal,
  duration,
  integer,
  macAddress,
  parsedBy,
  scalarText,
  settings,
} from "../../base/support/validation.js";
import { readYamlFile } from "../../base/support/yaml-file.js";
import { timingShape } from "../../roles/controller/options.js";
import type { ScenarioInput } from "./scenario-input.js";

export const MAX_DURATION_MS = 24 * 3600e3;
const [MAX_NODES, MAX_ENTRIES] = [1024, 4096];
const MIN_PERIOD_MS = 0.001;

const time = parsedBy(parseDelay).refine((ms) => ms <= MAX_DURATION_MS, "must be at most 24 hours");
const period = duration.refine((ms) => ms >= MIN_PERIOD_MS, "must be at least 1 µs");
const rate = parsedBy(parseRate);
const pair = z.tuple([scalarText, scalarText], "must be two nodes, like [plc, switch-1]");

const jitter = z.discriminatedUnion(
  "type",
  [
    settings({ type: z.literal("normal"), mean: period.optional(), deviation: time }),
    settings({
      type: z.literal("bimodal"),
      mean: period.optional(),
      deviation: time,
      modeDeviation: time.default(0),
      lateShare: decimal.refine((share) => share >= 0.01 && share <= 0.99, "must be from 0.01 to 0.99").default(0.5),
    }).refine(
      ({ deviation, modeDeviation }) => modeDeviation <= deviation,
      "modeDeviation must not be above deviation",
    ),
    settings({
      type: z.literal("sampled"),
      capture: z.string(),
      frameId: integer(0, 0xffff).optional(),
      source: macAddress.optional(),
    }),
  ],
  "type must be normal, bimodal or sampled",
);

const node = settings({
  type: z.enum(["controller", "device", "switch", "computer"]),
  mac: macAddress.optional(),
  switching: settings({ delay: time, deviation: time.default(0) }).optional(),
  queues: integer(1, 8).default(4),
  queueFrames: integer(1, 65_536).default(64),
  jitter: jitter.optional(),
  controller: scalarText.optional(),
  ...timingShape,
  inputBytes: integer(0, 1435).optional(),
  outputBytes: integer(0, 1435).optional(),
  gsdml: z.string().optional(),
  dap: scalarText.optional(),
  slots: slotChoices.optional(),
});

const traffic = settings({
  name: scalarText.optional(),
  from: scalarText,
  to: scalarText.optional(),
  bytes: integer(64, 1522).default(1518),
  priority: integer(0, 7).default(0),
  burst: integer(1, 1000).default(1),
  every: period.optional(),
  random: settings({ min: time, max: period })
    .refine(({ min, max }) => min <= max, "min must not be above max")
    .optional(),
  onReceived: scalarText.optional(),
  onSent: scalarText.optional(),
  after: time.default(0),
}).refine(
  ({ every, random, onReceived, onSent }) => [every, random, onReceived, onSent].filter(Boolean).length === 1,
  "needs exactly one of every, random, onReceived and onSent",
);

const event = settings({
  at: time,
  disconnect: scalarText.optional(),
  connect: scalarText.optional(),
  link: pair.optional(),
  up: z.boolean().optional(),
  rate: rate.optional(),
  cableDelay: time.optional(),
})
  .refine(
    ({ disconnect, connect, link }) => [disconnect, connect, link].filter(Boolean).length === 1,
    "needs exactly one of disconnect, connect and link",
  )
  .refine(
    ({ link, up, rate, cableDelay }) => Boolean(link) === [up, rate, cableDelay].some((change) => change !== undefined),
    "link goes with up, rate or cableDelay",
  );

const schema = settings({
  seed: integer(0, 2 ** 32 - 1).default(1),
  warmup: time.default(2000),
  duration: time.refine((ms) => ms > 0, "must be above 0").default(10_000),
  nodes: z
    .record(stationName.refine(Boolean, "must not be empty"), node, "must map names to nodes")
    .refine((nodes) => Object.keys(nodes).length <= MAX_NODES, `may be at most ${MAX_NODES}`),
  links: z
    .array(
      settings({ between: pair, rate: rate.default(100), cableDelay: time.default(0.00005) }),
      "must be a list of links",
    )
    .min(1, "must not be empty")
    .max(MAX_NODES),
  traffic: z.array(traffic).max(MAX_ENTRIES).default([]),
  events: z.array(event).max(MAX_ENTRIES).default([]),
}) satisfies z.ZodType<unknown, ScenarioInput>;

export type NodeSettings = z.output<typeof node>;
export type TrafficSettings = z.output<typeof traffic>;
export type JitterSettings = z.output<typeof jitter>;
export type Scenario = z.output<typeof schema> & {
  /** Of a file that the scenario names. */
  pathOf(name: string): string;
  error(path: readonly PropertyKey[], message: string): ProfinetError;
};

/** A switch with a cycle is an IO device too. */
export const isIoDevice = ({ type, cycle }: NodeSettings): boolean =>
  type === "device" || (type === "switch" && cycle !== undefined);

export const joins = (between: readonly string[], [a, b]: readonly string[]): boolean =>
  a !== b && between.includes(a!) && between.includes(b!);

const MOST_PORTS = { computer: 1, device: 2, controller: 2, switch: 64 };
const DEVICE_KEYS = ["controller", "cycle", "watchdog", "inputBytes", "outputBytes", "gsdml", "dap", "slots"] as const;

function checkReferences(scenario: Scenario): void {
  const { nodes, links, traffic, events } = scenario;
  const fail = (path: PropertyKey[], message: string): never => {
    throw scenario.error(path, `${path.join(".")}: ${message}`);
  };
  const known = (path: PropertyKey[], name: string | undefined, names = Object.keys(nodes), what = "node"): void => {
    if (name !== undefined && !names.includes(name))
      fail(path, `there is no ${what} ${quoted(name)}; ${suggestion(name, names)}`);
  };
  const islands = new Map(Object.keys(nodes).map((name) => [name, [name]]));
  links.forEach(({ between }, at) => {
    for (const name of between) known(["links", at], name);
    const [one, other] = between.map((name) => islands.get(name)!) as [string[], string[]];
    if (one === other) fail(["links", at], "this link closes a loop, and ring protocols are not simulated");
    for (const name of other) islands.set(name, one);
    one.push(...other);
  });
  const controllers = Object.keys(nodes).filter((name) => nodes[name]!.type === "controller");
  for (const [name, settings] of Object.entries(nodes)) {
    const path = ["nodes", name];
    const ports = links.filter(({ between }) => between.includes(name)).length;
    if (ports === 0 || ports > MOST_PORTS[settings.type])
      fail(path, `it has ${ports} links, but a ${settings.type} takes 1 to ${MOST_PORTS[settings.type]}`);
    if (settings.mac && Object.values(nodes).some((other) => other !== settings && other.mac === settings.mac))
      fail(path, `another node has the address ${settings.mac} too`);
    const stray = isIoDevice(settings) ? undefined : DEVICE_KEYS.find((key) => settings[key] !== undefined);
    if (stray) fail([...path, stray], "this is for a device, or a switch with a cycle");
    if (!isIoDevice(settings)) continue;
    known([...path, "controller"], settings.controller, controllers, "controller");
    if (settings.controller === undefined && controllers.length !== 1)
      fail(path, controllers.length === 0 ? "a device needs a controller" : "say which controller it belongs to");
    settings.controller ??= controllers[0];
    if (
      (settings.inputBytes ?? settings.outputBytes) !== undefined &&
      (settings.gsdml ?? settings.dap ?? settings.slots)
    )
      fail(path, "give either byte counts, or gsdml, dap and slots");
  }
  const triggers = ["cyclic", ...traffic.flatMap(({ name }) => name ?? [])];
  traffic.forEach((one, at) => {
    for (const key of ["from", "to"] as const) known(["traffic", at, key], one[key]);
    for (const key of ["onReceived", "onSent"] as const) known(["traffic", at, key], one[key], triggers, "traffic");
    if (one.from === one.to) fail(["traffic", at], "from and to are the same node");
  });
  events.forEach(({ connect, disconnect, link }, at) => {
    known(["events", at], connect ?? disconnect);
    if (link && !links.some(({ between }) => joins(between, link)))
      fail(["events", at], `there is no link between ${link.map(quoted).join(" and ")}`);
  });
}

export async function loadScenario(source: string | ScenarioInput): Promise<Scenario> {
  const file = typeof source === "string" ? await readYamlFile(source) : undefined;
  const scenario: Scenario = {
    ...(file ? file.check(schema) : checked(schema, source)),
    pathOf: (name) => resolve(typeof source === "string" ? dirname(source) : "", name),
    error: (path, message) => file?.error(path, message) ?? invalidArgument(message),
  };
  checkReferences(scenario);
  return scenario;
}
