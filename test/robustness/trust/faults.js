// The faults, and whether the tap can see each. That follows from the wiring and the frames, never from the analyser.
//
// `plan` changes the scenario, and `alter` the tapped frames. `visible` says whether the tap shows the fault.
// It counts as found if a warning or an error of one of its `kinds` names the victim, at about the right time.
// `everyone` suffers from some; otherwise a device whose connection held must not be red.
import { dataOf, etherTypeOf, inTimeOrder, isSearchFor, sourceOf, trailerOf, untag } from "./frames.js";
import { ms, PLC } from "./plant.js";

const onPath = ({ plant, victim }) => plant.pathOf(victim).includes(plant.tapped);
/** A file ends with its last frame, so a tapped cable that goes dead looks like the end of the capture. */
const outlasts = (run) => onPath(run) && (run.live || run.frames.at(-1).timeMs > run.atMs + 2 * run.cycleMs);
/** One search is what any tool does. A second one shows that the first had no answer. */
const searchedTwice = ({ frames, victim, atMs }) =>
  frames.filter((frame) => frame.timeMs >= atMs && isSearchFor(frame, victim)).length >= 2;

/** Changes the frames of one of the victim's two streams, from the fault's time on, for good or for a while. */
const inStream = (kinds, change, { least = 1, ...rest } = {}) => ({
  kinds,
  ...rest,
  alter(run) {
    const { random, stream, atMs } = run;
    const later = stream.filter(({ timeMs }) => timeMs >= atMs);
    const hit = later.slice(0, random.pick([least, least + 1 + random.below(20), Infinity]));
    if (hit.length > 0) change(hit, run);
  },
  visible: onPath,
});

const drop = (run, lost) => {
  const gone = new Set(lost);
  run.frames = run.frames.filter((frame) => !gone.has(frame));
};

const statusBit = (bit, kind) => inStream([kind], (hit) => hit.forEach((frame) => (trailerOf(frame)[2] ^= bit)));

const statusBytes = (choose) =>
  inStream(["iops-bad", "iocs-bad"], (hit, { random, statusOffsets }) => {
    const bad = random.pick([0x00, 0x20, 0x40, 0x60]);
    for (const offset of choose(statusOffsets, random)) for (const frame of hit) dataOf(frame)[offset] = bad;
  });

const pulled = (back) => ({
  kinds: ["stream-stopped", "abort", "name-unanswered", ...(back ? ["restart"] : [])],
  durationMs: 6000,
  fastestMs: 8,
  plan({ plant, victim, atMs, random }) {
    const link = plant.linkOf(random.pick(plant.pathOf(victim)));
    plant.scenario.events.push({ at: ms(atMs), link, up: false });
    if (back) plant.scenario.events.push({ at: ms(atMs + random.between(500, 1500)), link, up: true });
  },
  // Once the device is back, its answers explain the searches, and only a tap on its path knows.
  visible: (run) => outlasts(run) || (!back && searchedTwice(run)),
  withinMs: 6000,
});

/** The station itself does it, so alarms, status and later frames follow as they do in a plant. */
const byProgram = (kinds, act, { controller = false, ...rest } = {}) => ({
  kinds,
  everyone: controller,
  plan({ plant, victim, atMs, random }) {
    const [again, pauseMs] = [random.next() < 0.5, random.between(200, 800)];
    plant.programs[controller ? PLC : victim] = async (node) => {
      const start = () => (controller ? node.startController() : node.startDevice());
      const station = await start();
      await node.sleep(ms(atMs - node.now));
      const undo = await act(station, start);
      await node.sleep(ms(pauseMs));
      if (again) await undo();
    };
  },
  visible: onPath,
  ...rest,
});

const TIME_TO_LIVE_MS = 20_000;
const WIRE_BREAK = { channel: 0, errorType: 6 };

const traffic = (kinds, to) => ({
  kinds,
  durationMs: 1500,
  anyStation: true,
  plan(run) {
    const { plant, atMs, random } = run;
    const bytes = random.pick([600, 1518, 1518]);
    const every = ms(((bytes + 20) * 8e-5) / random.between(0.55, 0.98));
    const until = ms(atMs + random.between(150, 500));
    plant.scenario.traffic.push({ from: "pc", to: to(run), bytes, every, start: ms(atMs), until });
  },
  visible: ({ frames, macOf, atMs }) =>
    frames.filter((frame) => frame.timeMs > atMs && sourceOf(frame) === macOf("pc")).length > 400,
});

/** Changes the LLDP frames of one end of the tapped cable. */
const inLldp = (kinds, change) => ({
  kinds,
  durationMs: 28_000,
  fastestMs: 64,
  anyStation: true,
  withinMs: 12_000,
  alter(run) {
    const all = run.frames.filter((frame) => etherTypeOf(frame) === 0x88cc);
    const source = all.length > 0 && sourceOf(run.random.pick(all));
    const own = all.filter((frame) => sourceOf(frame) === source);
    const hit = own.filter(({ timeMs }) => timeMs > Math.max(own[0].timeMs + 1, run.atMs));
    run.changed = hit.length > 0;
    run.heardMs = own.at(-hit.length - 1)?.timeMs;
    if (run.changed) change(hit, run);
  },
  visible: ({ changed }) => changed,
});

/** Where the new one speaks within the first seconds, it may be the cable's other end, and the old one merely gone. */
const ANOTHER_NEIGHBOUR = ["neighbour-changed", "neighbour-lost"];

function overwrite({ data }, bytes, replacement) {
  for (let at = data.indexOf(bytes); at >= 0; at = data.indexOf(bytes, at + 1)) Buffer.from(replacement).copy(data, at);
}

export const FAULTS = {
  "data status: backup": statusBit(0x01, "redundancy"),
  "data status: redundancy": statusBit(0x02, "redundancy"),
  "data status: invalid": statusBit(0x04, "data-invalid"),
  "data status: reserved bit 3": statusBit(0x08, "reserved-status"),
  "data status: STOP": statusBit(0x10, "provider-stopped"),
  "data status: problem": statusBit(0x20, "station-problem"),
  "data status: reserved bit 6": statusBit(0x40, "reserved-status"),
  "data status: ignore": statusBit(0x80, "data-invalid"),
  "transfer status": inStream(["data-invalid"], (hit) => hit.forEach((frame) => (trailerOf(frame)[3] = 1))),
  "one IOPS or IOCS": statusBytes((offsets, random) => [random.pick(offsets)]),
  "every IOPS and IOCS": statusBytes((offsets) => offsets),
  "another priority": inStream(["wrong-priority"], (hit, { random }) => {
    const priority = random.pick([0, 1, 2, 3, 4, 5, 7]);
    for (const { data } of hit) data[14] = priority << 5;
  }),
  "no tag": inStream(["wrong-priority"], (hit) => hit.forEach(untag)),
  "another length": inStream(["wrong-length"], (hit) => {
    for (const frame of hit)
      frame.data = Buffer.concat([frame.data.subarray(0, -4), Buffer.alloc(2), trailerOf(frame)]);
  }),
  "one or two frames lost": inStream(["frames-lost"], (hit, run) => drop(run, hit.slice(0, 2))),
  duplicates: inStream(["duplicate-frames"], (hit, run) => {
    const delayMs = run.random.between(0.01, 1.5 * run.cycleMs);
    run.frames = inTimeOrder([...run.frames, ...hit.map((frame) => ({ ...frame, timeMs: frame.timeMs + delayMs }))]);
  }),
  "frames out of order": inStream(
    ["frames-reordered"],
    ([one, other]) => ([one.data, other.data] = [other.data, one.data]),
    { least: 2 },
  ),
  "a late frame": inStream(["near-miss", "frames-reordered"], ([frame], run) => {
    // Later than the watchdog's margin allows for, whatever the watchdog is.
    frame.timeMs += (run.plant.scenario.nodes[run.victim].watchdog - 1.2) * run.cycleMs;
    inTimeOrder(run.frames);
  }),
  "a counter that stands still": inStream(
    ["counter-stuck"],
    (hit) => hit.forEach((frame) => trailerOf(hit[0]).copy(trailerOf(frame), 0, 0, 2)),
    { least: 5 },
  ),
  "a counter that begins anew": inStream(["counter-jump"], (_, { stream, atMs, random }) => {
    const shift = 0x2000 + random.below(0x5000);
    for (const frame of stream.filter(({ timeMs }) => timeMs >= atMs))
      trailerOf(frame).writeUInt16BE((trailerOf(frame).readUInt16BE() + shift) & 0xffff);
  }),
  "every second cycle left out": inStream(
    ["wrong-cycle", "frames-lost"],
    (hit, run) =>
      drop(
        run,
        hit.filter((_, at) => at % 2 === 0),
      ),
    { least: 40 },
  ),
  "a cycle that turns slow": inStream(
    ["wrong-cycle"],
    (_, run) => {
      const factor = run.random.between(1.15, 1.6);
      for (const frame of run.stream) frame.timeMs += Math.max(frame.timeMs - run.atMs, 0) * (factor - 1);
      run.frames = inTimeOrder(run.frames.filter(({ timeMs }) => timeMs <= run.plant.endMs));
    },
    { durationMs: 5000 },
  ),
  "a sender with a wrong clock": {
    kinds: ["wrong-cycle"],
    fromTheStart: true,
    plan({ plant, victim, cycleMs, random }) {
      const mean = ms(cycleMs * random.pick([0.8, 0.9, 1.08, 1.25]));
      plant.scenario.nodes[victim].jitter = { type: "normal", mean, deviation: ms(0.01 * cycleMs) };
    },
    visible: onPath,
  },
  "a stream that never starts": {
    // With one device behind the tap and no Connect, this is what a tap for one direction shows: a note, and no green.
    kinds: ["stream-missing", "partial-view"],
    notesCount: true,
    fromTheStart: true,
    alter: (run) => drop(run, run.stream),
    visible: onPath,
  },
  "a lossy link": {
    kinds: ["frames-lost", "stream-stopped", "abort"],
    withinMs: 3000,
    plan({ plant, victim, atMs, cycleMs, random }) {
      const link = plant.linkOf(random.pick(plant.pathOf(victim)));
      plant.scenario.events.push({ at: ms(atMs), link, loss: Math.min(0.01 * cycleMs, 0.3) });
    },
    // A frame is missing between two that the tap has. Frames that are lost beyond it leave no trace.
    visible: (run) =>
      onPath(run) &&
      run.streams.some((stream) =>
        stream.some((frame, at) => at > 0 && frame.timeMs - stream[at - 1].timeMs > 1.7 * run.cycleMs),
      ),
  },
  "a cable pulled": pulled(false),
  "a cable pulled and put back": pulled(true),
  "the controller goes to STOP": byProgram(
    ["provider-stopped"],
    (controller) => {
      controller.running = false;
      return () => (controller.running = true);
    },
    { controller: true },
  ),
  "a diagnosis": byProgram(["diagnosis"], (device) => {
    device.slot(1).addDiagnosis(WIRE_BREAK);
    return () => device.slot(1).removeDiagnosis(WIRE_BREAK);
  }),
  "a module pulled": byProgram(["module-changed"], (device) => {
    device.pull(1);
    return () => device.plug(1);
  }),
  "a device that shuts down or restarts": byProgram(
    ["abort"],
    async (device, start) => {
      await device.close();
      return start;
    },
    { durationMs: 5000, fastestMs: 8 },
  ),
  "the controller is unplugged": {
    kinds: ["stream-stopped", "abort"],
    plan({ plant, atMs, random }) {
      plant.scenario.events.push({ at: ms(atMs), disconnect: PLC });
      if (random.next() < 0.5) plant.scenario.events.push({ at: ms(atMs + random.between(500, 1000)), connect: PLC });
    },
    visible: outlasts,
  },
  "a device that is absent": {
    kinds: ["name-unanswered"],
    durationMs: 8000,
    fastestMs: 16,
    fromTheStart: true,
    plan({ plant, victim }) {
      plant.scenario.warmup = 0;
      plant.scenario.events.push({ at: 0, link: plant.linkOf(victim), up: false });
    },
    visible: (run) => searchedTwice({ ...run, atMs: 0 }),
  },
  "a broadcast storm": traffic(["storm"], () => undefined),
  "a bulk transfer": traffic(["high-load"], ({ random, victim }) => random.pick([PLC, victim])),
  "LLDP: another port": inLldp(ANOTHER_NEIGHBOUR, (hit) => {
    for (const frame of hit) {
      overwrite(frame, "port-00", "port-01");
      frame.data[11] += 8;
    }
  }),
  "LLDP: another station": inLldp(ANOTHER_NEIGHBOUR, (hit) => {
    for (const frame of hit) {
      overwrite(frame, Buffer.from(frame.data.subarray(6, 11)), [2, 0, 0, 9, 9]);
      for (const [name, other] of [
        ["plc", "cpu"],
        ["device", "module"],
      ])
        overwrite(frame, name, other);
    }
  }),
  "LLDP: half duplex": inLldp(["link-changed"], (hit) => {
    for (const { data } of hit) data[data.indexOf(Buffer.of(0x00, 0x12, 0x0f, 0x01)) + 8] = 15;
  }),
  "LLDP: a neighbour falls silent": {
    ...inLldp(["neighbour-lost"], (hit, run) => drop(run, hit)),
    // A file without other frames ends before the time to live does.
    visible: ({ changed, live, frames, heardMs }) =>
      changed && (live || frames.at(-1).timeMs > heardMs + TIME_TO_LIVE_MS),
  },
};
