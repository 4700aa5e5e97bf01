// For files named *page.test.js, inside needing("namespaces", "chromium").
import { chromium } from "playwright-core";
import { afterAll, expect, inject, onTestFinished } from "vitest";
import { eventually } from "./namespace.js";

const SIZES = { phone: { width: 375, height: 740 }, desktop: { width: 1280, height: 800 } };

let connecting;
afterAll(async () => (await connecting)?.close());

/** The test fails if the page throws, opens a dialog, breaks its security policy or loads anything from elsewhere. */
export async function openPage(url, { token } = {}) {
  const browser = await (connecting ??= chromium.connect(inject("browser")));
  const page = await browser.newPage({ viewport: SIZES.desktop });
  const { origin } = new URL(url);
  const wrong = [];
  page.on("pageerror", (error) => wrong.push(error.message)).on("dialog", () => wrong.push("a dialog"));
  page.on("request", (request) => new URL(request.url()).origin === origin || wrong.push(request.url()));
  page.on("console", (line) => line.text().includes("Content Security Policy") && wrong.push(line.text()));
  onTestFinished(async () => (await page.close(), expect(wrong).toEqual([])));
  await page.goto(url);
  if (token) {
    await page.fill("#token", token);
    await page.keyboard.press("Enter");
  }
  return {
    page,
    shows: (selector, pattern) =>
      eventually(async () => expect(await page.locator(selector).first().textContent()).toMatch(pattern)),
    tab: (name) => page.getByRole("tab", { name }).click(),

    /** Clicks a button, and resolves to the file that the browser is given. */
    async download(name) {
      const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
      return { name: file.suggestedFilename(), bytes: Buffer.concat(await (await file.createReadStream()).toArray()) };
    },

    /** Checks that the page does not scroll sideways at either width, and saves screenshots if they are wanted. */
    async fits(name) {
      for (const [kind, size] of Object.entries(SIZES)) {
        await page.setViewportSize(size);
        const folder = process.env.PROFINET_SCREENSHOTS;
        if (folder) await page.screenshot({ path: `${folder}/${name}-${kind}.png`, fullPage: true });
        expect(await page.evaluate("document.documentElement.scrollWidth"), kind).toBeLessThanOrEqual(size.width);
      }
    },
  };
}
