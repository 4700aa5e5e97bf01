// Answers parameter requests from a table.
import {
  Attribute,
  encodeResponse,
  type Failure,
  HEADER_BYTES,
  MAX_BLOCK_BYTES,
  MAX_ITEMS,
  type Outcome,
  outcomeBytes,
  ParameterError,
  type Request,
  Service,
} from "../wire/parameters.js";
import { decodeElements, encodeValue, FORMATS } from "../wire/values.js";
import type { Entry } from "./parameter-table.js";

type Item = Request["items"][number];

export interface DriveObject {
  table: ReadonlyMap<number, Entry>;
  axis: { readonly powered: boolean };
}

/** The longest that an error block gets. */
const ERROR_BYTES = 6;

function attributeFault(attribute: number, changing: boolean): number | undefined {
  if (attribute === Attribute.value) return undefined;
  if (attribute === Attribute.description)
    return changing ? ParameterError.descriptionReadOnly : ParameterError.noDescription;
  if (attribute === Attribute.text) return changing ? ParameterError.textReadOnly : ParameterError.noText;
  return ParameterError.address;
}

function read(entry: Entry, { subindex, elements }: Item): Outcome {
  const [{ format }, value, count] = [entry, entry.read(), elements || 1];
  if (!Array.isArray(value)) {
    const whole = subindex === 0 && (count === 1 || (typeof value !== "number" && count === value.length));
    return whole ? { format, data: encodeValue(format, value) } : { error: ParameterError.noArray };
  }
  if (subindex + count > value.length)
    return { error: ParameterError.subindex, detail: Math.max(subindex, value.length) };
  return { format, data: encodeValue(format, value.slice(subindex, subindex + count)) };
}

function change({ format, change }: Entry, { subindex, elements, values }: Item, powered: boolean): Outcome {
  const failure = (error: number): Failure => ({ error, detail: subindex });
  if (!change) return failure(ParameterError.readOnly);
  if (subindex > 0 || elements > 1) return { error: ParameterError.noArray };
  if (!values) return { error: ParameterError.format };
  const given = FORMATS[values.format];
  const suits = values.format === format || (given.kind === "untyped" && given.size === FORMATS[format].size);
  if (!suits) return { error: ParameterError.type };
  if (values.data.length !== given.size) return { error: ParameterError.count };
  const value = Number(decodeElements(format, values.data)[0]);
  if (!(value >= change.min && value <= change.max)) return failure(ParameterError.limits);
  if (change.onlyWhenOff && powered) return { error: ParameterError.state };
  change.apply(value);
  return { accepted: true };
}

function carryOut({ service, items }: Request, item: Item, object: DriveObject | undefined): Outcome {
  const changing = service === Service.change;
  if (!changing && service !== Service.read) return { error: ParameterError.service };
  if (items.length > MAX_ITEMS) return { error: ParameterError.tooMany };
  if (!object) return { error: ParameterError.object };
  const entry = object.table.get(item.number);
  if (!entry) return { error: ParameterError.unknown };
  const error = attributeFault(item.attribute, changing);
  if (error !== undefined) return { error };
  return changing ? change(entry, item, object.axis.powered) : read(entry, item);
}

export function answer(request: Request, object: DriveObject | undefined): Buffer {
  let room = MAX_BLOCK_BYTES - HEADER_BYTES;
  const outcomes = request.items.map((item, at): Outcome => {
    const outcome = carryOut(request, item, object);
    const reserved = (request.items.length - 1 - at) * ERROR_BYTES;
    const fitting = "data" in outcome && outcomeBytes(outcome) > room - reserved ? undefined : outcome;
    const sent = fitting ?? { error: ParameterError.tooLong };
    room -= outcomeBytes(sent);
    return sent;
  });
  return encodeResponse(request, outcomes);
}
