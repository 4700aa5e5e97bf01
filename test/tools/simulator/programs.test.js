import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { defineDevice, openDcpClient, simulate, startController, startDevice } from "../../../src/index.js";
import { cell } from "../../support/scenarios.js";

const description = defineDevice({
  vendor: "Lab",
  product: "Doubler",
  deviceId: 7,
  modules: [{ id: "io", inputs: { Twice: "Unsigned16" }, outputs: { Value: "Unsigned16" } }],
});
const slots = { 1: "io" };

async function run() {
  const answers = [];
  const result = await simulate(cell({ cycle: "8ms" }), {
    programs: {
      async dev(node) {
        await setTimeout(20);
        const device = await startDevice({
          interface: node.interface,
          name: node.name,
          ip: node.ip,
          description,
          slots,
        });
        const module = device.slot(1);
        node.every("1ms", () => module.input.set("Twice", 2 * module.output.get("Value")));
      },
      async plc(node) {
        const controller = await startController({ interface: node.interface, ip: node.ip });
        const module = (await controller.connect({ name: "dev", ip: node.ipOf("dev"), description, slots })).slot(1);
        for (let value = 1; ; value++) {
          module.output.set("Value", value);
          await node.sleep("400ms");
          answers.push([node.now, module.input.get("Twice")]);
        }
      },
    },
  });
  return { answers, result };
}

test("programs talk to each other on virtual time, the same way each time", async () => {
  const first = await run();
  expect(first.answers.map(([, value]) => value)).toEqual([2, 4, 6]);
  expect(first.result).toMatchObject({ connections: [{ device: "dev", connected: true }], warnings: [] });
  expect(await run()).toEqual(first);
});

test("a program restarts the device that the scenario describes, and a tool finds it", async () => {
  const plant = cell({}, { duration: "4s" });
  plant.nodes.laptop = { type: "computer" };
  plant.links.push({ between: ["dev", "laptop"] });
  let found;
  const { connections } = await simulate(plant, {
    programs: {
      async dev(node) {
        const device = await node.startDevice();
        await node.sleep("1s");
        await device.close();
        await node.startDevice();
      },
      async laptop(node) {
        const client = await openDcpClient({ interface: node.interface });
        found = await client.scan();
      },
    },
  });
  expect(connections).toMatchObject([{ connected: true, aborts: [{ timeMs: expect.closeTo(500, -1.5) }] }]);
  expect(found.map(({ name }) => name).sort()).toEqual(["dev", "plc"]);
});

test.each([
  [{ dev: (node) => node.sleep(5).then(() => Promise.reject(new Error("mine"))) }, "mine"],
  [{ dev: (node) => node.every(5, () => node.ipOf("plx")) }, 'there is no node "plx"; did you mean "plc"?'],
  [{ dve: () => {} }, 'there is no node "dve"'],
  [{ plc: (node) => node.startDevice() }, "does not describe a device for plc"],
  [{ dev: "main.js" }, "must be a function"],
])("a program's mistake ends the simulation: %#", async (programs, message) => {
  await expect(simulate(cell(), { programs })).rejects.toThrow(message);
});
