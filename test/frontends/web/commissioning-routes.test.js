import { expect, test } from "vitest";
import { ioTestRoutes } from "../../../src/frontends/web/iotest-routes.js";
import { needing } from "../../support/needs.js";
import { site, urlOf } from "./site.js";

test("the IO test keeps its released routes", () => {
  const routes = ioTestRoutes({ view: { ioTester: {} }, onClose() {} });
  const released = {
    events: ["events"],
    read: ["parameters", "export"],
    upload: ["add-file"],
    action: "remove-file start answer end resume discard arm hold disarm write mark set-parameter".split(" "),
  };
  for (const [kind, names] of Object.entries(released))
    for (const name of names) expect(routes[`/api/io-test/${name}`]?.kind, name).toBe(kind);
});

needing("namespaces")("profinet ui", () => {
  test("says why a station in another subnet cannot be read, and advises no command", async () => {
    const { far, there, start } = await site();
    await far.device(there, "--name", "box", "--ip", "172.29.0.2/24");
    const url = await urlOf(start("ui"));
    const post = async (route, body) => {
      const options = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
      return (await fetch(`${url}api/${route}`, options)).json();
    };
    const [{ identity, diagnoses, ports }] = (await post("survey", {})).stations;
    const { error } = await post("set-im", { target: "box", location: "Hall 2" });
    for (const text of [error, ...[identity, diagnoses, ports].map(({ unknown }) => unknown.detail)])
      expect(text).toMatch(/has no address in the subnet of 172\.29\.0\.2$/);
  }, 60_000);
});
