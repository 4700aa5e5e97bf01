import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tempFile } from "../support/files.js";
import { Namespace } from "../support/namespace.js";
import { needing } from "../support/needs.js";

needing("namespaces")("inventory and assign", () => {
  test("two new devices in a line are named by place, listed, and compared with that list", async () => {
    const [pc, ...nodes] = await Promise.all([0, 1, 2].map(() => Namespace.create()));
    pc.cable("pc0", nodes[0], "p1");
    pc.sh("ip address add 192.168.7.1/24 dev pc0");
    nodes[0].cable("p2", nodes[1], "p1");
    nodes[0].bridge("br0", "p1", "p2");
    const devices = await Promise.all([nodes[0].device("br0"), nodes[1].device("p1")]);
    const run = (command, ...args) => pc.profinet(command, "-i", "pc0", ...args);

    const list = tempFile(
      "list.csv",
      "place;name;ip\nthis computer;d1;192.168.7.11/24\nport-002.d1;d2;192.168.7.12/24\n",
    );
    expect((await run("assign", list)).stdout).toMatch(
      /port-002.d1 +- -> d2 +- -> 192.168.7.12\/24\n.*Add --apply to change 2 of 2/,
    );
    expect((await run("assign", list, "--apply")).stdout).toContain("Changed 2 of 2");

    const plan = tempFile("plan.csv", "");
    const { stations, links, gaps } = (await run("inventory", "--csv", plan, "--json")).json;
    expect(stations.flatMap(({ ports }) => ports.value.map(({ counters }) => counters.value.inErrors))).toEqual([
      0, 0, 0,
    ]);
    expect({ cables: links.length, gaps }).toEqual({ cables: 2, gaps: [] });
    expect(readFileSync(plan, "utf8")).toContain("port-001 = this computer | port-002 = port-001.d2");
    expect(await run("inventory", "--plan", plan)).toMatchObject({ status: 0, stdout: "As planned: 2 of 2\n" });
    await devices[1].stop();
    expect(await run("inventory", "--plan", plan)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^missing +d2/),
    });
    expect((await run("inventory", "--plan", plan, "--csv", plan)).stderr).toContain("would be overwritten");
  }, 240_000);
});
