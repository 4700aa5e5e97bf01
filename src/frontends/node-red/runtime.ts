// The part of Node-RED's API that the nodes use. Node-RED hands it over, so it is no dependency.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Logger } from "../../base/support/logger.js";
import { printable } from "../../base/support/text.js";

export type Message = Record<string, unknown>;
export type Send = (message: Message | (Message | null)[]) => void;
/** A node's entry in the flow file. */
export type Config = Record<string, unknown>;

export interface Status {
  fill?: "red" | "green" | "yellow" | "blue" | "grey";
  shape?: "ring" | "dot";
  text?: string;
}

export interface RedNode {
  readonly id: string;
  send: Send;
  status(status: Status): void;
  debug(text: string): void;
  log(text: string): void;
  warn(text: string): void;
  error(text: string): void;
  on(event: "input", listener: (message: Message, send: Send, done: (error?: Error) => void) => void): void;
  on(event: "close", listener: (done: () => void) => void): void;
}

export type Request = IncomingMessage & { body?: unknown; params: Record<string, string> };
export type Response = ServerResponse & { status(code: number): Response; json(body: unknown): void };
export type Handler = (request: Request, response: Response) => void;

export interface Red {
  nodes: {
    createNode(node: RedNode, config: Config): void;
    getNode(id: string): RedNode | null | undefined;
    registerType(type: string, constructor: (this: RedNode, config: Config) => void): void;
  };
  settings: { userDir?: string; readOnly?: boolean };
  auth: { needsPermission(permission: string): Handler };
  httpAdmin: Record<"get" | "post" | "put", (path: string, ...handlers: Handler[]) => void>;
}

export function loggerOf(node: RedNode): Logger {
  const to =
    (level: "debug" | "log" | "warn" | "error"): Logger["info"] =>
    (details, message) =>
      node[level](printable("device" in details ? `${String(details.device)}: ${message}` : message));
  return { debug: to("debug"), info: to("log"), warn: to("warn"), error: to("error") };
}

/** Node-RED waits for `close` before it starts the next flows. */
export function onClose(node: RedNode, close: () => void | Promise<void>): void {
  node.on("close", (done) => void Promise.resolve(close()).then(done, done));
}
