import { zipSync } from "fflate";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { defineDevice } from "../../../src/index.js";
import { openPage } from "../../support/browser.js";
import { tempFile } from "../../support/files.js";
import { eventually, PROFINET, Program } from "../../support/namespace.js";
import { longTest, needing } from "../../support/needs.js";
import { site, urlOf } from "./site.js";

const [TOKEN, READ_TOKEN] = ["a-long-enough-token", "a-token-that-reads"];
const row = (id) => `[data-channel="${id}"]`;

async function openTab(url, options) {
  const opened = await openPage(`${url}#iotest`, options);
  const { page } = opened;
  const click = (name, options) =>
    page.locator("#tab-iotest").getByRole("button", { name, exact: true }).click(options);
  return {
    ...opened,
    click,
    async start(device) {
      await page.getByRole("radio", { name: device }).check();
      await click("Start the test");
    },
    /** A machine that stalls disarms, as it should, so the step is then taken again. */
    armed: (step) =>
      eventually(async () => {
        page.setDefaultTimeout(5000);
        if (!(await page.locator(".armed").count())) for (const name of ["Arm outputs…", "Arm now"]) await click(name);
        await step().finally(() => page.setDefaultTimeout(30_000));
      }, 40_000),
  };
}

/** Two of its modules share an ident number. */
function vendorFile() {
  const bits = (name) => ({ [`${name}s`]: { bits: Array.from({ length: 8 }, (_, bit) => `${name} ${bit}`) } });
  const modules = [
    { id: "keys", ident: 1, inputs: bits("Key"), parameters: { Delay: { type: "Unsigned8", default: 3 } } },
    { id: "valves", ident: 0x7701, outputs: bits("Valve") },
    { id: "lamps", ident: 0x7702, name: "<img src=x> lamps", outputs: bits("Lamp") },
  ];
  const { xml, fileName } = defineDevice({ vendor: "ACME", product: "Box", deviceId: 7, modules }).gsdml();
  return { fileName, bytes: Buffer.from(xml.replace(/0x000077\w\w/g, "0x00007700")) };
}

needing("namespaces", "chromium")("the IO test in Chromium", () => {
  longTest(
    "ui: from a device without an address and its zip, to a protocol and a plant file that runs",
    async () => {
      const { fileName, bytes } = vendorFile();
      const zip = Buffer.from(zipSync({ [fileName]: bytes }));
      const { far, there, start: run } = await site();
      const rack = ["--gsdml", tempFile(fileName, bytes), "--slot", "1=keys", "--slot", "2=lamps"];
      const device = await far.device(there, "--name", "box", ...rack);
      const outputIs = (wanted) => eventually(() => expect(device.events("output").at(-1)).toMatchObject(wanted), 5000);
      const [ON, OFF] = [
        { valid: true, data: "08" },
        { valid: false, reason: "stopped" },
      ];
      const ui = run("ui");
      const url = await urlOf(ui);
      const { page, shows, click, start, armed, fits, tab } = await openTab(url);

      await start("box");
      await shows("#tab-iotest [role=alert]", /needs the GSDML of vendor 0xffff, device 0x0007/);
      const drop = (name, buffer) =>
        page.getByLabel("GSDML file").setInputFiles({ name, buffer, mimeType: "text/xml" });
      await drop("cut.xml", bytes.subarray(0, 2000));
      await shows("#tab-iotest [role=alert]", /^cut\.xml:\d+/);
      await drop("Box (1).zip", zip);
      await shows(".file", /Box \(1\)\.zip/);
      await page.locator("#tab-iotest [role=alert]").waitFor({ state: "detached" });
      await fits("iotest-choose");
      await start("box");
      await page.getByRole("radio", { name: /Slot 2: <img src=x> lamps/ }).check();
      await fits("iotest-question");
      await click("Use this");
      await shows(".summary", /Connected/);

      await page.getByLabel("Comment on Key 1").pressSequentially("S1, door");
      await shows(`${row("1/1/input/0.1")} output`, /off/);
      device.send({ slot: 1, values: { "Key 1": true } });
      await shows(row("1/1/input/0.1"), /✓.*on/);
      expect(await page.getByRole("switch", { name: "Lamp 3" }).isDisabled()).toBe(true);
      expect(device.events("output").filter(({ valid }) => valid)).toEqual([]);

      const light = (on = { page, armed }) =>
        on.armed(async () => {
          await on.page.getByRole("switch", { name: "Lamp 3", checked: false }).click();
          await outputIs(ON);
        });
      await light();
      await page.route("**/hold", () => {});
      await shows(".arming", /not armed.*silent for 2 s/);
      await outputIs(OFF);
      await page.unrouteAll();

      await page.getByText("Parameters", { exact: true }).click();
      await armed(async () => {
        await page.getByLabel("Delay").fill("9");
        await page.keyboard.press("Enter");
        await page.locator(".edited").waitFor();
      });
      await light();
      await tab("Network");
      await outputIs(OFF);
      expect(await page.locator(".arming").textContent()).toMatch(/unknown/);
      await tab("IO test");
      await shows(".arming", /not armed/);
      await light();
      await page.close({ runBeforeUnload: true });
      await outputIs(OFF);

      const again = await openTab(url);
      await again.click("End the test");
      await device.event("disconnect", ({ reason }) => /release/i.test(reason));
      const csv = await again.download("CSV");
      expect(csv.bytes.toString()).toMatch(/Key 1,Bit,yes,1,.*"S1, door"\r\n.*Key 2,Bit,no/);
      const protocol = await again.download("Protocol");
      const plant = await again.download("Plant file");
      expect([csv.name, protocol.name, plant.name]).toEqual(["io-test-box.csv", "io-test-box.html", "box.yaml"]);
      expect(await again.page.locator("main img").count()).toBe(0);
      await again.page.goto("about:blank");
      await again.page.setContent(protocol.bytes.toString());
      await again.shows("body", /Inputs1 of 8 changed.*<img src=x> lamps.*Delay = 9/s);
      await again.fits("iotest-protocol");
      await ui.stop();

      const config = tempFile(plant.name, plant.bytes);
      writeFileSync(join(dirname(config), "Box (1).zip"), zip);
      const controller = run("controller", "--config", config);
      await controller.event("input", ({ valid, values }) => valid && values["Key 1"]);
      controller.send({ slot: 1, parameters: "read" });
      expect((await controller.event("parameters")).values).toEqual({ Delay: 9 });
    },
    120_000,
  );

  test("the demo needs no file, plots a value, disarms when the tab closes, and lets a reader change nothing", async () => {
    const env = { PROFINET_HTTP_TOKEN: TOKEN, PROFINET_HTTP_READ_TOKEN: READ_TOKEN };
    const url = await urlOf(new Program([...PROFINET, "demo", "--http", "0"], { env }));
    const { page, shows, start, armed, fits, download } = await openTab(url, { token: TOKEN });
    await start("oven");
    await shows("#tab-iotest [role=alert]", /being run by the controller "demo-controller"/);
    await start("cabinet");
    await page.locator(row("3/1/input/0")).getByRole("button", { name: "Plot" }).click();
    await page.getByText("Parameters", { exact: true }).click();
    await armed(async () => {
      await page.getByLabel("Filter").selectOption("Strong");
      await page.locator(".edited").waitFor();
      await page.getByRole("switch", { name: "Output 2" }).click();
      await page.locator(`${row("1/1/input/0.2")} .ticked`).waitFor();
    });
    await eventually(async () => expect(await page.locator(".plot path").getAttribute("d")).toMatch(/(L[\d. ]+){5}/));
    await fits("iotest-running");
    await page.locator(row("2/1/input/0.5")).getByLabel("Comment").fill("loose wire");
    expect((await download("CSV")).bytes.toString()).toMatch(/,Input 5,Bit,no,0,,,,loose wire\r\n/);
    await armed(() => page.getByText("Outputs are armed", { exact: true }).waitFor());
    await page.close({ runBeforeUnload: true });
    await eventually(async () => {
      const response = await fetch(`${url}api/io-test/events`, { headers: { authorization: `Bearer ${READ_TOKEN}` } });
      let text = "";
      for await (const part of response.body.pipeThrough(new TextDecoderStream()))
        if ((text += part).includes("\n\n")) break;
      expect(JSON.parse(text.split("\n\n")[0].slice("data: ".length)).test).toMatchObject({ armed: false });
    });

    const post = (route, token, body = "{}", type = "application/json") =>
      fetch(`${url}api/io-test/${route}`, {
        method: "POST",
        headers: { authorization: `Bearer ${token}`, "content-type": type },
        body,
      }).then(({ status }) => status);
    for (const route of ["add-file", "start", "arm", "hold", "write", "set-parameter", "mark", "end", "discard"])
      expect([await post(route, "none"), await post(route, READ_TOKEN)], route).toEqual([401, 403]);
    expect(await post("start", TOKEN, '{"device":"oven"}')).toBe(409);
    expect(await post("arm", TOKEN, '{"test":"an earlier one"}')).toBe(404);
  }, 120_000);
});
