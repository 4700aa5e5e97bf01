// What the parts of the tab ask of the station.
import type { TestState } from "../../../../plant/io-test/state.js";
import { ask } from "../api.js";

/** A test as one event showed it, and this page's lease on its outputs. */
export interface Shown {
  test: TestState;
  time: number;
  lease: string | undefined;
}

export const call = <Result>(route: string, { id }: TestState, body: object = {}): Promise<Result> =>
  ask(`io-test/${route}`, { test: id, ...body });

type Queue = <Result>(job: () => Promise<Result>) => Promise<Result>;

function queue(): Queue {
  let last: Promise<unknown> = Promise.resolve();
  return (job) => {
    const result = last.then(job);
    last = result.catch(() => {});
    return result;
  };
}

/** "Off" must not overtake "on", nor an export a comment. */
export const [afterWrites, afterMarks] = [queue(), queue()];
