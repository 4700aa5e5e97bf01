// YAML guesses a bare scalar's type from its looks, which turns the order number 2701E10 into 27010000000000.
// Here a scalar has two readings, and the schema of the file says which one is meant.
import { isPair, type Scalar } from "yaml";
import type { z } from "zod";

const SWITCH_WORDS = new Map(Object.entries({ yes: true, on: true, no: false, off: false }));
/** Such as the device ID 01E2, which is hardly meant as 100. */
const LOOKS_LIKE_HEX = /^(?:0\d*e\d+|(?=.{4}$)\d+E\d+)$/;

class Readings {
  constructor(
    readonly first: unknown,
    readonly second: unknown,
  ) {}
}

/** The value to convert in place of a bare scalar's own. The first reading never loses what was written. */
export function readingsOf({ value, source = "" }: Scalar, parent: unknown): unknown {
  if (typeof value === "string") {
    const meaning = SWITCH_WORDS.get(value.toLowerCase());
    return meaning === undefined ? value : new Readings(value, meaning);
  }
  // JSON, which quotes its keys, quotes all of its text too.
  const inJson = isPair(parent) && (parent.key as Scalar | null)?.type === "QUOTE_DOUBLE";
  if (typeof value !== "number" && (inJson || source === "" || source === "~")) return value;
  const lossy = Number.isFinite(value) ? String(value) !== source : typeof value === "number" && /\d/.test(source);
  return lossy ? new Readings(source, value) : new Readings(value, source);
}

function helps(issue: z.core.$ZodIssue, first: unknown, second: unknown): boolean {
  if (issue.code === "invalid_type") return issue.expected === typeof second;
  if (issue.code === "invalid_union") return typeof second !== "boolean";
  // An exponent is a way to write a whole number in YAML, but not on the command line.
  const wantsInteger = issue.code === "custom" && issue.params?.integer === true;
  return wantsInteger && typeof second === "number" && /e/i.test(String(first)) && !LOOKS_LIKE_HEX.test(String(first));
}

type Container = Record<PropertyKey, unknown>;

const isContainer = (value: unknown): value is Container => typeof value === "object" && value !== null;

export class SecondReadings {
  readonly #left = new Map<Container, Map<string, unknown>>();

  /** Puts the first readings into `root`, and keeps the second ones. */
  constructor(private readonly root: { data: unknown }) {
    // A map's iteration includes what is added on the way, and an alias is visited only once.
    this.#left.set(root, new Map());
    for (const [container, seconds] of this.#left) {
      for (const [key, value] of Object.entries(container)) {
        if (value instanceof Readings) {
          container[key] = value.first;
          seconds.set(key, value.second);
        } else if (isContainer(value) && !this.#left.has(value)) this.#left.set(value, new Map());
      }
    }
  }

  secondOf(container: object, key: string): unknown {
    return this.#left.get(container as Container)?.get(key);
  }

  /** Changes the scalar that an issue is about to its second reading, if that may help. Returns whether it did. */
  tryFor(issue: z.core.$ZodIssue): boolean {
    let container: unknown = this.root.data;
    for (const key of issue.path.map(String)) {
      if (!isContainer(container)) return false;
      const seconds = this.#left.get(container);
      if (seconds?.has(key) && helps(issue, container[key], seconds.get(key))) {
        container[key] = seconds.get(key);
        return seconds.delete(key);
      }
      container = container[key];
    }
    return false;
  }
}
