import { expect, onTestFinished, test } from "vitest";
import { webSettings } from "../../../src/frontends/web/access.js";
import { serveWeb } from "../../../src/frontends/web/server.js";
import { LiveView } from "../../../src/plant/live-view.js";
import { cabinet, configured, macOf } from "../../plant/inventory/cabinet.js";
import { openPage } from "../../support/browser.js";
import { needing } from "../../support/needs.js";

const [token, readToken] = ["a-long-enough-token", "a-token-that-only-reads"];

async function served(...options) {
  const site = cabinet();
  const devices = await site.line(...options);
  const server = await serveWeb(new LiveView(site.tool), webSettings("0", { token, readToken }));
  // Virtual time runs whenever the server waits for something.
  let running = true;
  const passing = (async () => {
    while (running) {
      if (site.world.clock.pending.some((name) => !name.startsWith("LLDP"))) await site.world.advance(500);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  })();
  onTestFinished(async () => ((running = false), await passing, await server.close()));
  return { ...site, devices, url: server.url };
}

needing("namespaces", "chromium")("the Plan tab", () => {
  test("names a line after a preview, saves its inventory, and finds what has changed since", async () => {
    const { url, devices, remove, plug } = await served(configured("switch-1", 0), {}, {}, configured("press", 3));
    const { page, shows, tab, download, fits } = await openPage(url, { token });
    const drop = (card, content) =>
      page
        .locator(`${card} [type=file]`)
        .setInputFiles({ name: "cabinet-7.csv", mimeType: "text/csv", buffer: Buffer.from(content) });
    const list = (name) =>
      `MAC;Place;Name;IP;<b>Who</b>\n${macOf(2)};;pump-1;10.0.0.2/24\n;port-002.pump-1;${name};10.0.0.3/24\n${macOf(4)};;press\n`;
    await tab("Plan");
    await drop("#assign", "nothing");
    await shows("#assign [role=alert]", /cabinet-7.csv: none of its first/);
    await drop("#assign", list("<i>Valve</i>"));
    await shows("#assign tbody", /Problem"<i>Valve<\/i>" is not a legal station name/);
    await shows("#assign .notice", /not used: "<b>Who<\/b>"/);
    expect(await page.locator("#assign :is([role=alert], .primary)").count()).toBe(0);
    await fits("plan-problem");

    await drop("#assign", list("valve-1"));
    await shows("#assign tbody", /at port-002.pump-1none → valve-1none → 10.0.0.3\/24/);
    expect(devices.map(({ name }) => name)).toEqual(["switch-1", "", "", "press"]);
    await fits("plan-preview");
    await page.getByRole("button", { name: "Change 2 stations" }).click();
    await shows("#assign .state", /2 stations changed/);
    expect(devices.map(({ name }) => name)).toEqual(["switch-1", "pump-1", "valve-1", "press"]);

    const { name, bytes } = await download("Save the inventory");
    expect(name).toMatch(/^inventory-[\d-]+\.csv$/);
    await drop("#compare", bytes);
    await shows("#compare .state", /Everything is as planned/);
    await remove(devices[3]);
    plug(devices[0], 3, devices[1], 1);
    await page.getByRole("button", { name: "Compare again" }).click();
    await shows("#compare tbody", /pressMissing.*switch-1Recabled.*port-003 leads to port-001.pump-1/);
    await fits("plan-compared");
  }, 180_000);

  test("its routes need the full token, and limit the file", async () => {
    const { url } = await served();
    const status = async (route, bearer, body = "mac,name") => {
      const type = route === "inventory" ? "json" : "octet-stream";
      const headers = { authorization: `Bearer ${bearer}`, "content-type": `application/${type}` };
      return (await fetch(`${url}api/${route}`, { method: "POST", headers, body })).status;
    };
    for (const route of ["inventory", "compare", "assign"])
      expect([await status(route, "wrong"), await status(route, readToken)]).toEqual([401, 403]);
    for (const route of ["compare", "assign"]) expect(await status(route, token, "x".repeat(2 ** 21 + 1))).toBe(413);
  });
});
