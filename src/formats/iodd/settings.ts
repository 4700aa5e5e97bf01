// The layout and the scales that hold for one device, given how its parameters are set.
import { ProfinetError } from "../../base/support/errors.js";
import { printable, quoted } from "../../base/support/text.js";
import {
  type Condition,
  type Field,
  type Form,
  type Iodd,
  type Layout,
  type Scale,
  UNSCALED,
  type Variable,
} from "./model.js";
import { rawOf } from "./values.js";

/** The bytes of the parameters that conditions ask about. */
export type Settings = (variable: Variable) => Buffer;

/** Where the file gives several scales and nothing decides between them. */
export const RAW: Scale = { ...UNSCALED, unit: "raw" };

export interface ScaledLayout extends Layout {
  scales: Scale[];
}

const distinct = (scales: Field["scales"]): Scale[] => [
  ...new Map(scales.map(({ scale }) => [JSON.stringify(scale), scale])).values(),
];

function subjectOf(iodd: Iodd, { variable: id, subindex }: Condition): [Variable, Field] {
  const variable = iodd.variables.find((one) => one.id === id);
  const field = variable?.fields.find((one) => one.subindex === subindex);
  if (variable && field) return [variable, field];
  throw new ProfinetError(
    "unsupported",
    `${printable(iodd.source)}: a condition depends on ${quoted(id)}, subindex ${subindex}, which the file does not define`,
  );
}

function holds(iodd: Iodd, conditions: Condition[], settings: Settings): boolean {
  return conditions.every((condition) => {
    const [variable, field] = subjectOf(iodd, condition);
    return Number(rawOf(field, settings(variable))) === condition.value;
  });
}

/** The parameters on which the meaning of these layouts depends. */
export function deciders(iodd: Iodd, layouts: (Layout & { when?: Condition[] })[]): Variable[] {
  const conditions = layouts.flatMap(({ fields, when = [] }) => [
    ...when,
    ...fields.flatMap(({ scales }) => (distinct(scales).length > 1 ? scales.flatMap((one) => one.when) : [])),
  ]);
  return [...new Set([...new Set(conditions)].map((condition) => subjectOf(iodd, condition)[0]))];
}

export function scaleOf(iodd: Iodd, { scales }: Field, settings: Settings): Scale {
  const all = distinct(scales);
  if (all.length <= 1) return all[0] ?? UNSCALED;
  const active = distinct(scales.filter(({ when }) => holds(iodd, when, settings)));
  // A menu that says nothing about the scale does not contradict one that does.
  const telling = active.filter(({ gradient, offset, unit }) => gradient !== 1 || offset !== 0 || unit !== undefined);
  return active.length === 1 ? active[0]! : telling.length === 1 ? telling[0]! : RAW;
}

export function formOf(iodd: Iodd, forms: readonly Form[], settings: Settings): ScaledLayout {
  if (forms.length === 0) return { bytes: 0, fields: [], scales: [] };
  const [layout, another] = forms.filter(({ when }) => holds(iodd, when, settings));
  if (!layout || another)
    throw new ProfinetError(
      "unsupported",
      `${printable(iodd.source)} has ${layout ? "several layouts" : "no layout"} of process data for the sensor's settings`,
    );
  return { ...layout, scales: layout.fields.map((field) => scaleOf(iodd, field, settings)) };
}
