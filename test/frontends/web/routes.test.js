import { once } from "node:events";
import { request } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { webSettings } from "../../../src/frontends/web/access.js";
import { serveWeb } from "../../../src/frontends/web/server.js";
import { eventually } from "../../support/namespace.js";
import { needing } from "../../support/needs.js";
import { closing } from "../../support/veth.js";
import { newWorld } from "../../support/world.js";

const [MIB, BYTES] = [2 ** 20, { "content-type": "application/octet-stream" }];

vi.mock("../../../src/frontends/web/plan-routes.js", async () => {
  const { z } = await import("zod");
  const { Download, upload } = await import("../../../src/frontends/web/routes.js");
  const echo = upload(2 ** 20, { name: z.string() }, (file, { name }) => new Download(name, "text/csv", file));
  return { planRoutes: () => ({ "/api/echo": echo }) };
});

needing("namespaces")("uploads and downloads", () => {
  async function serve() {
    const { url } = closing(await serveWeb({ context: newWorld().context() }, webSettings("0")));
    return {
      url,
      send: (body, headers = BYTES, name = "a") =>
        fetch(`${url}api/echo?${new URLSearchParams({ name })}`, { method: "POST", headers, body }),
      /** It sends a part, and resolves once the server has the request. */
      async begin(route, headers) {
        const sending = request(`${url}api/${route}`, {
          method: "POST",
          agent: false,
          headers: { ...headers, expect: "100-continue" },
        });
        onTestFinished(() => sending.destroy());
        await once(
          sending.on("error", () => {}),
          "continue",
        );
        sending.write("{");
        return sending;
      },
    };
  }

  test("a file comes through whole up to its limit, and a name stays inside its header", async () => {
    const { send } = await serve();
    const file = Buffer.alloc(MIB, Buffer.of(0, 0xff, 0xfe));
    const response = await send(file, BYTES, 'a"\r\n/ü?.csv');
    expect(response.headers.get("content-disposition")).toBe('attachment; filename="a______.csv"');
    expect(file.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
    const large = await send(Buffer.alloc(MIB + 1));
    expect([large.status, await large.json()]).toEqual([413, { error: "the file is larger than 1 MiB" }]);
    expect((await send("a", { "content-type": "text/plain" })).status).toBe(415);
  });

  test("two run at once, and one that breaks off gives its place back", async () => {
    const { send, begin } = await serve();
    const [first] = await Promise.all([1, 2].map(() => begin("echo?name=a", BYTES)));
    await eventually(async () => expect((await send("a")).status).toBe(429));
    first.destroy();
    await eventually(async () => expect((await send("a")).status).toBe(200));
  });

  test("only an upload may take more than ten seconds to arrive", async () => {
    const { send, begin } = await serve();
    const started = vi.spyOn(globalThis, "setTimeout");
    onTestFinished(() => started.mockRestore());
    const [file, json] = [
      await begin("echo?name=a", BYTES),
      await begin("scan", { "content-type": "application/json" }),
    ];
    await send("a");
    const dropped = new Promise((resolve) => json.once("close", resolve));
    for (const [expire, ms] of started.mock.calls) if (ms === 10_000) expire();
    await dropped;
    const [response] = await once(file.end("}"), "response");
    expect((await response.toArray()).join("")).toBe("{}");
  });
});
