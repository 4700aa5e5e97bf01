// Who a sensor is, and its parameters by name.
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { readInteger } from "../../base/support/numerals.js";
import { parseInteger } from "../../base/support/quantities.js";
import { listed, printable, quoted, suggestion, tidied } from "../../base/support/text.js";
import {
  type Field,
  type Iodd,
  type Layout,
  layoutAlone,
  type Scale,
  soleField,
  UNSCALED,
  type Variable,
} from "../../formats/iodd/model.js";
import { deciders, RAW, scaleOf, type Settings } from "../../formats/iodd/settings.js";
import { StandardIndex, standardVariables } from "../../formats/iodd/standard.js";
import { beforeUnit, bytesAlone, readField, withField } from "../../formats/iodd/values.js";
import type { IoLinkParameter } from "./api.js";
import type { PortChannel } from "./channel.js";
import { Page } from "./wire.js";

export class WrongSensor extends ProfinetError {}

/** A parameter, or one item of it, with what is known about it. */
export interface Target {
  index: number;
  subindex: number;
  variable?: Variable;
  item?: Field;
}

/** The bytes of parameters, as they were last read. */
export type Readings = Map<Variable, Buffer>;

export async function readIds(channel: PortChannel): Promise<{ vendorId: number; deviceId: number }> {
  const page = await channel.read(StandardIndex.directParameters);
  if (page.length < Page.deviceId + 3)
    throw new ProfinetError("protocol", `index 0 on IO-Link port ${channel.port} is too short to name the sensor`);
  return { vendorId: page.readUInt16BE(Page.vendorId), deviceId: page.readUIntBE(Page.deviceId, 3) };
}

export async function requireSensor(channel: PortChannel, iodd: Iodd): Promise<void> {
  const { vendorId, deviceId } = await readIds(channel);
  if (vendorId === iodd.vendorId && deviceId === iodd.deviceId) return;
  throw new WrongSensor(
    "conflict",
    `the sensor on IO-Link port ${channel.port} is vendor ${vendorId}, device ${deviceId}, but ${printable(iodd.source)} describes vendor ${iodd.vendorId}, device ${iodd.deviceId} (${quoted(iodd.product)})`,
  );
}

async function readWhole(channel: PortChannel, variable: Variable): Promise<Buffer> {
  const data = await channel.read(variable.index);
  if (data.length === variable.bytes || soleField(variable)?.type.kind.endsWith("StringT")) return data;
  throw new ProfinetError(
    "protocol",
    `${quoted(variable.name)} should have ${variable.bytes} bytes, but the sensor sent ${data.length}: ${data.toString("hex")}`,
  );
}

/** Reads the parameters that decide what these layouts mean. */
export async function readSettings(
  channel: PortChannel,
  iodd: Iodd,
  layouts: Layout[],
  settings: Readings,
): Promise<Settings> {
  for (const variable of deciders(iodd, layouts)) settings.set(variable, await readWhole(channel, variable));
  return (variable) => settings.get(variable)!;
}

async function readScales(
  channel: PortChannel,
  iodd: Iodd | undefined,
  fields: Field[],
  found: Readings,
): Promise<Scale[]> {
  if (!iodd) return fields.map(() => UNSCALED);
  const settings = await readSettings(channel, iodd, [{ bytes: 0, fields }], found);
  return fields.map((field) => scaleOf(iodd, field, settings));
}

function named(variables: Variable[], name: string, hasIodd: boolean): Pick<Target, "variable" | "item"> {
  const all = variables.flatMap((variable) =>
    [undefined, ...(soleField(variable) ? [] : variable.fields)].map((item) => ({
      variable,
      item,
      names: [variable.name, variable.id].map((whole) => (item ? `${whole}.${item.name}` : whole)),
    })),
  );
  const matches = (one: string): boolean => tidied(one) === tidied(name);
  let found = all.filter(({ names }) => names.some(matches));
  if (found.length === 0)
    found = all.filter(
      ({ variable, item }) =>
        item && [variable.name, variable.id].some((whole) => matches(`${whole}.${item.subindex}`)),
    );
  if (found.length === 1) return found[0]!;
  if (found.length > 1)
    throw invalidArgument(
      `${found.length} parameters are called ${quoted(name)}. Use an index or an ID: ${listed(found.map(({ variable, names }) => `${variable.index} (${names[1]})`))}`,
    );
  const hint = suggestion(
    name,
    all.map(({ names }) => names[0]!),
  );
  throw invalidArgument(`there is no parameter ${quoted(name)}${hasIodd ? "" : " without an IODD"}; ${hint}`);
}

/** Without an IODD, the standard's parameters have names. */
export function findTarget(iodd: Iodd | undefined, parameter: number | string, given = 0): Target {
  const variables = iodd?.variables ?? standardVariables();
  const subindex = parseInteger(given, 0, 255);
  if (typeof parameter !== "string" || readInteger(parameter) !== undefined) {
    const index = parseInteger(parameter, 0, 0xffff);
    const variable = variables.find((one) => one.index === index);
    const item = subindex ? variable?.fields.find((one) => one.subindex === subindex) : undefined;
    return subindex && !item ? { index, subindex } : { index, subindex, variable, item };
  }
  const { variable, item } = named(variables, parameter, iodd !== undefined);
  if (item && subindex) throw invalidArgument(`${quoted(parameter)} is an item already, so it takes no subindex`);
  if (subindex) return findTarget(iodd, variable!.index, subindex);
  return { index: variable!.index, subindex: item?.subindex ?? 0, variable, item };
}

const nameOf = (variable: Variable, item?: Field): string => (item ? `${variable.name}.${item.name}` : variable.name);

/** `found` gets the parameters that were read on the way. */
export async function readTarget(
  channel: PortChannel,
  iodd: Iodd | undefined,
  target: Target,
  found: Readings = new Map(),
): Promise<IoLinkParameter> {
  const { index, subindex, variable, item } = target;
  if (!variable) return { index, subindex, data: await channel.read(index, subindex) };
  const name = nameOf(variable, item);
  if (variable.access === "wo") throw invalidArgument(`${quoted(name)} can only be written`);
  const data = await readWhole(channel, variable);
  found.set(variable, data);
  const fields = item ? [item] : variable.fields;
  const scales = await readScales(channel, iodd, fields, found);
  const items = fields.map((field, at) => ({
    ...{ subindex: field.subindex, name: field.name },
    ...{ value: readField(field, data, scales[at]), unit: scales[at]!.unit },
  }));
  if (item?.subindex) return { index, ...items[0]!, name, data: bytesAlone(item, data) };
  return soleField(variable) ? { index, ...items[0]!, name, data } : { index, subindex, name, data, items };
}

/** `shown` has the settings under which the caller has last seen a unit. */
export async function writeTarget(
  channel: PortChannel,
  iodd: Iodd | undefined,
  { index, subindex, variable, item }: Target,
  value: unknown,
  found: Readings = new Map(),
  shown: Readings = new Map(),
): Promise<IoLinkParameter> {
  if (value instanceof Uint8Array) {
    const data = Buffer.from(value);
    await channel.write(index, subindex, data);
    return { index, subindex, data };
  }
  if (!variable)
    throw invalidArgument(
      `${iodd ? "the IODD does not say" : "without an IODD, nothing says"} what type index ${index}${subindex ? `, subindex ${subindex}` : ""} has. Give its bytes (--hex)`,
    );
  const name = nameOf(variable, item);
  const field = item ?? soleField(variable);
  if (variable.access === "ro" || field?.readOnly) throw invalidArgument(`${quoted(name)} can only be read`);
  if (!field)
    throw invalidArgument(
      `${quoted(name)} has items. Name one: ${listed(variable.fields.map((one) => nameOf(variable, one)))}`,
    );
  const [scale] = (await readScales(channel, iodd, [field], found)) as [Scale];
  const expected = iodd ? scaleOf(iodd, field, (one) => shown.get(one) ?? found.get(one)!) : scale;
  if (expected.unit !== scale.unit && beforeUnit(value, scale) === undefined)
    throw new ProfinetError(
      "conflict",
      `the unit of ${quoted(name)} has changed from ${expected.unit ?? "none"} to ${scale.unit ?? "none"}, so nothing was written`,
    );
  if (scale === RAW)
    throw invalidArgument(
      `the IODD has no single scale for ${quoted(name)} as the sensor is set. Give its bytes (--hex)`,
    );
  // Such a record is only taken whole, so its other items are written as they are.
  const whole = item !== undefined && !variable.subindexAccess;
  if (whole && variable.access === "wo")
    throw invalidArgument(`${quoted(variable.name)} can only be written whole. Give its bytes (--hex)`);
  const alone = layoutAlone(field);
  const placed = whole ? field : alone.fields[0]!;
  let data = withField(placed, whole ? await readWhole(channel, variable) : Buffer.alloc(alone.bytes), value, scale);
  if (!whole && field.type.kind === "StringT") data = data.subarray(0, Buffer.byteLength(value as string) || 1);
  await channel.write(index, whole ? 0 : subindex, data);
  return {
    index,
    subindex,
    name,
    data: whole ? bytesAlone(field, data) : data,
    value: readField(placed, data, scale),
    unit: scale.unit,
  };
}
