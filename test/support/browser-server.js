// Starts the one Chromium of a run, if the run has a test of the page.
import { execSync } from "node:child_process";

export default async function setup(project) {
  const lacks = process.env.PROFINET_TEST_LACKS?.split(" ");
  if (!lacks || lacks.includes("chromium") || lacks.includes("namespaces")) return undefined;
  if (!project.vitest.state.getPaths().some((path) => path.endsWith("page.test.js"))) return undefined;
  const { chromium } = await import("playwright-core");
  const executablePath = execSync("command -v chromium", { encoding: "utf8" }).trim();
  const server = await chromium.launchServer({ executablePath, host: "127.0.0.1" });
  project.provide("browser", server.wsEndpoint());
  return () => server.close();
}
