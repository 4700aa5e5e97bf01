// The live page, its API and the metrics.
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { type ErrorCode, hasCode, messageOf, ProfinetError } from "../../base/support/errors.js";
import { toJson } from "../../base/support/json.js";
import { Pacer } from "../../base/support/pacer.js";
import type { LiveState } from "../../plant/live-state.js";
import type { ServedView } from "../../plant/live-view.js";
import { forPage } from "../../plant/page-words.js";
import { checkOrigin, checkToken, HttpError, type WebSettings } from "./access.js";
import { routesFor } from "./actions.js";
import { readAssets } from "./assets.js";
import { jsonIn, readFile, readJsonBytes } from "./bodies.js";
import { metricsOf } from "./metrics.js";
import { Download, type Route } from "./routes.js";

const UPDATE_MS = 200;
const [MAX_CONNECTIONS, MAX_STREAMS, MAX_UPLOADS] = [64, 16, 2];
/** Of one connection, sent without waiting for the answers. */
const MAX_WAITING_REQUESTS = 16;
const PATIENCE_MS = 10_000;
const UPLOAD_MS = 120_000;
const HEADERS = {
  "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};
const STATUS_OF: Partial<Record<ErrorCode, number>> = {
  "invalid-argument": 400,
  "not-found": 404,
  conflict: 409,
  timeout: 504,
};

function reply(response: ServerResponse, status: number, type: string, content: string | Uint8Array): void {
  response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(content);
}

function replyWith(response: ServerResponse, result: unknown): void {
  if (!(result instanceof Download)) return reply(response, 200, "application/json", toJson(result ?? {}));
  // The name may come from the wire.
  response.setHeader("Content-Disposition", `attachment; filename="${result.name.replace(/[^\w.-]/g, "_")}"`);
  reply(response, 200, result.type, result.content);
}

export async function serveWeb(
  view: ServedView,
  settings: WebSettings,
): Promise<{ url: string; close(): Promise<void> }> {
  const assets = readAssets();
  const ends: (() => unknown)[] = [];
  const routes = view.role === "monitor" ? undefined : routesFor(view, (end) => ends.push(end));
  const pacer = new Pacer();
  const waiting = new WeakMap<Socket, number>();
  const uploads = new Set<IncomingMessage>();
  let streams = 0;

  function fail(request: IncomingMessage, response: ServerResponse, error: unknown): void {
    const ours = error instanceof ProfinetError;
    const status = error instanceof HttpError ? error.status : ours ? (STATUS_OF[error.code] ?? 502) : 500;
    if (status === 500 && !hasCode(error, "ECONNRESET"))
      view.context.log.error({ err: error }, "failed to handle an HTTP request");
    if (response.headersSent) return void response.destroy();
    if (!request.complete) response.setHeader("Connection", "close");
    reply(
      response,
      status,
      "application/json",
      toJson({ error: forPage(messageOf(error)), code: ours ? error.code : undefined }),
    );
  }

  function stream(response: ServerResponse, state: () => unknown): void {
    if (streams >= MAX_STREAMS) throw new HttpError(429, `${MAX_STREAMS} event streams are open already`);
    const { socket } = response.req;
    streams++;
    response.writeHead(200, { ...HEADERS, "Content-Type": "text/event-stream" });
    let [lastWrite, due] = [performance.now(), false];
    const send = (): void => {
      [lastWrite, due] = [performance.now(), false];
      if (!socket.destroyed) response.write(`data: ${toJson(state())}\n\n`);
    };
    // Each event is the whole state, so a slow client merely skips some.
    const timer = setInterval(() => {
      if (response.writableNeedDrain) return void (performance.now() - lastWrite > PATIENCE_MS && socket.destroy());
      if (!due) pacer.run(send).catch((error: unknown) => fail(response.req, response, error));
      due = true;
    }, UPDATE_MS);
    // A response that waits behind another one is never told that the connection has closed.
    socket.setMaxListeners(0).once("close", () => (streams--, clearInterval(timer)));
    send();
  }

  async function answer(
    route: Exclude<Route, { kind: "events" }>,
    request: IncomingMessage,
    query: object,
  ): Promise<unknown> {
    if (route.kind === "read") return route.answer(query);
    if (route.kind === "action") {
      const body = await readJsonBytes(request);
      return pacer.run(() => route.answer(jsonIn(body)));
    }
    if (uploads.size >= MAX_UPLOADS) throw new HttpError(429, `${MAX_UPLOADS} uploads are running already`);
    uploads.add(request);
    try {
      const file = await readFile(request, route.maxBytes);
      return await pacer.run(() => route.answer(file, query));
    } finally {
      uploads.delete(request);
    }
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.socket.destroyed) return;
    checkOrigin(request, settings);
    const [path = "", search] = (request.url ?? "").split(/\?(.*)/);
    const query = new URLSearchParams(search);
    const reading = request.method === "GET";
    const asset = reading && assets.get(path);
    if (asset) return reply(response, 200, asset.type, asset.content);
    const refusal = checkToken(request, settings);
    const only = query.get("device");
    const state = (): LiveState => ({
      ...view.state((name, index) => only === null || (only === "" ? index === 0 : name === only)),
      time: Date.now(),
      readOnly: refusal !== undefined,
    });
    if (reading && path === "/api/state") return reply(response, 200, "application/json", toJson(state()));
    if (reading && path === "/api/events") return stream(response, state);
    if (reading && path === "/metrics")
      return reply(response, 200, "text/plain; version=0.0.4", metricsOf(view.state(() => false)));
    if (!routes && !reading) throw new HttpError(403, "a monitor only listens, so this server is read-only");
    const route = routes?.get(path);
    if (!route) throw new HttpError(404, "there is no such route");
    const method = route.kind === "read" || route.kind === "events" ? "GET" : "POST";
    if (request.method !== method) throw new HttpError(405, `this route takes ${method}`);
    if (refusal && !reading) throw new HttpError(403, refusal);
    if (route.kind === "events") return stream(response, () => ({ ...route.state(), time: Date.now() }));
    replyWith(response, await answer(route, request, Object.fromEntries(query)));
  }

  const server = createServer(
    { headersTimeout: PATIENCE_MS, requestTimeout: UPLOAD_MS, connectionsCheckingInterval: 1000 },
    (request, response) => {
      const { socket } = request;
      const count = (change: number): number => waiting.set(socket, (waiting.get(socket) ?? 0) + change).get(socket)!;
      if (count(1) > MAX_WAITING_REQUESTS) return void socket.destroy();
      response.once("finish", () => count(-1));
      // Only an upload that was let in may take longer to arrive.
      const slow = setTimeout(() => request.complete || uploads.has(request) || socket.destroy(), PATIENCE_MS).unref();
      request.once("close", () => clearTimeout(slow));
      // A client that never takes its answer would keep its place for ever.
      response.setTimeout(PATIENCE_MS, () => response.headersSent && socket.destroy());
      pacer.run(() => handle(request, response)).catch((error: unknown) => fail(request, response, error));
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(settings.port, settings.host), "listening").catch((cause: unknown) => {
    const taken = hasCode(cause, "EADDRINUSE");
    throw new ProfinetError(
      taken ? "conflict" : "interface",
      `cannot serve HTTP on ${settings.host}:${settings.port}: ${taken ? "another program has that port" : messageOf(cause)}`,
      { cause },
    );
  });
  server.on("error", (error) => view.context.log.warn({}, `cannot accept an HTTP client: ${error.message}`));
  const { address, port } = server.address() as AddressInfo;
  return {
    url: `http://${address.includes(":") ? `[${address}]` : address}:${port}/`,
    async close() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
      for (const end of ends.splice(0)) await end();
    },
  };
}
