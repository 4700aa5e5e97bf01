// From what a device says, and what its user adds, to the modules of a connection. It never guesses.
import { findAccessPoint, matching } from "../../../base/model/catalogue.js";
import { configure, type ConfiguredModule, type ModuleChoice, slotChoices } from "../../../base/model/configuration.js";
import { invalidArgument, ProfinetError } from "../../../base/support/errors.js";
import { checked } from "../../../base/support/validation.js";
import { type Discovery, knowsAccessPoint, slotChoicesOf, type Wishes } from "../discover.js";
import type { Identified } from "../identify.js";
import {
  type Answer,
  type Ask,
  hasData,
  OpenQuestions,
  type Question,
  questionInWords,
  whatToPlug,
  whichAccessPoint,
  whichFile,
  whichOf,
} from "./questions.js";

type Slots = Record<string, ModuleChoice>;

export interface Chosen extends Identified {
  slots: Slots;
  /** What is left out, or was not read from the device. */
  notes: string[];
}

const carriesData = (modules: readonly ConfiguredModule[]): boolean =>
  modules.some(({ submodules }) => submodules.some(({ type }) => hasData(type)));

function overlaid(under: ModuleChoice | undefined, over: ModuleChoice): ModuleChoice {
  const submodules = { ...under?.submodules };
  for (const [subslot, choice] of Object.entries(over.submodules ?? {}))
    submodules[subslot] = choice && { ...submodules[subslot], ...choice };
  return { ...under, ...over, module: over.module ?? under?.module, submodules };
}

function withAnswer(wishes: Wishes, { dap = wishes.dap, slot, module, subslot, submodule }: Answer): Wishes {
  if (slot === undefined) return { ...wishes, dap };
  const choice = overlaid(wishes.slots?.[slot], {
    module,
    submodules: subslot === undefined ? {} : { [subslot]: { submodule } },
  });
  return { dap, slots: { ...wishes.slots, [slot]: choice } };
}

/** The user's choices go over what was found. Another module takes nothing over from the one that is there. */
function slotsOf(discovery: Discovery, wishes: Wishes, leftOut: readonly number[]): Slots {
  const slots: Slots = checked(slotChoices, slotChoicesOf(discovery));
  for (const slot of leftOut) delete slots[slot];
  for (const [key, wish] of Object.entries(wishes.slots ?? {})) {
    if (leftOut.includes(Number(key))) continue;
    const found = discovery.slots.find(({ slot }) => slot === Number(key));
    const same = found && (wish.module === undefined || matching([found.module], wish.module).length > 0);
    slots[key] = same ? overlaid(slots[key], { ...wish, module: found.module.id }) : wish;
  }
  return slots;
}

/** Undefined where the file's defaults have no data, or cannot be run. */
function defaultsOf({ accessPoint, slots }: Discovery, wishes: Wishes): Slots | undefined {
  const plugged = Object.fromEntries(slots.map(({ slot, module }) => [slot, { module: module.id }]));
  const own = checked(slotChoices, slotChoicesOf({ slots: slots.filter(({ slot }) => slot === accessPoint.slot) }));
  try {
    const usual = Object.fromEntries(configure(accessPoint).map(({ slot, type }) => [slot, { module: type.id }]));
    const all: Slots = { ...usual, ...plugged, ...own };
    for (const [key, wish] of Object.entries(wishes.slots ?? {})) all[key] = overlaid(all[key], wish);
    const modules = configure(accessPoint, all);
    const safety = modules.some(({ submodules }) => submodules.some(({ type }) => type.profisafe));
    return carriesData(modules) && !safety ? all : undefined;
  } catch (error) {
    if (error instanceof ProfinetError) return undefined;
    throw error;
  }
}

export async function chooseModules(
  name: string,
  read: (wishes: Wishes) => Identified[],
  given: Wishes,
  ask: Ask,
): Promise<Chosen> {
  let wishes = given;
  const refusal = (...questions: Question[]): ProfinetError => new OpenQuestions(name, questions);
  const insist = async (question: Question): Promise<Answer> =>
    (await ask(question)) ?? Promise.reject(refusal(question));

  const files = read(wishes);
  const path = files.length > 1 ? (await insist(whichFile(files))).gsdml : files[0]!.path;
  const { catalogue, rediscover } = files.find((file) => file.path === path)!;
  if (wishes.dap !== undefined) findAccessPoint(catalogue, wishes.dap);
  if (!knowsAccessPoint(rediscover(wishes)) && wishes.dap === undefined) {
    const question = whichAccessPoint(
      "the device names no access point that its GSDML has, so the file may be too old",
      catalogue.accessPoints,
    );
    const saysNothing = rediscover(wishes).notes.length === 0;
    if (!saysNothing || catalogue.accessPoints.length > 1) wishes = withAnswer(wishes, await insist(question));
  }

  const open = new Map<number, Question>();
  for (;;) {
    const discovery = rediscover(wishes);
    const doubt = discovery.doubts.find(({ slot }) => slot === undefined || !open.has(slot));
    if (!doubt) break;
    const [question, { slot }] = [whichOf(doubt), doubt];
    const answer =
      slot === undefined || slot === discovery.accessPoint.slot ? await insist(question) : await ask(question);
    if (answer) wishes = withAnswer(wishes, answer);
    else open.set(slot!, question);
  }

  const discovery = rediscover(wishes);
  const { accessPoint } = discovery;
  const notes = [
    ...discovery.notes,
    ...[...open].map(([slot, question]) => `slot ${slot} is left out: ${questionInWords(question)}`),
  ];
  const slots = (): Slots => slotsOf(discovery, wishes, [...open.keys()]);
  // Naming the access point keeps the file's default modules away.
  const planned = (): Slots => ({ [accessPoint.slot]: { module: accessPoint.id }, ...slots() });
  const result = { path, catalogue, discovery, rediscover, notes };
  if (carriesData(configure(accessPoint, planned()))) return { ...result, slots: planned() };
  if (open.size > 0) throw refusal(...open.values());
  // A default must not take the place of a module that is there.
  if (discovery.notes.length > 0)
    throw invalidArgument(`${name} has no module with data that can be run: ${discovery.notes.join("; ")}`);
  const defaults = defaultsOf(discovery, wishes);
  if (defaults)
    return { ...result, slots: defaults, notes: ["nothing with data is plugged, so the GSDML's defaults are used"] };

  const offer = (text: string): Question => whatToPlug(text, accessPoint, configure(accessPoint, planned()));
  const first = offer("the device has nothing with data plugged until it is told, and its GSDML has no defaults");
  if (first.answers.length === 0) return { ...result, slots: planned(), notes };
  for (let answer: Answer | undefined = await insist(first); answer;) {
    wishes = withAnswer(wishes, answer);
    const next = offer("more can be plugged");
    answer = next.answers.length > 0 ? await ask(next) : undefined;
  }
  return { ...result, slots: planned(), notes };
}
