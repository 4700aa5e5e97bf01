import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { parseGsdml } from "../../../src/formats/gsdml/load.js";
import { defineDevice, startController, startDevice } from "../../../src/index.js";
import { connectedScale, description, newNetwork, SCALE } from "../../support/scale.js";

const withModule = (module) => defineDevice({ vendor: "ACME", product: "P", deviceId: 8, modules: [module] });

test("the keys of a YAML description give the same GSDML as the command", () => {
  const { fileName, xml } = defineDevice(parse(readFileSync("examples/drive/drive.yaml", "utf8"))).gsdml();
  expect(xml).toBe(readFileSync(`examples/drive/${fileName}`, "utf8"));
});

test("the GSDML passes the check, and is the same each time", () => {
  const { fileName, xml } = description.gsdml();
  expect(checkGsdml(parseGsdml(Buffer.from(xml), fileName))).toEqual([]);
  expect(description.gsdml()).toEqual({ fileName, xml });
});

test("values, parameters and submodules arrive under the names, and with the types, that are inferred", async () => {
  const mixed = withModule({
    id: "m",
    inputs: { Big: "Unsigned64", Text: { type: "VisibleString", length: 4 }, Raw: { length: 2 }, On: "Boolean" },
    parameters: { Unit: { type: "Unsigned8", choices: { 0: "kg", 1: "lb" } }, Invert: "Bit" },
    submodules: [{ id: "trim", name: "Speed trim", inputs: { Flags: { bits: [null, "B"] } } }],
  });
  const slots = { 1: { module: "m", parameters: { Unit: "lb", Invert: true }, submodules: { 2: "trim" } } };
  const [network, options] = [newNetwork(), { ...SCALE, description: mixed, slots }];
  const device = await startDevice({ interface: network.attach(), ...options });
  const values = { Big: 2n ** 63n, Text: "ab", Raw: Buffer.of(1, 2), On: true };
  for (const [name, value] of Object.entries(values)) device.slot(1).input.set(name, value);
  device.slot(1, 2).input.set("B", true);
  const remote = await (await startController({ interface: network.attach(), ip: "192.168.0.1/24" })).connect(options);
  expect(remote.slot(1).input.values()).toEqual(values);
  expect(remote.slot(1, 2).input.values()).toEqual({ Flags: 2, B: true });
  expect(device.slot(1).parameters()).toEqual({ Unit: 1, Invert: true });
});

test.each([
  [{ inputs: { A: "Flot32" } }, /inputs.A.*"Flot32".*Float32/],
  [{ input: {} }, /input/],
  [{ inputs: { A: { bits: ["A"] } } }, /two items or bits named "A"/],
  [{ inputs: { "A  B": "Float32" } }, /only single spaces/],
  [{ inputs: { A: { bits: ["B "] } } }, /only single spaces/],
  [
    {
      submodules: [
        { id: "a", name: "First" },
        { id: "b", name: "A" },
      ],
    },
    /the ID "a" would choose "m\/b"/,
  ],
])("the module %j is refused", (module, message) => {
  expect(() => withModule({ id: "m", ...module })).toThrow(message);
});

test("a description must be a real one, stand alone, and fit the device", async () => {
  const { network, plc, scale } = await connectedScale();
  await scale.close();
  const start = (options) => startDevice({ interface: network.attach(), ...options });
  await expect(start({ description: { ...description } })).rejects.toThrow("must come from defineDevice or readGsdml");
  await expect(start({ description, adopt: true })).rejects.toThrow("does not go with gsdml, adopt");
  await expect(plc.add({ ...SCALE, gsdml: "a.xml" })).rejects.toThrow("does not go with gsdml");
  await expect(plc.connect({ ...SCALE, description: withModule({ id: "weight" }) })).rejects.toThrow(
    "is vendor 0xffff, device 0x0007, but",
  );
});
