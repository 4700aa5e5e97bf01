// A submodule's parameters, as a form shows and changes them.
import { findItem, type Value } from "../../base/model/data-items.js";
import { type Parameter, requireOneMeaning } from "../../base/model/parameters.js";
import { formatRanges, inRanges } from "../../base/model/ranges.js";
import type { Submodule } from "../../roles/controller/submodule.js";
import { valueText } from "../../tools/analysis/values.js";
import type { ParameterState } from "./state.js";

export function parametersOf({ type }: Submodule): Parameter[] {
  return type.records.flatMap(({ atStartup, parameters }) =>
    atStartup ? parameters.filter((one) => one.visible) : [],
  );
}

export function settingInWords({ name, labels }: Parameter, value: Value): string {
  return `${name} = ${labels?.get(Number(value)) ?? valueText(value)}`;
}

function choicesOf({ allowed, labels, type }: Parameter): ParameterState["choices"] {
  const plainBit = type === "Bit" || type === "Boolean" ? new Map(["Off", "On"].entries()) : undefined;
  const choices = [...(labels ?? plainBit ?? [])]
    .filter(([value]) => !allowed || inRanges(allowed, value))
    .map(([value, label]) => ({ value, label }));
  const count = allowed?.reduce((sum, [first, last]) => sum + last - first + 1, 0) ?? 1;
  return choices.length >= count && choices.length > 0 ? choices : undefined;
}

export function parameterStates(submodule: Submodule, edited: readonly Parameter[]): ParameterState[] {
  const values = submodule.parameters();
  return parametersOf(submodule).map((parameter) => {
    const { name, changeable, allowed, type } = parameter;
    const value = values[name]!;
    return {
      name,
      value: valueText(typeof value === "boolean" ? Number(value) : value),
      edited: edited.includes(parameter),
      changeable,
      choices: choicesOf(parameter),
      hint: allowed ? formatRanges(allowed) : type,
    };
  });
}

/** A number is a choice, and text is what somebody typed. */
export async function changeParameter(submodule: Submodule, name: string, value: string | number): Promise<Parameter> {
  const parameter = findItem(parametersOf(submodule), name, "parameter");
  if (typeof value === "string") requireOneMeaning(parameter, value);
  await submodule.setParameters({ [parameter.name]: value });
  return parameter;
}
