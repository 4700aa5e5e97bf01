// Reads and changes parameters, in as few requests as the drive takes.
import { z } from "zod";
import { awaited } from "../../../base/platform/clock.js";
import type { Abortable } from "../../../base/support/async.js";
import { invalidArgument, messageOf, ProfinetError } from "../../../base/support/errors.js";
import { listed } from "../../../base/support/text.js";
import { checked, integer, settings } from "../../../base/support/validation.js";
import { Service as Call } from "../../../base/wire/status.js";
import { refusesRecord } from "../../../roles/controller/records.js";
import type {
  DriveFaults,
  DriveIdentification,
  DriveParameter,
  DriveParameterAddress,
  DriveParameterChange,
  DriveParameters,
} from "../api.js";
import {
  ADDRESS_BYTES,
  addressWords,
  Attribute,
  errorWords,
  type Failure,
  HEADER_BYTES,
  MAX_BLOCK_BYTES,
  type Outcome,
  outcomeBytes,
  ParameterError,
  type Request,
  Service,
  type Values,
} from "../wire/parameters.js";
import { decodeValue, type DriveValue, encodeValue, FORMAT_NAMES, FORMATS } from "../wire/values.js";
import type { ParameterChannel } from "./parameter-channel.js";
import { readFaults, readIdentification } from "./standard-parameters.js";

type Item = Request["items"][number];

const MAX_PARAMETERS = 1000;
const MAX_COUNT = 4096;
/** As many double words as one response holds. */
const MAX_ELEMENTS = 58;
const ROOM = MAX_BLOCK_BYTES - HEADER_BYTES;
const TOO_MUCH: number[] = [ParameterError.tooLong, ParameterError.tooMany, ParameterError.singleOnly];

const word = integer(0, 0xffff);
const place = { number: word, subindex: word.default(0) };
const several = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z.array(item, "must be a list").max(MAX_PARAMETERS, `takes at most ${MAX_PARAMETERS} parameters`);

export const addressList = several(
  z.preprocess(
    (address) => (typeof address === "object" ? address : { number: address }),
    settings({ ...place, count: integer(1, MAX_COUNT).default(1) }).refine(
      ({ subindex, count }) => subindex + count <= 0x10000,
      "the last subindex is 65535",
    ),
  ),
);
export const changeList = several(
  settings({
    ...place,
    value: z.custom<DriveValue>((value) => value !== undefined && value !== null, "is missing"),
    format: z.enum(FORMAT_NAMES).optional(),
  }),
);

const itemAt = (number: number, subindex: number, elements: number): Item => ({
  attribute: Attribute.value,
  number,
  subindex,
  elements,
});

/** Of an item in a request or in its response, whichever is more. */
const bytesOf = ({ values, elements }: Item): number =>
  values ? ADDRESS_BYTES + outcomeBytes(values) : 2 + 4 * elements;

function inBatches(items: readonly Item[]): Item[][] {
  const batches: Item[][] = [];
  let room = 0;
  for (const item of items) {
    if (bytesOf(item) > room) {
      batches.push([]);
      room = ROOM;
    }
    batches.at(-1)!.push(item);
    room -= bytesOf(item);
  }
  return batches;
}

function resultOf({ number, subindex }: Pick<Item, "number" | "subindex">, outcome: Values | Failure): DriveParameter {
  if ("error" in outcome) return { number, subindex, error: { code: outcome.error, text: errorWords(outcome) } };
  return { number, subindex, format: outcome.format, value: decodeValue(outcome.format, outcome.data) };
}

function joined(parts: readonly Outcome[]): Values | Failure {
  const values = parts as Values[];
  const failure = parts.find((part) => "error" in part);
  return failure ?? { format: values[0]!.format, data: Buffer.concat(values.map(({ data }) => data)) };
}

const nameOf = (address: Pick<Item, "number" | "subindex">): string => addressWords({ elements: 1, ...address });

export class ParameterClient implements DriveParameters {
  #oneAtATime = false;

  constructor(private readonly channel: ParameterChannel) {}

  async readParameter(address: number | DriveParameterAddress, options?: Abortable): Promise<DriveValue> {
    const result = (await this.readParameters([address], options))[0]!;
    if (!result.error) return result.value;
    throw new ProfinetError("refused", `parameter ${nameOf(result)} cannot be read: ${result.error.text}`);
  }

  readParameters(
    addresses: readonly (number | DriveParameterAddress)[],
    { signal }: Abortable = {},
  ): Promise<DriveParameter[]> {
    return this.#awaited(async () => {
      const wanted = checked(addressList, addresses);
      const parts = wanted.map(({ number, subindex, count }) =>
        Array.from({ length: Math.ceil(count / MAX_ELEMENTS) }, (_, at) =>
          itemAt(number, subindex + at * MAX_ELEMENTS, Math.min(MAX_ELEMENTS, count - at * MAX_ELEMENTS)),
        ),
      );
      const outcomes: Outcome[] = [];
      for (const batch of inBatches(parts.flat())) outcomes.push(...(await this.#call(Service.read, batch, signal)));
      return wanted.map((address, at) => resultOf(address, joined(outcomes.splice(0, parts[at]!.length))));
    });
  }

  writeParameters(changes: readonly DriveParameterChange[], { signal }: Abortable = {}): Promise<DriveParameter[]> {
    return this.#awaited(async () => {
      const items = await this.#prepare(checked(changeList, changes), signal);
      const results: DriveParameter[] = [];
      for (const batch of inBatches(items)) {
        const outcomes = await this.#call(Service.change, batch, signal);
        const valuesOf = (outcome: Outcome, { values }: Item): Values | Failure =>
          "error" in outcome ? outcome : values!;
        results.push(...batch.map((item, at) => resultOf(item, valuesOf(outcomes[at]!, item))));
        const refused = results.flatMap((one) =>
          one.error ? `${nameOf(one)} was not changed: ${one.error.text}` : [],
        );
        if (refused.length === 0) continue;
        const changed = results.filter(({ error }) => !error).map(nameOf);
        const others = items.length > 1 ? `. Changed: ${listed(changed, MAX_PARAMETERS)}` : "";
        throw new ProfinetError("refused", `parameter ${refused.join("; ")}${others}`);
      }
      return results;
    });
  }

  readFaults(options?: Abortable): Promise<DriveFaults> {
    return this.#awaited(() => readFaults(this, options));
  }

  readIdentification(options?: Abortable): Promise<DriveIdentification> {
    return this.#awaited(() => readIdentification(this, options));
  }

  #awaited<T>(call: () => Promise<T>): Promise<T> {
    return awaited(this.channel.jobs.clock, call());
  }

  /** Every value is checked before the first is sent. */
  async #prepare(changes: z.output<typeof changeList>, signal: AbortSignal | undefined): Promise<Item[]> {
    const unknown = changes.filter(({ format }) => !format).map(({ number, subindex }) => ({ number, subindex }));
    const present = await this.readParameters(unknown, { signal });
    const unreadable = present.find(({ error }) => error);
    if (unreadable)
      throw new ProfinetError("refused", `parameter ${nameOf(unreadable)} was not changed: ${unreadable.error!.text}`);
    return changes.map(({ number, subindex, value, format = present.shift()!.format! }) => {
      try {
        const values = { format, data: encodeValue(format, value) };
        const item = { ...itemAt(number, subindex, values.data.length / FORMATS[format].size), values };
        if (values.data.length === 0) throw invalidArgument("the value is empty");
        if (bytesOf(item) > ROOM) throw invalidArgument(`${values.data.length} bytes do not fit into one request`);
        return item;
      } catch (error) {
        throw invalidArgument(`parameter ${nameOf({ number, subindex })} (${format}): ${messageOf(error)}`);
      }
    });
  }

  /** What the drive finds too much at once is asked for in smaller parts. */
  async #call(service: number, items: Item[], signal: AbortSignal | undefined): Promise<Outcome[]> {
    const what = `the ${service === Service.read ? "read" : "change"} of parameter ${listed(items.map(addressWords))}`;
    if (items.length === 1) {
      const outcomes = await this.channel.call(service, items, what, signal);
      const [[outcome], { number, subindex, elements }] = [outcomes, items[0]!];
      const tooLong = "error" in outcome! && outcome.error === ParameterError.tooLong;
      if (!tooLong || service !== Service.read || elements < 2) return outcomes;
      const half = elements >> 1;
      const first = await this.#call(service, [itemAt(number, subindex, half)], signal);
      if ("error" in first[0]!) return first;
      return [
        joined([...first, ...(await this.#call(service, [itemAt(number, subindex + half, elements - half)], signal))]),
      ];
    }
    const outcomes = this.#oneAtATime ? [] : await this.#together(service, items, what, signal);
    for (const [at, item] of items.entries()) {
      const outcome = outcomes[at];
      // For a change, "too long" may be a timeout, after which it may have been made.
      const retried = TOO_MUCH.filter((error) => service === Service.read || error !== ParameterError.tooLong);
      if (outcome && !("error" in outcome && retried.includes(outcome.error))) continue;
      this.#oneAtATime ||= outcome?.error === ParameterError.singleOnly;
      outcomes[at] = (await this.#call(service, [item], signal))[0]!;
    }
    return outcomes;
  }

  /** None where the drive does not even take the request. */
  #together(service: number, items: Item[], what: string, signal: AbortSignal | undefined): Promise<Outcome[]> {
    return this.channel.call(service, items, what, signal).catch((error: unknown) => {
      if (refusesRecord(error) && error.status! >>> 24 === Call.write) return [];
      throw error;
    });
  }
}
