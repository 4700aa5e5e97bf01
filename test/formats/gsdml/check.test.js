import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { bundledGsdml, parseGsdml } from "../../../src/formats/gsdml/load.js";

const xml = readFileSync(bundledGsdml(), "utf8");
const check = (text, name = basename(bundledGsdml())) => checkGsdml(parseGsdml(Buffer.from(text), name));

test("the bundled file has no finding", () => expect(check(xml)).toEqual([]));

test.each(["device.xml", "GSDML-V2.35-a-b-20260101.xml.xml", "GSDML-V2.35-a-b.xml"])(
  "the name %s is an error",
  (name) => {
    expect(check(xml, name)).toMatchObject([{ severity: "error", rule: "file-name" }]);
  },
);

test.each([
  ["error", "schema-location", "..\\xsd\\", "../xsd/"],
  ["error", "required-attribute", ' CheckDeviceID_Allowed="true"', ""],
  ["error", "pnio-version", 'LLDP_NoD_Supported="true"', ""],
  ["error", "pnio-version", 'ResetToFactoryModes="2"', 'ResetToFactoryModes="1"'],
  ["error", "pnio-version", ' PTP_BoundarySupported="true"', ""],
  ["error", "reduction-ratio", 'ReductionRatio="1 2 4 ', 'ReductionRatio="'],
  ["error", "min-interval", 'MinDeviceInterval="256"', 'MinDeviceInterval="320"'],
  ["error", "device-access", 'DeviceAccessSupported="true"', 'DeviceAccessSupported="false"'],
  ["error", "record-size", 'MaxSupportedRecordSize="8192"', 'MaxSupportedRecordSize="1024"'],
  ["error", "io-length", 'MaxInputLength="1440"', 'MaxInputLength="2"'],
  ["error", "unique-id", 'ID="di-8 main"', 'ID="process main"'],
  ["error", "text-reference", '<Name TextId="T2"', '<Name TextId="gone"'],
  ["error", "element-order", /<IOConfigData[^>]*>/.exec(xml)[0], "$&<SubslotList/>"],
  ["error", "content", 'DataType="Float32"', 'DataType="Real"'],
  ["warning", "io-length", 'MaxInputLength="1440"', 'MaxInputLength="256"'],
  ["warning", "multiple-write", 'MultipleWriteSupported="true"', ""],
  ["warning", "send-clock", 'SendClock="32 ', 'SendClock="'],
  ["warning", "mau-types", " LinkStateDiagnosisCapability", ' MAUTypes="16" LinkStateDiagnosisCapability'],
  ["warning", "snmp", "SNMP;LLDP", "LLDP"],
])("%s %s is found, with its line", (severity, rule, from, to) => {
  const text = xml.replace(from, to);
  expect(check(text)).toMatchObject([{ severity, rule, line: xml.slice(0, xml.indexOf(from)).split("\n").length }]);
});

test("Hello without a time from power-on is a warning, at the interface's line", () => {
  const line = xml.slice(0, xml.indexOf("DCP_HelloSupported")).split("\n").length;
  expect(check(xml.replace(/ PowerOnToCommReady="\d+"/, ""))).toMatchObject([
    { severity: "warning", rule: "hello", line },
  ]);
});

test("declaring V2.3 lifts the rules of V2.31, and advanced start-up alone is a warning", () => {
  const older = xml
    .replaceAll('PNIO_Version="V2.33"', 'PNIO_Version="V2.3"')
    .replaceAll(' LLDP_NoD_Supported="true"', "");
  expect(check(older)).toEqual([]);
  expect(check(xml.replace("Legacy;Advanced", "Advanced")).map(({ severity, rule }) => `${severity} ${rule}`)).toEqual(
    Array(2).fill("warning startup-mode"),
  );
});

test("MAUTypes is right where the list says that each can be set", () => {
  const settable = xml
    .replace(" LinkStateDiagnosisCapability", ' MAUTypes="16" LinkStateDiagnosisCapability')
    .replace('<MAUTypeItem Value="16"', '$& AdjustSupported="true"');
  expect([settable.includes("AdjustSupported"), check(settable)]).toEqual([true, []]);
});
