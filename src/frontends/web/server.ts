// The live page, its API and the metrics.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { extname, join } from "node:path";
import { type ErrorCode, hasCode, messageOf, ProfinetError } from "../../base/support/errors.js";
import { toJson } from "../../base/support/json.js";
import { Pacer } from "../../base/support/pacer.js";
import { inPackage } from "../../base/support/package.js";
import { parseJson } from "../../base/support/typed-json.js";
import type { LiveState } from "../../plant/live-state.js";
import type { ServedView } from "../../plant/live-view.js";
import { checkOrigin, checkToken, HttpError, type WebSettings } from "./access.js";
import { actionsFor } from "./actions.js";
import { metricsOf } from "./metrics.js";

const UPDATE_MS = 200;
const [MAX_CONNECTIONS, MAX_STREAMS, MAX_BODY_BYTES] = [64, 16, 2 ** 16];
/** Of one connection, sent without waiting for the answers. */
const MAX_WAITING_REQUESTS = 16;
const PATIENCE_MS = 10_000;
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};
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

function readAssets(): Map<string, { type: string; content: Buffer }> {
  // The page's scripts are compiled, and its other files are served as they are.
  const assets = ["src", "dist"].flatMap((tree) => {
    const folder = inPackage(`${tree}/frontends/web/page`);
    return readdirSync(folder)
      .filter((name) => extname(name) in TYPES)
      .map(
        (name) =>
          [
            name === "index.html" ? "/" : `/${name}`,
            { type: TYPES[extname(name)]!, content: readFileSync(join(folder, name)) },
          ] as const,
      );
  });
  return new Map(assets);
}

function reply(response: ServerResponse, status: number, type: string, content: string | Buffer): void {
  response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(content);
}

async function readBody(request: IncomingMessage): Promise<Buffer> {
  // A form on another site cannot send this type.
  if (!request.headers["content-type"]?.startsWith("application/json"))
    throw new HttpError(415, "the Content-Type must be application/json");
  let body = Buffer.alloc(0);
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    body = Buffer.concat([body, chunk as Buffer]);
    if (body.length > MAX_BODY_BYTES) throw new HttpError(413, `the body is longer than ${MAX_BODY_BYTES} bytes`);
  }
  return body;
}

function jsonIn(body: Buffer): unknown {
  try {
    return body.length === 0 ? {} : parseJson(body);
  } catch (error) {
    throw new HttpError(400, messageOf(error).replace(/^it /, "the body "));
  }
}

export async function serveWeb(
  view: ServedView,
  settings: WebSettings,
): Promise<{ url: string; close(): Promise<void> }> {
  const assets = readAssets();
  const actions = view.role === "monitor" ? undefined : actionsFor(view);
  const pacer = new Pacer();
  const waiting = new WeakMap<Socket, number>();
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
      toJson({ error: messageOf(error), code: ours ? error.code : undefined }),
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

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.socket.destroyed) return;
    checkOrigin(request, settings);
    const [path = "", query] = (request.url ?? "").split("?");
    const reading = request.method === "GET";
    const asset = reading && assets.get(path);
    if (asset) return reply(response, 200, asset.type, asset.content);
    const refusal = checkToken(request, settings);
    const only = new URLSearchParams(query).get("device");
    const state = (): LiveState => ({
      ...view.state((name, index) => only === null || (only === "" ? index === 0 : name === only)),
      time: Date.now(),
      readOnly: refusal !== undefined,
    });
    if (reading && path === "/api/state") return reply(response, 200, "application/json", toJson(state()));
    if (reading && path === "/api/events") return stream(response, state);
    if (reading && path === "/metrics")
      return reply(response, 200, "text/plain; version=0.0.4", metricsOf(view.state(() => false)));
    if (!actions && !reading) throw new HttpError(403, "a monitor only listens, so this server is read-only");
    const action = actions?.get(path);
    if (!action) throw new HttpError(404, "there is no such route");
    if (request.method !== "POST") throw new HttpError(405, "this route takes POST");
    if (refusal) throw new HttpError(403, refusal);
    const body = await readBody(request);
    reply(response, 200, "application/json", toJson(await pacer.run(() => action(jsonIn(body)))));
  }

  const server = createServer(
    { requestTimeout: PATIENCE_MS, connectionsCheckingInterval: 1000 },
    (request, response) => {
      const { socket } = request;
      const count = (change: number): number => waiting.set(socket, (waiting.get(socket) ?? 0) + change).get(socket)!;
      if (count(1) > MAX_WAITING_REQUESTS) return void socket.destroy();
      response.once("finish", () => count(-1));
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
    },
  };
}
