// One healthy or faulty run by seed, and the verdict on what the analyser made of it.
import { Random } from "../../../dist/base/support/random.js";
import { Analyzer } from "../../../dist/tools/analysis/analyzer.js";
import { FAULTS } from "./faults.js";
import { statusOffsetsOf, streamsIn } from "./frames.js";
import { GAPPY, HABITS, liven } from "./habits.js";
import { PLC, randomPlant, record } from "./plant.js";

/** Every second run is live: time goes on between the frames, nothing is finished, and what was once said counts. */
function analyze(frames, endMs, live) {
  const analyzer = new Analyzer([], { live });
  const said = [];
  analyzer.found.subscribe((finding) => said.push(finding));
  frames.forEach(({ data, timeMs }, at) => analyzer.add({ number: at + 1, timeMs, tap: 0, data, cut: 0 }));
  if (live) analyzer.advance(endMs);
  return { ...(live ? analyzer.snapshot(endMs) : analyzer.finish()), said };
}

const wordsOf = (findings) =>
  findings
    .map(
      ({ id, incident, severity, kind, timeMs, text }) =>
        `\n  ${id}/${incident} ${timeMs.toFixed(1)} ${severity} ${kind}: ${text}`,
    )
    .join("");

export async function healthyTrial(seed) {
  const random = new Random(seed);
  const plant = randomPlant(random, seed % 10 === 0 ? { durationMs: 25_000, fastestMs: 64 } : { durationMs: 2000 });
  const { frames, macOf, connections } = await record(plant);
  if (connections.some(({ connected, aborts }) => !connected || aborts.length > 0))
    throw new Error("the plant is not healthy");
  liven(frames, random);
  const habit = random.next() < 0.5 ? random.pick(Object.keys(HABITS)) : undefined;
  const tapped = habit ? HABITS[habit](frames, random, plant, macOf) : frames;
  // Live, it is the monitor that deals with a clock that is set.
  const live = seed % 2 === 1 && habit !== "the capture's clock is set";
  const { findings, said, devices } = analyze(tapped, tapped.at(-1)?.timeMs ?? 0, live);
  const errors = [...findings, ...(live ? said : [])].filter(({ severity }) => severity === "error");
  const warnings = findings.filter(
    ({ severity, kind }) => severity === "warning" && kind !== "no-profinet" && !GAPPY.includes(habit),
  );
  const behindTheTap = plant.devices.filter((name) => plant.pathOf(name).includes(plant.tapped)).map(macOf);
  const unseenGreen = devices.some(
    ({ mac, light }) => light === "green" && mac !== macOf(PLC) && !behindTheTap.includes(mac),
  );
  const allClear = behindTheTap.every((one) => devices.some(({ mac, light }) => mac === one && light === "green"));
  return {
    failure:
      errors.length > 0
        ? `${habit ?? "plain"}: ${wordsOf(errors)}`
        : unseenGreen
          ? "a device that the tap does not see is green"
          : undefined,
    remark: warnings.length > 0 || (!habit && !allClear) ? `${habit ?? "plain"}: ${wordsOf(warnings)}` : undefined,
    warned: warnings.length > 0,
  };
}

function isFound({ findings, said, devices }, run, fault) {
  const { victim, macOf, atMs, cycleMs } = run;
  const names = ({ stations, text }) =>
    fault.anyStation || stations.includes(macOf(victim)) || text.includes(`"${victim}"`);
  const withinMs = fault.withinMs ?? 100 + 40 * cycleMs;
  const fits = (finding) =>
    fault.kinds.includes(finding.kind) &&
    (finding.severity !== "note" || fault.notesCount) &&
    names(finding) &&
    (fault.fromTheStart || Math.abs(finding.timeMs - atMs) <= withinMs);
  const green = devices.some(({ mac, light }) => mac === macOf(victim) && light === "green");
  return (
    findings.some((finding) => fits(finding) && said.some(({ id }) => id === finding.id)) &&
    (fault.anyStation || !green)
  );
}

function blamesBystander({ devices }, { connections, victim, macOf }, fault) {
  const sound = connections.filter(
    ({ device, connected, aborts }) => device !== victim && connected && aborts.length === 0,
  );
  return (
    !fault.everyone &&
    sound.some(({ device }) => devices.some(({ mac, light }) => mac === macOf(device) && light === "red"))
  );
}

function missesReturn({ findings }, { connections }) {
  const sought = findings.filter(
    ({ kind, severity, active }) => kind === "name-unanswered" && severity === "error" && active,
  );
  return connections.some(
    ({ device, connected }) => connected && sought.some(({ text }) => text.includes(`"${device}"`)),
  );
}

export async function faultyTrial(seed, { inSight = false } = {}) {
  const random = new Random(~seed);
  const [name, fault] = Object.entries(FAULTS)[seed % Object.keys(FAULTS).length];
  const plant = randomPlant(random, fault);
  const victim = random.pick(plant.devices);
  const atMs = plant.runningMs + random.between(400, 900);
  const run = { random, plant, victim, atMs, cycleMs: plant.cycleOf(victim), live: random.next() < 0.5 };
  if (inSight && !plant.pathOf(victim).includes(plant.tapped)) return { name, visible: false };
  fault.plan?.(run);
  Object.assign(run, await record(plant));
  const all = streamsIn(run.frames);
  const ends = [run.macOf(PLC), run.macOf(victim)];
  run.streams = [ends, ends.toReversed()].map((pair) => all.get(pair.join(" ")) ?? []);
  run.stream = random.pick(run.streams);
  run.statusOffsets = run.stream.length > 0 ? statusOffsetsOf(run.stream.at(-1)) : [];
  liven(run.frames, random);
  fault.alter?.(run);
  const analysis = analyze(run.frames, plant.endMs, run.live);
  const grave = analysis.incidents.filter(
    ({ id, severity }) => severity !== "note" && analysis.findings.find((one) => one.id === id).kind !== "no-profinet",
  );
  const story = `${name}, of ${victim} at ${atMs.toFixed(1)} ms, tapped at ${plant.tapped}:${wordsOf(analysis.findings)}`;
  const visible = fault.visible(run);
  const missed = visible && !isFound(analysis, run, fault);
  const complaint = missed
    ? "not found"
    : (blamesBystander(analysis, run, fault) || missesReturn(analysis, run)) && "a sound device is blamed";
  return {
    name,
    visible,
    missed,
    failure: complaint && `${complaint}: ${story}`,
    remark: grave.length > 1 && `several incidents: ${story}`,
    single: grave.length <= 1,
  };
}

/** The same kind of fault, in the first plant whose tap shows it. */
export async function visibleTrial(seed) {
  const outcome = await faultyTrial(seed, { inSight: true });
  return outcome.visible || outcome.failure ? outcome : visibleTrial(seed + Object.keys(FAULTS).length);
}
