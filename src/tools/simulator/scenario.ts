// What a scenario file may say. Times are in ms once it is read.
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { slotChoices } from "../../base/model/configuration.js";
import { stationName } from "../../base/model/station-name.js";
import { invalidArgument, type ProfinetError } from "../../base/support/errors.js";
import { parseDecimal, parseDelay, parseRate } from "../../base/support/quantities.js";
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
import { isCyclicFrameId } from "../../base/wire/cyclic.js";
import { ringOption } from "../../protocols/mrp/settings.js";
import { timingShape } from "../../roles/controller/options.js";
import { driveOption } from "./drives.js";
import { checkLoops } from "./loops.js";
import { type FlowProtocol, PROTOCOLS } from "./protocols.js";
import type { ScenarioInput } from "./scenario-input.js";

export const MAX_DURATION_MS = 24 * 3600e3;
export const [MAX_NODES, MAX_TRAFFIC, MAX_BURST] = [1024, 16_384, 1000];
const [MAX_EVENTS, MAX_DRIFT_PPM] = [4096, 100_000];
const SMALLEST_DEFAULT_QUEUE = 64;
export const MIN_PERIOD_MS = 0.001;

const time = parsedBy(parseDelay).refine((ms) => ms <= MAX_DURATION_MS, "must be at most 24 hours");
const period = duration.refine((ms) => ms >= MIN_PERIOD_MS, "must be at least 1 µs");
const rate = parsedBy(parseRate);
const loss = parsedBy((text) =>
  /%\s*$/.test(text) ? parseDecimal(text.replace(/\s*%\s*$/, "")) / 100 : parseDecimal(text),
).refine((share) => share >= 0 && share <= 1, "must be a share from 0 to 1, or a percentage like 0.5%");
const drift = parsedBy((text) => parseDecimal(text.replace(/\s*ppm\s*$/i, ""))).refine(
  (ppm) => Math.abs(ppm) <= MAX_DRIFT_PPM,
  `must be at most ${MAX_DRIFT_PPM} ppm either way`,
);
const pair = z.tuple([scalarText, scalarText], "must be two nodes, like [plc, switch-1]");

const jitter = z.discriminatedUnion(
  "type",
  [
    settings({ type: z.literal("normal"), mean: period.optional(), deviation: time }),
    settings({
      type: z.literal("periodic"),
      mean: period.optional(),
      deviation: time.default(0),
      phase: time.optional(),
    }),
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
  "type must be normal, periodic, bimodal or sampled",
);

const node = settings({
  type: z.enum(["controller", "device", "switch", "computer"]),
  mac: macAddress.optional(),
  switching: settings({ delay: time, deviation: time.default(0), cutThrough: z.boolean().default(false) }).optional(),
  queues: integer(1, 8).default(4),
  queueFrames: integer(1, 65_536).optional(),
  drift: drift.default(0),
  lldp: z.boolean().default(true),
  mrp: ringOption.optional(),
  jitter: jitter.optional(),
  outputJitter: jitter.optional(),
  controller: scalarText.optional(),
  ...timingShape,
  inputBytes: integer(0, 1435).optional(),
  outputBytes: integer(0, 1435).optional(),
  gsdml: z.string().optional(),
  dap: scalarText.optional(),
  slots: slotChoices.optional(),
  drive: driveOption(time).optional(),
});

/** Their frames are as long as can be by default, and the others' as short. */
const FILLERS: FlowProtocol[] = ["other", "ip"];

const traffic = settings({
  name: scalarText.optional(),
  from: scalarText,
  to: scalarText.optional(),
  protocol: z.enum(PROTOCOLS).default("other"),
  frameId: integer(0, 0xffff).refine(isCyclicFrameId, "is not the ID of a cyclic frame").optional(),
  bytes: integer(64, 1522).optional(),
  priority: integer(0, 7).optional(),
  burst: integer(1, MAX_BURST).default(1),
  every: period.optional(),
  deviation: time.optional(),
  phase: time.optional(),
  sporadic: settings({ frames: integer(1, 2 ** 32), within: period })
    .refine(
      ({ frames, within }) => frames <= MAX_BURST || within / frames >= MIN_PERIOD_MS / 100,
      "is more frames than any link carries",
    )
    .optional(),
  start: time.optional(),
  until: time.optional(),
  random: settings({ min: time, max: period })
    .refine(({ min, max }) => min <= max, "min must not be above max")
    .optional(),
  onReceived: scalarText.optional(),
  onSent: scalarText.optional(),
  after: time.default(0),
})
  .refine(
    ({ every, random, sporadic, onReceived, onSent }) =>
      [every, random, sporadic, onReceived, onSent].filter(Boolean).length === 1,
    "needs exactly one of every, random, sporadic, onReceived and onSent",
  )
  .refine(
    ({ every, deviation, phase }) => every ?? (deviation ?? phase) === undefined,
    "deviation and phase go with every",
  )
  .refine(
    ({ phase, start, after, onReceived, onSent, sporadic }) =>
      onReceived ??
      onSent ??
      [phase !== undefined || sporadic, start !== undefined && !sporadic, after > 0].filter(Boolean).length <= 1,
    "only one of phase, start and after can say when it begins",
  )
  .refine(({ protocol, frameId }) => frameId === undefined || protocol === "cyclic", "frameId is for cyclic frames")
  .transform(({ bytes, priority, ...rest }) => ({
    ...rest,
    bytes: bytes ?? (FILLERS.includes(rest.protocol) ? 1518 : 64),
    priority: priority ?? (rest.protocol === "cyclic" ? 6 : 0),
  }));

const event = settings({
  at: time,
  disconnect: scalarText.optional(),
  connect: scalarText.optional(),
  link: pair.optional(),
  up: z.boolean().optional(),
  rate: rate.optional(),
  cableDelay: time.optional(),
  loss: loss.optional(),
})
  .refine(
    ({ disconnect, connect, link }) => [disconnect, connect, link].filter(Boolean).length === 1,
    "needs exactly one of disconnect, connect and link",
  )
  .refine(
    ({ link, up, rate, cableDelay, loss }) =>
      Boolean(link) === [up, rate, cableDelay, loss].some((change) => change !== undefined),
    "link goes with up, rate, cableDelay or loss",
  );

type GivenNode = z.output<typeof node>;
export type NodeSettings = GivenNode & { queueFrames: number };

/** A controller may send to all its devices at once, and they to it. Real equipment has the memory for that. */
function withQueues(nodes: Record<string, GivenNode>): Record<string, NodeSettings> {
  const room = Math.max(2 * Object.values(nodes).filter(isIoDevice).length, SMALLEST_DEFAULT_QUEUE);
  return Object.fromEntries(
    Object.entries(nodes).map(([name, one]) => [name, { ...one, queueFrames: one.queueFrames ?? room }]),
  );
}

const schema = settings({
  seed: integer(0, 2 ** 32 - 1).default(1),
  warmup: time.default(2000),
  duration: time.refine((ms) => ms > 0, "must be above 0").default(10_000),
  nodes: z
    .record(stationName.refine(Boolean, "must not be empty"), node, "must map names to nodes")
    .refine((nodes) => Object.keys(nodes).length <= MAX_NODES, `may be at most ${MAX_NODES}`)
    .transform(withQueues),
  tap: z.union([z.literal("all"), pair], "must be all, or two nodes like [plc, switch-1]").optional(),
  links: z
    .array(
      settings({ between: pair, rate: rate.default(100), cableDelay: time.default(0.00005), loss: loss.default(0) }),
      "must be a list of links",
    )
    .min(1, "must not be empty")
    .max(MAX_NODES),
  traffic: z.array(traffic).max(MAX_TRAFFIC).default([]),
  events: z.array(event).max(MAX_EVENTS).default([]),
}) satisfies z.ZodType<unknown, ScenarioInput>;

export type TrafficSettings = z.output<typeof traffic>;
export type JitterSettings = z.output<typeof jitter>;
export type Scenario = z.output<typeof schema> & {
  /** Of a file that the scenario names. */
  pathOf(name: string): string;
  error(path: readonly PropertyKey[], message: string): ProfinetError;
};

/** A switch with a cycle is an IO device too. */
export const isIoDevice = ({ type, cycle }: GivenNode): boolean =>
  type === "device" || (type === "switch" && cycle !== undefined);

export const joins = (between: readonly string[], [a, b]: readonly string[]): boolean =>
  a !== b && between.includes(a!) && between.includes(b!);

const MOST_PORTS = { computer: 1, device: 2, controller: 2, switch: 64 };
const DEVICE_KEYS = [
  "controller",
  "cycle",
  "watchdog",
  "inputBytes",
  "outputBytes",
  "gsdml",
  "dap",
  "slots",
  "outputJitter",
  "drive",
] as const;

function checkReferences(scenario: Scenario): void {
  const { nodes, links, traffic, events, tap } = scenario;
  const fail = (path: PropertyKey[], message: string): never => {
    throw scenario.error(path, `${path.join(".")}: ${message}`);
  };
  const nodeNames = Object.keys(nodes);
  const known = (path: PropertyKey[], name: string | undefined, names = nodeNames, what = "node"): void => {
    if (name !== undefined && !names.includes(name))
      fail(path, `there is no ${what} ${quoted(name)}; ${suggestion(name, names)}`);
  };
  links.forEach(({ between }, at) => between.forEach((name) => known(["links", at], name)));
  checkLoops(scenario, fail);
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
      (settings.gsdml ?? settings.dap ?? settings.slots ?? settings.drive)
    )
      fail(path, "give either byte counts, or gsdml, dap and slots. A drive has no byte counts");
  }
  const triggers = ["cyclic", ...traffic.flatMap(({ name }) => name ?? [])];
  traffic.forEach((one, at) => {
    for (const key of ["from", "to"] as const) known(["traffic", at, key], one[key]);
    for (const key of ["onReceived", "onSent"] as const) known(["traffic", at, key], one[key], triggers, "traffic");
    if (one.from === one.to) fail(["traffic", at], "from and to are the same node");
  });
  const linked = (path: PropertyKey[], link: string[] | undefined): void => {
    if (link && !links.some(({ between }) => joins(between, link)))
      fail(path, `there is no link between ${link.map(quoted).join(" and ")}`);
  };
  events.forEach(({ connect, disconnect, link }, at) => {
    known(["events", at], connect ?? disconnect);
    linked(["events", at], link);
  });
  if (tap !== "all") linked(["tap"], tap);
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
