import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { bundledGsdml } from "../../../src/formats/gsdml/load.js";
import { webSettings } from "../../../src/frontends/web/access.js";
import { serveWeb } from "../../../src/frontends/web/server.js";
import { MonitorView } from "../../../src/plant/monitor/view.js";
import { openPage } from "../../support/browser.js";
import { tempFile } from "../../support/files.js";
import { eventually, PROFINET, Program } from "../../support/namespace.js";
import { needing, SHARED } from "../../support/needs.js";
import { closing } from "../../support/veth.js";
import { monitorOf } from "../../support/virtual-tap.js";
import { newWorld } from "../../support/world.js";
import { site, urlOf } from "./site.js";

const STILL = {
  role: "device",
  devices: [{ name: "a", connections: [], diagnoses: [], submodules: [] }],
  events: [],
};

needing("namespaces", "chromium")("the page in Chromium", () => {
  const open = async (program) => openPage(await urlOf(program));

  test("the demo: a token, live values, a setpoint, a diagnosis and a refusal", async () => {
    const demo = new Program([...PROFINET, "demo", "--http", "0"], {
      env: { PROFINET_HTTP_TOKEN: "a-long-enough-token" },
    });
    const { page, shows, fits } = await open(demo);
    await page.fill("#token", "a-long-enough-token");
    await page.keyboard.press("Enter");
    await shows("#connection", /Connected.*8 ms/);
    await shows("#timing", /Watchdog margin.* of 480 ms/);
    await page.locator('[data-slot="2"]').getByLabel("Output 1").click();
    await eventually(async () =>
      expect(await page.locator('[data-slot="2"]').getByLabel("Input 1").isChecked()).toBe(true),
    );
    for (const [text, selector, pattern] of [
      ["200,5", "#diagnoses", /1\/1.*temperature/i],
      ["hot", "#message", /"Setpoint" takes a number/],
    ]) {
      await page.getByLabel("Setpoint").fill(text);
      await page.keyboard.press("Enter");
      await shows(selector, pattern);
    }
    await shows("#events", /diagnosis alarm in 1\/1/);
    await fits("live");
    await demo.stop();
    await page.locator("#offline").waitFor();
  });

  test("a drive: its words, a parameter call and both curves, until the station is gone", async () => {
    const demo = new Program([...PROFINET, "demo", "--drive", "--http", "0"]);
    const { page, shows } = await open(demo);
    await shows(".drive", /Control word0x047fon.*in operation.*read parameter 2000 = 3000/);
    await shows(".drive .legend", /Setpoint (1500|3000) rpm.*Actual [\d.]+ rpm/);
    for (const curve of ["control", "status"])
      await eventually(async () => expect(await page.getAttribute(`.drive path.${curve}`, "d")).toContain("L"));
    await demo.stop("SIGKILL");
    await page.locator("#offline").waitFor();
    expect(await page.locator(".drive").count()).toBe(0);
  });

  test("a reader's page has no controls, and nothing on it looks live while the station is paused", async () => {
    const demo = new Program([...PROFINET, "demo", "--http", "0"], {
      env: { PROFINET_HTTP_READ_TOKEN: "a-token-that-reads" },
    });
    const { page, shows } = await open(demo);
    await page.fill("#token", "a-token-that-reads");
    await page.keyboard.press("Enter");
    await shows("#connection", /Connected/);
    await page.locator("#read-only").waitFor();
    expect(await page.locator("main :is(input, button):enabled:visible").count()).toBe(0);
    demo.child.kill("SIGSTOP");
    await page.locator("#offline").waitFor();
    expect(await page.locator("main").textContent()).not.toMatch(/Connected|RUN|valid|No diagnosis|Watchdog margin/);
    demo.child.kill("SIGCONT");
    await shows('[data-slot="1"] .input .badge', /valid/);
  });

  needing("shared")("with an ET 200SP", () => {
    test("channels stand for the GSDML's bits, with their addresses, and any bit can be set by its address", async () => {
      const { net, start } = await site();
      const gsdml = `${SHARED}/corpus/gsdml/GSDML-V2.31-Siemens-ET200SP-20150812.xml`;
      const flags = ["--name", "dev", "--ip", `${net}.5/24`, "--gsdml", gsdml, "--slot", "1=DQ 16x24VDC/0,5A ST"];
      const { page, shows } = await open(start("controller", ...flags));
      await shows('[data-slot="1"] .output', /Outputs.*Channel 00\.0.*Channel 151\.7/);
      expect(await page.locator('[data-slot="1"]').textContent()).not.toMatch(/Bit \d/);
      const word = (value) => eventually(async () => expect(await page.getByLabel("Outputs").inputValue()).toBe(value));
      await page.getByLabel("Channel 0").click();
      await word("256");
      await page.getByText("One bit").click();
      await page.getByLabel("byte.bit").fill("1.1");
      await page.getByRole("button", { name: "On", exact: true }).click();
      await word("258");
      expect(await page.getByLabel("Channel 9").isChecked()).toBe(true);
    });
  });

  test("a controller's page gives no all-clear for an absent device, and follows a field that has the focus", async () => {
    const { net, start } = await site();
    const controller = start("controller", "--name", "dev", "--ip", `${net}.5/24`);
    const { page, shows } = await open(controller);
    await shows("#diagnoses", /Unknown while it is not connected/);
    await shows('[data-slot="1"] .output .badge', /not sent/);
    const field = page.getByLabel("Setpoint");
    await field.focus();
    controller.child.stdin.write(Buffer.from('\ufeff{"slot": 1, "values": {"Setpoint": "21,5"}}\r\n', "utf16le"));
    await eventually(async () => expect(await field.inputValue()).toBe("21.5"));
  });

  test("events that arrive later and later are not shown as live", async () => {
    const { url } = closing(await serveWeb({ context: newWorld().context(), state: () => STILL }, webSettings("0")));
    const { page } = await openPage(url);
    await page.locator("#device").waitFor();
    const now = vi.spyOn(Date, "now").mockReturnValue(Date.now());
    onTestFinished(() => now.mockRestore());
    await eventually(async () => expect(await page.title()).toMatch(/No answer/));
  });

  test("a monitor's page: lights, values and an incident, and no control", async () => {
    const world = newWorld();
    const { tap, monitor } = monitorOf(world);
    const { device } = await world.pair();
    device.slot(1).input.set("Level", 41);
    await world.advance(1000);
    const { url } = closing(await serveWeb(new MonitorView(monitor), { ...webSettings("0"), readOnly: true }));
    const { page, shows } = await openPage(url);
    await shows("#connection", /dev: running/);
    await shows('[data-slot="1"]', /Level.*41/);
    tap.hidden = ({ source }) => source === device.mac;
    world.drop(tap.hidden);
    await world.advance(1000);
    await shows("#connection", /dev: lost/);
    await shows("#findings", /stopped at .* aborted its connection/);
    expect(await page.locator("main :is(input, button):enabled:visible").count()).toBe(0);
  });

  test("a device's page: Flash, validity, and the last abort in words", async () => {
    const { far, there, net, start } = await site();
    const { page, shows } = await open(start("device", "--name", "dev", "--no-snmp"));
    await shows("#connection", /Waiting for a controller/);
    await shows('[data-slot="1"] .output .badge', /no connection/);
    await far.profinet("flash", "-i", there, "dev");
    await page.locator("#led.blinking").waitFor();
    const controller = far.controller(there, "--name", "dev", "--ip", `${net}.5/24`, "--controller-ip", `${net}.2/24`);
    await shows('[data-slot="1"] .output .badge', /valid/);
    await page.locator(".input").getByLabel("Level").fill("0x2a");
    await page.keyboard.press("Enter");
    await controller.event("input", ({ values }) => values.Level === 42);
    await controller.stop("SIGKILL");
    await shows("#connection", /Last abort.*the watchdog expired/);
  });

  test("commissioning in another subnet, with markup in a station's strings", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const gsdml = tempFile(
      "GSDML-V2.35-x-y-20260101.xml",
      readFileSync(bundledGsdml(), "utf8").replace(
        /Soft device|Temperature|Process values/g,
        markup.replaceAll("<", "&lt;"),
      ),
    );
    const { far, here, there, net, start } = await site();
    const device = await far.device(there, "--gsdml", gsdml);
    const ui = start("ui");
    const { page, shows } = await open(ui);
    await shows("#stations", /no name.*<img src=x/);
    await page.getByRole("button", { name: "no name" }).click();
    for (const [label, text, event] of [
      ["Name", "pump-1", "name"],
      ["Address", "172.31.7.5/24", "address"],
    ]) {
      await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press("Enter");
      await device.event(event);
    }
    await shows("#gaps", /in another subnet.*pump-1/);
    await page.getByRole("button", { name: "Borrow a free address" }).click();
    await shows("#stations", /pump-1.*172\.31\.7\.5\/24.*PNIO-STANDARD/);
    await shows("#topology", /This computer P1 to pump-1 P1/);
    await page.getByRole("button", { name: "Flash" }).click();
    await device.event("flash");
    expect(await page.locator("main img").count()).toBe(0);
    await ui.stop();
    expect(execFileSync("ip", ["address", "show", here], { encoding: "utf8" })).not.toContain("172.31.7.");

    const rack = await open(
      start("controller", "--name", "pump-1", "--ip", `${net}.5/24`, "--gsdml", gsdml, "--watchdog", "100"),
    );
    await rack.shows('[data-slot="1"]', /Slot 1<img src=x.*Inputsvalid<img src=x/);
    expect(await rack.page.locator("main img").count()).toBe(0);
  });
});
