// Parameters as a command line gives them: SLOT[/SUBSLOT]:NAME=VALUE.
import { formatPosition } from "../base/model/address.js";
import { type ModuleChoice, SlotError } from "../base/model/configuration.js";
import { findItem } from "../base/model/data-items.js";
import { type Parameter, requireOneMeaning } from "../base/model/parameters.js";
import { invalidArgument, ProfinetError } from "../base/support/errors.js";
import { parseInteger } from "../base/support/quantities.js";
import { listed, quoted, tidied } from "../base/support/text.js";
import { type Plan, planConnection } from "../roles/controller/plan.js";

export interface ParameterFlag {
  slot: number;
  subslot: number | undefined;
  /** NAME=VALUE. Either may have a `=` of its own, so only the GSDML tells where it splits. */
  assignment: string;
}

export function parameterFlagsFrom(flags: readonly string[] = []): ParameterFlag[] {
  return flags.map((flag) => {
    const [, slot, subslot, assignment] = /^\s*([\w#]+)(?:\s*\/\s*([\w#]+))?\s*:([^=].*)$/s.exec(flag) ?? [];
    if (!slot || !assignment?.includes("="))
      throw invalidArgument(`--parameter ${quoted(flag)} is not like 1:NAME=VALUE`);
    return {
      slot: parseInteger(slot, 0, 0x7fff),
      subslot: subslot === undefined ? undefined : parseInteger(subslot, 1, 0xffff),
      assignment,
    };
  });
}

function resolve(candidates: (Parameter & { subslot: number })[], assignment: string): [number, string, string] {
  const splits = [...assignment.matchAll(/=/g)].map(({ index }) => ({
    name: assignment.slice(0, index).trim(),
    value: assignment.slice(index + 1).trim(),
  }));
  const known = splits.filter(({ name }) => candidates.some((one) => tidied(one.name) === tidied(name)));
  const { name, value } = known.at(-1) ?? splits[0]!;
  const subslots = new Set(candidates.filter((one) => tidied(one.name) === tidied(name)).map((one) => one.subslot));
  if (subslots.size > 1)
    throw invalidArgument(
      `the subslots ${listed([...subslots])} all have ${quoted(name)}. Say which, as in SLOT/SUBSLOT:NAME=VALUE`,
    );
  const parameter = findItem(candidates, name, "parameter");
  requireOneMeaning(parameter, value);
  return [parameter.subslot, parameter.name, value];
}

/** The plan with these parameters on top of its slot choices, wherever those came from. */
export function withParameters(plan: Plan, flags: readonly ParameterFlag[]): Plan {
  if (flags.length === 0) return plan;
  const slots: Record<string, ModuleChoice> = { ...plan.settings.slots };
  const given = new Set<string>();
  for (const { slot, subslot: wanted, assignment } of flags) {
    const here = plan.submodules.filter((one) => one.slot === slot && (wanted ?? one.subslot) === one.subslot);
    if (here.length === 0) {
      const where = wanted === undefined ? slot : formatPosition({ slot, subslot: wanted });
      throw invalidArgument(
        `--parameter: slot ${where} is empty. These are in use: ${listed(plan.submodules.map(formatPosition))}`,
      );
    }
    const candidates = here.flatMap(({ subslot, type }) =>
      type.records.flatMap(({ parameters }) => parameters.map((parameter) => ({ ...parameter, subslot }))),
    );
    try {
      const [subslot, name, value] = resolve(candidates, assignment);
      const key = `${slot}/${subslot}:${name}`;
      if (given.has(key)) throw invalidArgument(`${quoted(name)} is given twice`);
      given.add(key);
      const { parameters = {}, submodules = {}, ...choice } = slots[slot] ?? {};
      // What the module as a whole was given would win over its submodule's.
      const others = Object.entries(parameters).filter(([other]) => tidied(other) !== tidied(name));
      const inner = { ...submodules[subslot], parameters: { ...submodules[subslot]?.parameters, [name]: value } };
      slots[slot] = {
        ...choice,
        parameters: Object.fromEntries(others),
        submodules: { ...submodules, [subslot]: inner },
      };
    } catch (error) {
      throw error instanceof ProfinetError ? new SlotError(slot, error.message) : error;
    }
  }
  const settings = { ...plan.settings, slots };
  const { submodules, notes } = planConnection(plan.catalogue, { ...settings, dap: plan.accessPoint.id });
  return { ...plan, settings, submodules, notes };
}
