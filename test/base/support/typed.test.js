import { expect, test } from "vitest";
import { parseRanges } from "../../../src/base/model/ranges.js";
import { parseIpSettings, parseIpv4, parseMac } from "../../../src/base/support/address.js";
import {
  parseDelay,
  parseDuration,
  parseHexBytes,
  parseInteger,
  parseRate,
} from "../../../src/base/support/quantities.js";
import { parseJson } from "../../../src/base/support/typed-json.js";
import { parseSeconds } from "../../../src/frontends/cli/running.js";
import { readDeviceConfig } from "../../../src/plant/device-file.js";
import { readPlantConfig } from "../../../src/plant/plant-file.js";
import { deviceSettings } from "../../../src/roles/device/options.js";
import { loadScenario } from "../../../src/tools/simulator/scenario.js";
import { tempFile } from "../../support/files.js";

const PARSERS = {
  time: parseDuration,
  seconds: parseSeconds,
  delay: parseDelay,
  rate: parseRate,
  integer: (text) => parseInteger(text, -5, 2 ** 32),
  bytes: (text) => parseHexBytes(text).toString("hex"),
  mac: parseMac,
  ip: (text) => parseIpv4(text),
  subnet: (text) => Object.values(parseIpSettings(...text.split(" via "))).join(" "),
  ranges: (text) => parseRanges(text).flat().join(),
};

test.each([
  ["time", 0.25, ["0,25ms", "0,250 ms", "250\u00a0µs", "T#250us", "“250us”", "\u200b0.25"]],
  ["time", 90_500, ["T#1m30s500ms", "time#1M_30.5S", "90 500 ms", "90.500,0ms", "T#90_500ms"]],
  ["seconds", 5000, ["5", "5 ", "5.", "5,0", "5\u00a0", "T#5s"]],
  ["delay", 0, ["0", "0,0 µs", "T#0ms"]],
  ["rate", 2500, ["2,5G", "2\u202f500 Mbit/s", "2.5\u00a0Gbps"]],
  [
    "integer",
    45_040,
    ["16#AFF0", "W#16#aff0", "8#127760", "2#1010_1111_1111_0000", "45_040", "45'040", "+45040.0", "４５０４０"],
  ],
  ["integer", -5, ["−5", "–5", "INT#-5"]],
  ["integer", 1_000_000, ["1,000,000", "1.000.000"]],
  ["bytes", "0102", ["16#01_02", "0x1,0x2", "W#16#102", "B#16#1 B#16#02", "01–02", "01\u00a002"]],
  ["mac", "02:00:00:00:01:03", ["2:0:0:0:1:3", " 02:0:00:0:1:03\u00a0", "02–00–00–00–01–03"]],
  ["mac", undefined, ["a-b-c-d-e-f", "2:0:0:0:1", "2:0:0:0:1:333"]],
  ["ip", "192.168.0.52", ["192.168.000.052", "192 . 168 . 0 . 52", "192,168,0,52", "192.168.0.52\u00a0"]],
  ["ip", undefined, ["192.168.0.256", "192.168.52", "192.168.0,52", "0x7f.0.0.1", "1.2.3.0004", ""]],
  ["subnet", "10.0.0.52 255.255.255.0 10.0.0.10", ["010.000.000.052/255.255.255.000 via 10.0.0.010"]],
  ["ranges", "1,16", ["1…16", "1..16#10"]],
])("the %s %j is read from each of %j", (kind, clean, spellings) => {
  expect(spellings.map((text) => PARSERS[kind](text))).toEqual(spellings.map(() => clean));
});

test.each([
  ["time", "1,000ms", /ambiguous: it may mean 1000 or 1\./],
  ["integer", "1.000", /ambiguous/],
  ["integer", "80E0", /If it is hex, write 0x80E0/],
  ["integer", "2#102", /not a whole number/],
  ["integer", "1\u00a02", /"1\\u00a02"/],
  ["rate", "100 MB/s", /may mean bytes/],
  ["bytes", "1 2", /each byte needs two digits/],
])("the %s %j is refused with its cause", (kind, text, cause) => {
  expect(() => PARSERS[kind](text)).toThrow(cause);
});

const device = (content) => readDeviceConfig(tempFile("device.yaml", content));
const described = async (module, more = "") =>
  (await device(`vendor: a\nproduct: b\ndeviceId: 1\n${more}modules:\n  - ${module}\n`)).description.modules[0];

test.each([
  "2701E10",
  "1.10",
  "007",
  "0x10",
  "1e999",
  "true",
  "False",
  "null",
  "no",
  "12",
  ".inf",
  "12345678901234567890",
])("the text %s stays as it was written in YAML", async (text) => {
  const module = await described(`{ id: ${text}, orderNumber: ${text}, inputs: { A: { bits: [x${text}, null] } } }`);
  expect([module.id, module.orderNumber, module.inputs.A.bits]).toEqual([text, text, [`x${text}`, null]]);
});

test("keys stay as they were written too, and numbers and switches are still that", async () => {
  const { inputs, parameters } = await described(
    "id: m\n    inputs: { 1.10: Integer8, 1.1: Integer8, null: Integer8, True: Integer8 }\n" +
      "    parameters: { A: { type: Float32, default: 1.50, min: -1e3, max: 2,5 }, B: { type: Unsigned8, choices: { 0x10: 1.0 } } }",
  );
  expect(Object.keys(inputs)).toEqual(["1.10", "1.1", "null", "True"]);
  expect(parameters).toMatchObject({ A: { value: 1.5, allowed: [[-1000, 2.5]] }, B: { choices: { 16: "1.0" } } });
  const { options } = await device("name: 1.10\nserialNumber: 0042\nvendorId: 1e3\nhello: yes\nsnmp: False\ndap: true");
  expect(deviceSettings.parse(options)).toMatchObject({
    ...{ name: "1.10", serialNumber: "0042", vendorId: 1000, hello: true, snmp: { enabled: false }, dap: "true" },
  });
  const nodes = "nodes:\n  007: { type: computer }\n  1.10: &a { type: computer }\n  null: { <<: *a, type: switch }\n";
  const scenario = await loadScenario(
    tempFile("s.yaml", `${nodes}links: [{ between: [007, null] }, { between: [null, 1.10] }]`),
  );
  expect(scenario.links.map(({ between }) => between.join())).toEqual(["007,null", "null,1.10"]);
});

const parameter = async (keys) => (await described(`id: m\n    parameters: { A: { ${keys} } }`)).parameters.A;

test.each([
  ["type: Unsigned16, default: 1.000", 'default: "1.000" is ambiguous: it may mean 1000 or 1'],
  ["type: Integer16, min: -2.000, max: 5", 'min: "-2.000" is ambiguous'],
  ["type: Unsigned32, min: 0, max: 27.648", 'max: "27.648" is ambiguous'],
  ["type: Float32, default: x", 'default: "x" is not a number'],
])("the parameter { %s } is refused with its cause", async (keys, cause) => {
  await expect(parameter(keys)).rejects.toThrow(`:6: modules.0.parameters.A.${cause}`);
});

test.each([
  ["Float32", "1.000", 1],
  ["Unsigned16", "1.0", 1],
  ["Unsigned16", "1e3", 1000],
  ["Unsigned16", "16#FF", 255],
  ["Unsigned32", "1.000.000", 1e6],
  ["Bit", "true", 1],
])("a parameter of type %s reads %s as %d", async (type, text, value) => {
  expect((await parameter(`type: ${type}, default: ${text}`)).value).toBe(value);
});

test("a bare 1.000 is 1 in a JSON message, but is refused in a file", async () => {
  expect(parseJson(Buffer.from('{"Level": 1.000}'))).toEqual({ Level: 1 });
  await expect(device('{"vendorId": 1.000}')).rejects.toThrow("is ambiguous");
});

const PLANT = "devices:\n  - name: pump\n    ip: 10.0.0.2/8\n    dap: fast\n    cycle: 250us\n";

test.each([
  ["no-break spaces", PLANT.replaceAll(" ", "\u00a0")],
  ["typographic quotes and dashes", PLANT.replace("- name: pump", "– name: “pump”")],
  ["Windows-1252", Buffer.from(`# Pompe à côté\n${PLANT.replace("us", "\u00a0µs")}`, "latin1")],
  ["a Markdown fence", `\`\`\`yaml\n${PLANT}\`\`\`\n`],
  ["a decimal comma between braces", "devices: [{ name: pump, cycle: 0,25ms, ip: 10.0.0.2/8, dap: fast }]"],
])("a plant file with %s gives the clean result", async (_, content) => {
  const { plans } = await readPlantConfig(tempFile("plant.yaml", content));
  expect(plans[0].settings).toMatchObject({ name: "pump", cycle: 0.25, ip: { ip: "10.0.0.2" } });
});

test.each(["a\u00a0b", "Attention\u00a0:\u00a0chaud", "no.\u00a0#1", "the “big” one"])(
  "the text %j is kept",
  async (text) => {
    expect((await described(`id: m\n    info: ${text}`)).info).toBe(text);
  },
);

test.each([
  ["deviceId: 01E2", /:1: deviceId: .*If it is hex, write 0x01E2/],
  ["slots:\n  1: di-8\n  16#01: do-8", /:3: Map keys must be unique/],
  ["hello: maybe", /hello: must be true or false/],
  ["name: “a # b”", /typographic quotation mark/],
  ['{ "name": null }', /name: has no value/],
  [Buffer.from("name: a\ninfo: \xcd\xe0\xf1\xee\xf1", "latin1"), /:2: this line is not UTF-8/],
])("%j is refused with its cause", async (content, cause) => {
  await expect(device(content)).rejects.toThrow(cause);
});

test.each([
  "mqtt:\n  password: *s3cret",
  "mqtt:\n  password: |s3cret",
  "mqtt:\n  password: &s3cret",
  "mqtt: { password: a,s3cret }",
  "http: { token: a,s3cret }",
])("the message about %j does not show the secret", async (content) => {
  const message = await device(content).then(String, (error) => error.message);
  expect([message, message.includes("s3cret")]).toEqual([expect.stringContaining("'quotes'"), false]);
});
