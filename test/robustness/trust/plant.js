// A plant by seed: a tree of switches and devices, with unsteady clocks, some other traffic, and a tap at any link.
import { loadScenario } from "../../../dist/tools/simulator/scenario.js";
import { runScenario } from "../../../dist/tools/simulator/simulate.js";

const CYCLES_MS = [2, 4, 8, 8, 16, 16, 32, 32, 64];
/** Every device is connected by then. */
const STARTED_MS = 1800;
export const PLC = "plc";

export const ms = (value) => `${value.toFixed(4)}ms`;

function station(random, cycleMs) {
  const deviation = ms(random.between(0, 0.06) * cycleMs);
  return {
    drift: Math.round(random.between(-100, 100)),
    switching: { delay: `${random.between(2, 10).toFixed(2)}us`, deviation: "0.2us" },
    ...(random.next() < 0.7 && { jitter: { type: random.pick(["normal", "periodic"]), deviation } }),
  };
}

/** `fastestMs` keeps the cycles slow, which makes a long run cheap. */
export function randomPlant(random, { durationMs = 3000, fastestMs = 0 } = {}) {
  const cycles = Array.from({ length: 1 + random.below(4) }, () => Math.max(random.pick(CYCLES_MS), fastestMs));
  const nodes = { [PLC]: { type: "controller", ...station(random, Math.min(...cycles)) } };
  const parents = new Map();
  const sockets = [PLC, ...(random.next() < 0.3 ? [PLC] : [])];
  const plug = (name, settings, freePorts) => {
    nodes[name] = settings;
    parents.set(name, sockets.splice(random.below(sockets.length), 1)[0]);
    sockets.push(...Array(freePorts).fill(name));
  };
  for (let count = random.below(3); count > 0; count--)
    plug(`switch-${count}`, { type: "switch", switching: { delay: "5us" } }, 4);
  const devices = cycles.map((cycleMs, at) => {
    const bytes = () => random.pick([1, 2, 8, 60, 200]);
    const settings = { cycle: `${cycleMs}ms`, watchdog: random.pick([3, 3, 3, 6]) };
    const lengths = { inputBytes: bytes(), outputBytes: bytes() };
    plug(`device-${at + 1}`, { type: "device", ...settings, ...lengths, ...station(random, cycleMs) }, 1);
    return `device-${at + 1}`;
  });
  plug("pc", { type: "computer" }, 0);
  const links = [...parents].map(([name, parent]) => ({ between: [parent, name] }));
  // Most people tap the controller's cable, and the others any.
  const tapped = random.next() < 0.3 ? links[0].between[1] : random.pick([...parents.keys()]);
  const withStart = random.next() < 0.5;
  const beginMs = withStart ? 0 : STARTED_MS + random.between(0, 5000) * Number(fastestMs > 0);
  const traffic = [
    { from: "pc", to: random.pick([PLC, ...devices]), bytes: 1518, random: { min: "0.2ms", max: "40ms" } },
    { from: "pc", bytes: 64, every: "100ms" },
  ].filter(() => random.next() < 0.5);
  const runningMs = withStart ? STARTED_MS : 0;
  return {
    scenario: {
      seed: random.below(2 ** 32),
      warmup: ms(beginMs),
      duration: ms(runningMs + durationMs),
      nodes,
      links,
      traffic,
      events: [],
    },
    devices,
    cycleOf: (name) => cycles[devices.indexOf(name)],
    /** A link has the name of its end that is further from the controller. */
    linkOf: (name) => [parents.get(name), name],
    /** The links from a node to the controller. */
    pathOf(name) {
      return name === PLC ? [] : [name, ...this.pathOf(parents.get(name))];
    },
    programs: {},
    tapped,
    withStart,
    runningMs,
    endMs: runningMs + durationMs,
  };
}

/** The frames at the tap, the stations' addresses, and what the stations themselves went through. */
export async function record(plant) {
  const frames = [];
  const scenario = await loadScenario(plant.scenario);
  const { result, network } = await runScenario(
    scenario,
    { link: plant.linkOf(plant.tapped), programs: plant.programs },
    (data, timeMs) => frames.push({ data: Buffer.from(data), timeMs }),
  );
  return { frames, macOf: (name) => network.node(name).mac, connections: result.connections };
}
