// What only the user can say about a device, with each answer as flags that are ready to paste.
import { formatSubslot } from "../../../base/model/address.js";
import type { AccessPoint, ModuleType, Named, SubmoduleType } from "../../../base/model/catalogue.js";
import { type ConfiguredModule, standing } from "../../../base/model/configuration.js";
import { membersOf, type Ranges } from "../../../base/model/ranges.js";
import { ProfinetError } from "../../../base/support/errors.js";
import { printable, shellWord } from "../../../base/support/text.js";
import { type Doubt, placeOf } from "../discover.js";
import type { Identified } from "../identify.js";

export interface Answer {
  label: string;
  gsdml?: string;
  dap?: string;
  slot?: number;
  module?: string;
  subslot?: number;
  submodule?: string;
}

export interface Question {
  text: string;
  answers: Answer[];
  /** Where the question is what to plug into it, which a profile may know. */
  accessPoint?: AccessPoint;
}

/** Resolves to undefined where the user gives no answer. */
export type Ask = (question: Question) => Promise<Answer | undefined>;

const MAX_LISTED = 60;

export function flagsOf({ gsdml, dap, slot, module, subslot, submodule }: Answer): string {
  const flags = [
    ["--gsdml", gsdml],
    ["--dap", dap],
    ["--slot", module && `${slot}=${module}`],
    ["--slot", submodule && `${slot}/${formatSubslot(subslot!)}=${submodule}`],
  ];
  return printable(
    flags.flatMap(([flag, value]) => (value === undefined ? [] : `${flag} ${shellWord(value)}`)).join(" "),
  );
}

/** One line for each answer, which a shell takes as it is. */
export function answerLines({ answers }: Question): string[] {
  const lines = answers.slice(0, MAX_LISTED).map((answer) => `${flagsOf(answer)}   # ${printable(answer.label)}`);
  const more = answers.length - MAX_LISTED;
  return more > 0 ? [...lines, `# and ${more} more, which profinet gsdml show lists`] : lines;
}

export function questionInWords({ text, answers }: Question): string {
  const shown = answers.slice(0, MAX_LISTED).map((answer) => `${flagsOf(answer)} (${printable(answer.label)})`);
  return `${text}. Add one of: ${[...shown, ...(answers.length > MAX_LISTED ? ["and more"] : [])].join("; ")}`;
}

export class OpenQuestions extends ProfinetError {
  constructor(
    readonly device: string,
    readonly questions: readonly Question[],
  ) {
    super("invalid-argument", `${device}: ${questions.map(questionInWords).join(". And ")}`);
  }
}

function labelOf({ name, orderNumber }: Named, submodules: readonly SubmoduleType[]): string {
  const [inputs, outputs] = (["input", "output"] as const).map((way) =>
    submodules.reduce((sum, one) => sum + one[way].length, 0),
  );
  return [name, orderNumber, `${inputs} bytes in`, `${outputs} out`].filter(Boolean).join(", ");
}

const usualIn = (module: ModuleType): SubmoduleType[] => [...standing(module.submodules, true).values()];

export const hasData = ({ input, output }: SubmoduleType): boolean => input.length + output.length > 0;

export function whichFile(all: readonly Identified[]): Question {
  const answers = all.flatMap(({ path, discovery }) =>
    path ? { gsdml: path, label: discovery.accessPoint.name } : [],
  );
  return { text: "several GSDML files fit the device, and differ", answers };
}

export function whichAccessPoint(text: string, accessPoints: readonly Named[]): Question {
  const label = ({ name, orderNumber }: Named): string => [name, orderNumber].filter(Boolean).join(", ");
  return { text, answers: accessPoints.map((one) => ({ dap: one.id, label: label(one) })) };
}

export function whichOf(doubt: Doubt): Question {
  const { slot, subslot, candidates } = doubt;
  const text = `the device does not say which of ${candidates.length} kinds ${placeOf(doubt)} is, and they differ in data or parameters`;
  if (slot === undefined) return whichAccessPoint(text, candidates);
  const answers = candidates.map((one) =>
    subslot === undefined
      ? { slot, module: one.id, label: labelOf(one, usualIn(one as ModuleType)) }
      : { slot, subslot, submodule: one.id, label: labelOf(one, [one as SubmoduleType]) },
  );
  return { text, answers };
}

const firstFree = (allowed: Ranges, taken: (at: number) => boolean): number | undefined =>
  membersOf(allowed).find((at) => !taken(at));

function submodulesFor(module: ModuleType, taken: (subslot: number) => boolean): Answer[] {
  return module.submodules.flatMap(({ type, allowed }) => {
    const subslot = hasData(type) && !type.profisafe ? firstFree(allowed, taken) : undefined;
    return subslot === undefined
      ? []
      : { subslot, submodule: type.id, label: `${module.name}: ${labelOf(type, [type])}` };
  });
}

/** Everything with data that could be added, each at its first free place. */
export function whatToPlug(text: string, accessPoint: AccessPoint, present: readonly ConfiguredModule[]): Question {
  const intoPresent = present.flatMap(({ slot, type, submodules }) =>
    submodulesFor(
      type,
      (at) =>
        submodules.some((one) => one.subslot === at && hasData(one.type)) || standing(type.submodules, false).has(at),
    ).map((answer) => ({ slot, ...answer })),
  );
  const added = accessPoint.modules.flatMap(({ type, allowed }) => {
    const slot = firstFree(allowed, (at) => present.some((one) => one.slot === at));
    const usual = usualIn(type);
    if (slot === undefined || usual.some(({ profisafe }) => profisafe)) return [];
    const answers = usual.some(hasData)
      ? [{ label: labelOf(type, usual) }]
      : submodulesFor(type, (at) => standing(type.submodules, false).has(at));
    return answers.map((answer) => ({ slot, module: type.id, ...answer }));
  });
  return { text, answers: [...intoPresent, ...added], accessPoint };
}
