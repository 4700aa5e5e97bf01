// The kinds of route. The server applies the access rules and the limits by kind, so no route can leave them out.
import type { z } from "zod";
import { checked, settings } from "../../base/support/validation.js";
import type { LiveView } from "../../plant/live-view.js";

/** What a route answers with, in place of JSON, to have the browser save a file. */
export class Download {
  constructor(
    readonly name: string,
    readonly type: string,
    readonly content: string | Uint8Array,
  ) {}
}

export type Route =
  /** GET, open to readers too. It must neither change anything nor send a frame. */
  | { kind: "read"; answer(query: unknown): unknown }
  /** GET, open to readers too: `state()` and the `time` as server-sent events, five times a second. */
  | { kind: "events"; state(): object }
  /** POST of JSON. */
  | { kind: "action"; answer(body: unknown): unknown }
  /** POST of a file's bytes, with the other arguments in the query. */
  | { kind: "upload"; maxBytes: number; answer(file: Buffer, query: unknown): unknown };

/** By path. */
export type Routes = Record<`/api/${string}`, Route>;

export interface RouteTools {
  view: LiveView;
  /** Runs a job that sends frames, unless too many are running. */
  onNetwork: <Result>(job: () => Promise<Result>) => Promise<Result>;
  /** Closing the server waits for it. */
  onClose: (end: () => unknown) => void;
}

type Given<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

export const read = <Shape extends z.ZodRawShape>(shape: Shape, answer: (query: Given<Shape>) => unknown): Route => ({
  kind: "read",
  answer: (query) => answer(checked(settings(shape), query)),
});

export const events = (state: () => object): Route => ({ kind: "events", state });

export const action = <Shape extends z.ZodRawShape>(shape: Shape, answer: (body: Given<Shape>) => unknown): Route => ({
  kind: "action",
  answer: (body) => answer(checked(settings(shape), body)),
});

export const upload = <Shape extends z.ZodRawShape>(
  maxBytes: number,
  shape: Shape,
  answer: (file: Buffer, query: Given<Shape>) => unknown,
): Route => ({ kind: "upload", maxBytes, answer: (file, query) => answer(file, checked(settings(shape), query)) });
