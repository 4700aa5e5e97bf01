import { expect, test } from "vitest";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { generateGsdml } from "../../../src/formats/gsdml/generate.js";
import { catalogueIn, parseGsdml } from "../../../src/formats/gsdml/load.js";
import { readDeviceConfig } from "../../../src/plant/device-file.js";
import { hex, tempFile } from "../../support/files.js";
import { newWorld } from "../../support/world.js";

const HEAD = "vendor: ACME\nproduct: Scale\ndeviceId: 7\n";

async function generated(yaml) {
  const { fileName, xml } = generateGsdml(
    (await readDeviceConfig(tempFile("device.yaml", yaml))).description,
    new Date("2026-03-04T05:06:07Z"),
  );
  const document = parseGsdml(Buffer.from(xml), fileName);
  return { fileName, xml, findings: checkGsdml(document), catalogue: catalogueIn(document) };
}

test("a description becomes a clean file, in which any text stays text", async () => {
  const { fileName, findings, catalogue } = await generated(`
vendor: Müller & <Söhne>
product: ../"Scale"-2
deviceId: 7
diagnoses: { 0x100: "Load cell <broken>" }
modules:
  - id: weight
    fixedIn: 1
    inputs: { 'a"b': Float32, Label: { type: VisibleString, length: 4 }, Flags: { type: Unsigned16, bits: [Stable, null, Empty] } }
    parameters: { Unit: { type: Unsigned8, choices: { 1: kg, 2: lb } }, Tare: { type: Integer16, min: -5, max: 5, default: -2 } }`);
  expect([fileName, findings]).toEqual(["GSDML-V2.35-Muller_Sohne_-_Scale_2-20260304-050607.xml", []]);
  expect([catalogue.vendorName, catalogue.diagnosisTexts.get("0/256/").text]).toEqual([
    "Müller & <Söhne>",
    "Load cell <broken>",
  ]);
  const { input, records } = catalogue.modules[0].submodules[0].type;
  expect(input.items.map(({ name, offset, bitOffset }) => [name, offset, bitOffset ?? "-"].join())).toEqual([
    'a"b,0,-',
    "Label,4,-",
    "Flags,8,-",
    "Stable,9,0",
    "Empty,9,2",
  ]);
  expect(records).toMatchObject([{ index: 1, defaults: hex("01 fffe") }]);
});

test("a module keeps its ident number when the list changes", async () => {
  const identOf = async (ids) =>
    (await generated(`${HEAD}modules: ${JSON.stringify(ids.map((id) => ({ id })))}`)).catalogue.modules.find(
      ({ id }) => id === "b",
    ).ident;
  expect(await identOf(["a", "b"])).toBe(await identOf(["b", "c"]));
});

test.each([
  [
    "modules:\n  - id: a\n    inputs:\n      x: Flaot32",
    ':7: modules.0.inputs.x: unknown data type "Flaot32"; did you mean "Float32"?',
  ],
  ["modules:\n  - id: a\n    input: {}", ':6: modules.0: unknown key "input"; did you mean "inputs"?'],
  ["modules:\n  - id: a\n  - id: a", ':6: modules.1.id: "a" is used twice'],
  ["modules:\n  - { id: a, fixedIn: 17 }", ":5: modules.0.fixedIn: the last slot is 16"],
  [
    "modules:\n  - { id: a, fixedIn: 1 }\n  - { id: b, defaultIn: 1 }",
    ":6: modules.1.defaultIn: another module is in that slot",
  ],
  ["modules:\n  - { id: a, inputs: { 7: Unsigned8 } }", "a name must not be only digits"],
  ["modules:\n  - { id: a, inputs: { x: OctetString } }", "needs a length"],
  [
    "modules:\n  - { id: a, parameters: { p: { type: Unsigned8, default: 256 } } }",
    "takes a whole number from 0 to 255",
  ],
  [
    "modules:\n  - { id: a, parameters: { p: { type: Unsigned8, default: 9, min: 0, max: 5 } } }",
    "the default 9 is not an allowed value",
  ],
  ["modules: [{ id: a }]\ngsdml: x.xml", ":5: a file that describes its own modules has neither gsdml nor adopt"],
])("%j is refused", async (yaml, message) => {
  await expect(generated(HEAD + yaml)).rejects.toThrow(message);
});

test("where a GSDML has no MultipleWrite, records go singly and in their transfer sequence", async () => {
  const { fileName, xml } = await generated(
    `${HEAD}modules: [{ id: a, defaultIn: 1, parameters: { p: Unsigned8, q: { type: Unsigned8, record: 2 } } }]`,
  );
  const changed = xml
    .replace('MultipleWriteSupported="true"', "")
    .replace('Index="2"', 'Index="2" TransferSequence="1"');
  const gsdml = tempFile(fileName, changed);
  const world = newWorld();
  await world.pair({ gsdml }, { gsdml });
  const indices = world
    .seen("rpc")
    .filter(({ rpc }) => rpc.type === 0 && rpc.operation === 3)
    .map(({ rpc }) => rpc.body.readUInt16BE(54));
  expect(indices).toEqual([0x8071, 2, 1]);
});
