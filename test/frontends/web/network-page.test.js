import { expect, test } from "vitest";
import { openPage } from "../../support/browser.js";
import { eventually, PROFINET, Program } from "../../support/namespace.js";
import { longTest, needing } from "../../support/needs.js";
import { PLANTS } from "./plants.js";
import { urlOf } from "./site.js";

async function openDemo() {
  const opened = await openPage(`${await urlOf(new Program([...PROFINET, "demo", "--http", "0"]))}#network`);
  const button = (name) => opened.page.getByRole("button", { name, exact: true });
  return { ...opened, button, field: (label) => opened.page.getByLabel(label, { exact: true }) };
}

needing("namespaces", "chromium")("the Network tab in Chromium", () => {
  test("the demo's plant: its table and picture, and a new device from its box and back", async () => {
    const { page, shows, fits, button, field } = await openDemo();
    const names = () => page.locator(".opener").allTextContents();
    await button("Scan").click();
    await shows("#gaps", /Ports could not be read \(no IP address\)/);
    await shows('.station:has-text("conveyor-3")', /192\.168\.0\.13\/24.*PNIO-STANDARD.*V\d.*Belt 3.*wire break/i);
    await shows(".cable.faulty", /conveyor-2 P1.*100 Mbit\/s.*17 errors/);
    await shows('.cable:has-text("This computer")', /This computer P1 to switch P6/);
    // A pause of the process opens the ring for a moment, so this looks until it is closed.
    await eventually(async () => {
      if (!(await page.locator(".cable.blocked").count())) await button("Scan").click();
      expect(await page.locator(".cable.blocked").allTextContents()).toEqual([
        expect.stringMatching(/switch P[12] \(blocked\)/),
      ]);
    }, 40_000);
    await shows("#topology", /Ring manager.*Ring client/s);
    await fits("network");

    await button("Diagnosis").click();
    expect((await names())[0]).toBe("conveyor-3");
    await field("Filter").fill("BELT conveyor");
    await button("Address").dblclick();
    expect(await names()).toEqual([4, 3, 2, 1].map((number) => `conveyor-${number}`));
    expect(await page.locator(".thing:not(.dimmed)").count()).toBe(4);
    await field("Filter").fill("");

    await page.locator('.thing:has-text("(no name)")').click();
    await field("Address").fill("192.168.0.70/24");
    await field("Gateway").fill("192.168.0.254");
    await field("Name").fill("oven");
    await button("Set name").click();
    await shows(".details [role=alert]", /has the name "oven" already/);
    await field("Name").fill("press");
    expect(await page.getByRole("alert").count()).toBe(0);
    await button("Set name").click();
    await shows("#topology", /press/);
    expect(await field("Address").inputValue()).toBe("192.168.0.70/24");
    await button("Set address").click();
    await field("Location").fill("Hall 2");
    await field("Installed").fill("2026-03-31 14:00");
    await button("Write texts").click();
    await shows('.station:has-text("press")', /192\.168\.0\.70\/24.*Hall 2/);
    await eventually(async () => expect(await page.locator(".edited, #gaps").count()).toBe(0));
    expect([await field("Gateway").inputValue(), await field("Installed").inputValue()]).toEqual([
      "192.168.0.254",
      "2026-03-31 14:00",
    ]);
    await fits("station");

    await button("Reset…").click();
    await button("Yes, reset").click();
    await shows(".station:has(+ .details)", /no name.*none/);

    await page.route("**/api/scan", (route) => route.abort(), { times: 1 });
    await button("Scan").click();
    await shows("#network [role=alert]", /what you see is old/);
    await button("Scan").click();
    expect(await page.locator("#network [role=alert]").count()).toBe(0);
  }, 120_000);

  longTest(
    "a hundred stations keep text of a readable size",
    async () => {
      const { page, shows, fits, button } = await openDemo();
      for (const [name, plant] of Object.entries(PLANTS)) {
        await page.route("**/api/scan", (route) => route.fulfill({ json: plant.stations }));
        await page.route("**/api/survey", (route) => route.fulfill({ json: plant }));
        await button("Scan").click();
        await shows("#topology", new RegExp(`${name}-99`));
        expect((await page.locator(".thing.station rect").first().boundingBox()).width).toBeGreaterThan(105);
        await fits(name);
      }
    },
    180_000,
  );
});
