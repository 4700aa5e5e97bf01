import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { webFrom } from "../../../src/frontends/services/services.js";
import { webSettings } from "../../../src/frontends/web/access.js";
import { routesFor } from "../../../src/frontends/web/actions.js";
import { metricsOf } from "../../../src/frontends/web/metrics.js";
import { serveWeb } from "../../../src/frontends/web/server.js";
import { tempFile } from "../../support/files.js";
import { eventually, PROFINET, profinet, Program } from "../../support/namespace.js";
import { needing } from "../../support/needs.js";
import { closing } from "../../support/veth.js";
import { newWorld } from "../../support/world.js";
import { site, urlOf } from "./site.js";

function ask(url, path, { body, ...headers } = {}) {
  return new Promise((resolve, reject) => {
    const options = {
      path,
      method: body === undefined ? "GET" : "POST",
      headers: { "content-type": "application/json", ...headers },
    };
    request(url, options, async (response) =>
      resolve({ status: response.statusCode, text: (await response.toArray()).join("") }),
    )
      .on("error", reject)
      .end(typeof body === "object" ? JSON.stringify(body) : body);
  });
}

async function demo(...args) {
  const program = new Program([...PROFINET, "demo", "--http", ...args]);
  return (await urlOf(program)).replace("0.0.0.0", "127.0.0.1");
}

/** Only `ui` and the demo have the IO test. */
const routesOf = (ioTester = {}) => routesFor({ context: newWorld().context(), ioTester }, () => {});
const postsIn = (routes) =>
  [...routes].flatMap(([path, { kind }]) => (["action", "upload"].includes(kind) ? path : []));

const oven = async (url) => JSON.parse((await ask(url, "/api/state")).text).devices[0];

needing("namespaces")("the HTTP API", () => {
  test("shows the state, sets values and has metrics", async () => {
    const url = await demo("0");
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect(await ask(url, "/api/values", { body: { slot: 2, values: { "Output 3": true } } })).toEqual({
      status: 200,
      text: "{}",
    });
    await eventually(async () =>
      expect((await oven(url)).submodules.find(({ slot }) => slot === 2).input).toMatchObject({
        valid: true,
        writable: false,
        items: expect.arrayContaining([{ name: "Input 3", type: "Bit", value: true, address: "0.3" }]),
      }),
    );
    const { text } = await ask(url, "/metrics");
    expect(text).toContain('profinet_connected{device="oven"} 1\n');
    expect(text).toMatch(/^profinet_frames_received_total\{device="oven",peer="oven"\} [1-9]/m);
  });

  test("refuses other sites, other names and bad requests", async () => {
    const url = await demo("0");
    const values = { slot: 1, values: { Level: 1 } };
    for (const [path, options, status, words] of [
      ["/", { host: "rebound.example:80" }, 403, "rebound.example"],
      ["/api/values", { origin: "http://elsewhere.example", body: values }, 403, "elsewhere.example"],
      ["/api/values", { origin: "null", body: values }, 403, "null"],
      ["/api/values", { "content-type": "text/plain", body: values }, 415, "application/json"],
      ["/api/values", { body: "{" }, 400, "not JSON"],
      ["/api/values", { body: '{"slot":1,"values":{"Setpoint":{"toString":1}}}' }, 400, "not an object"],
      ["/api/values", { body: "[".repeat(60_000) }, 400, "nested"],
      ["/api/values", { body: " ".repeat(70_000) }, 413, "65536"],
      ["/api/values", { body: { slot: 1, values: { Level: 1, Setpoint: "hot" } } }, 400, "takes a number"],
      ["/api/values", { body: { slot: 1, value: {} } }, 400, "did you mean"],
      ["/api/set-name", { body: { target: "oven", name: "other" } }, 502, "in operation"],
      ["/api/flash", { body: { target: "nobody" } }, 404, "nobody"],
      ["/api/reset", { body: { target: "oven" } }, 502, "in operation"],
      ["/api/survey", { body: { borrowIp: true } }, 400, "only profinet ui"],
      ["/api/set-im", { body: { target: "oven", location: "x".repeat(23) } }, 400, "room for 22"],
      ["/api/set-im", { body: { target: "oven", installationDate: "2026-02-30 10:00" } }, 400, "a date and a time"],
      ["/api/scan", {}, 405, "POST"],
      ["/../package.json", {}, 404, "no such route"],
    ]) {
      expect(await ask(url, path, options), words).toEqual({ status, text: expect.stringContaining(words) });
    }
    expect((await oven(url)).submodules.find(({ slot }) => slot === 1).output.items).toContainEqual(
      expect.objectContaining({ name: "Level", value: 0 }),
    );
    expect(await profinet("demo", "--http", new URL(url).port)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("another program has that port"),
    });
  });

  test("any other address needs a token", async () => {
    expect(await profinet("demo", "--http", "0.0.0.0:0")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("needs a token"),
    });
    const url = await demo("0.0.0.0:0", "--http-token", "a-long-enough-token");
    for (const path of ["/api/state", "/api/events", "/metrics", ...routesOf().keys()])
      expect((await ask(url, path, { authorization: "Bearer wrong" })).status).toBe(401);
    expect((await ask(url, "/metrics", { authorization: "Bearer a-long-enough-token" })).status).toBe(200);
  });

  test("a token for reading changes nothing, and neither does any token on a read-only server", async () => {
    const [token, readToken] = ["a-long-enough-token", "a-token-that-reads"];
    const { start } = await site();
    const file = tempFile("device.yaml", `http: { token: ${token}, readToken: ${readToken}, readOnly: true }`);
    const [open, locked] = await Promise.all([
      demo("0.0.0.0:0", "--http-token", token, "--http-read-token", readToken),
      urlOf(start("device", "--no-snmp", "--config", file)),
    ]);
    const body = { slot: 1, values: { Level: 1 } };
    expect(postsIn(routesOf())).toEqual(
      expect.arrayContaining(["/api/values", "/api/reset", "/api/assign", "/api/io-test/write"]),
    );
    for (const [url, sent, words, routes] of [
      [open, readToken, "this token can only read", routesOf()],
      [locked, token, "this server is read-only", routesOf(null)],
    ]) {
      const authorization = `Bearer ${sent}`;
      for (const route of postsIn(routes))
        expect(await ask(url, route, { authorization, body })).toEqual({
          status: 403,
          text: expect.stringContaining(words),
        });
      expect([(await ask(url, "/metrics", { authorization })).status, (await ask(url, "/metrics")).status]).toEqual([
        200, 401,
      ]);
      const { text } = await ask(url, "/api/state", { authorization });
      expect(text.match(/(?<="Level","type":"\w+","value":)\d+/g)).toEqual(["0", "0"]);
    }
    expect((await ask(open, "/api/values", { authorization: `Bearer ${token}`, body })).status).toBe(200);
    expect(() => webSettings("0", { token, readToken: token })).toThrow("must differ");
    expect(webFrom({}, { listen: "192.168.000.052:80", readToken }).host).toBe("192.168.0.52");
  });

  test("a client that piles up requests is dropped, and gives its streams back", async () => {
    const state = vi.fn(() => ({}));
    const { url } = closing(await serveWeb({ context: newWorld().context(), state }, webSettings("0")));
    const { port, host } = new URL(url);
    const send = (path, count) => {
      const socket = connect(port, "127.0.0.1").on("error", () => {});
      onTestFinished(() => socket.destroy());
      socket.resume().write(`GET ${path} HTTP/1.1\r\nHost: ${host}\r\n\r\n`.repeat(count));
      return socket;
    };
    const flood = send("/api/state", 1000);
    await eventually(() => expect(flood.destroyed).toBe(true));
    expect(state.mock.calls.length).toBeLessThanOrEqual(16);
    state.mockClear();
    const hoarder = send("/api/events", 16);
    await eventually(() => expect(state.mock.calls.length).toBeGreaterThanOrEqual(16));
    hoarder.destroy();
    await eventually(async () => {
      const streams = await Promise.all([1, 2].map(() => fetch(`${url}api/events`)));
      for (const { body } of streams) await body.cancel();
      expect(streams.map(({ status }) => status)).toEqual([200, 200]);
    });
  });

  test("clients that never read are limited, and the station runs on", async () => {
    const url = await demo("0");
    const { port, host } = new URL(url);
    for (let count = 0; count < 16; count++) {
      const socket = connect(port, "127.0.0.1")
        .on("error", () => {})
        .pause();
      socket.write(`GET /api/events HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
      onTestFinished(() => socket.destroy());
    }
    await eventually(async () => expect((await oven(url)).connections[0].statistics.received).toBeGreaterThan(200));
    expect([(await ask(url, "/api/events")).status, (await oven(url)).aborts]).toEqual([429, 0]);
  });

  test("a client whose buffers are full gets no more, and is dropped after ten seconds", async () => {
    const state = vi.fn(() => ({ name: "x".repeat(2 ** 24) }));
    const { url } = closing(await serveWeb({ context: newWorld().context(), state }, webSettings("0")));
    const { port, host } = new URL(url);
    const socket = connect(port, "127.0.0.1")
      .on("error", () => {})
      .pause();
    onTestFinished(() => socket.destroy());
    vi.useFakeTimers({ toFake: ["performance", "setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
    socket.write(`GET /api/events HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
    await eventually(() => expect(state).toHaveBeenCalled());
    vi.advanceTimersByTime(9000);
    expect(state).toHaveBeenCalledOnce();
    vi.advanceTimersByTime(1500);
    await once(socket.resume(), "close");
  });
});

test("a controller gives no all-clear for a device that it cannot ask", () => {
  const devices = [true, false].map((connected) => ({
    name: `${connected}`,
    connected,
    aborts: 0,
    diagnoses: [],
    connections: [],
  }));
  expect(metricsOf({ role: "controller", devices }).match(/^profinet_diagnoses.*/gm)).toEqual([
    'profinet_diagnoses{device="true"} 0',
  ]);
});

test("a name from the wire stays inside its label", () => {
  expect(
    metricsOf({ devices: [{ name: 'a"} 9\nb\\', connected: false, aborts: 0, diagnoses: [], connections: [] }] }),
  ).toContain('profinet_connected{device="a\\"} 9\\nb\\\\"} 0\n');
});
