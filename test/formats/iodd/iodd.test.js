import { strToU8, zipSync } from "fflate";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ioLinkMasterGsdml } from "../../../src/formats/gsdml/load.js";
import { loadIodd } from "../../../src/formats/iodd/load.js";
import { layoutAlone } from "../../../src/formats/iodd/model.js";
import { formOf } from "../../../src/formats/iodd/settings.js";
import { readField, withField } from "../../../src/formats/iodd/values.js";
import { hex, tempFile } from "../../support/files.js";
import { editedIodd, otherSensor, THERMOMETER, TV7105 } from "../../support/iolink.js";
import { needing, SHARED } from "../../support/needs.js";

/** `setting` is the value of every parameter that a condition asks about. */
async function decoded(path, bytes, setting = "00") {
  const iodd = await loadIodd(path);
  const { fields, scales } = formOf(iodd, iodd.inputs, () => hex(setting));
  return fields.map((field, at) =>
    [field.name, readField(field, hex(bytes), scales[at]), scales[at].unit ?? []].flat(),
  );
}

const alone = (kind, bits, allowed = []) => layoutAlone({ name: "X", type: { kind, bits, allowed } });
const encoded = ({ fields, bytes }, value, scale) =>
  withField(fields[0], Buffer.alloc(bytes), value, scale).toString("hex");

test.each([
  ["00eb0001", "00", ["Temperature", 23.5, "°C"]],
  ["ff4e0001", "01", ["Temperature", -0.04, "°F"]],
  ["7ffc0001", "00", ["Temperature", "No data", "°C"]],
  ["7fff0001", "00", ["Temperature", "out of range (32767)", "°C"]],
  ["fe6f0001", "01", ["Temperature", "out of range (-401)", "°F"]],
])("%s with the unit set to %s", async (bytes, setting, temperature) => {
  expect(await decoded(THERMOMETER, bytes, setting)).toEqual([temperature, ["Switched", true]]);
});

test("scales that nothing decides between give a value that is marked raw", async () => {
  expect((await decoded(editedIodd([/<Condition[^>]*>/g, ""]), "00eb0001"))[0]).toEqual(["Temperature", 235, "raw"]);
});

test("the process data's own scale goes before the menus', and an unknown unit shows its code", async () => {
  const info = '<ProcessDataRecordItemInfo subindex="1" gradient="2" unitCode="1999"/>';
  const own = `<ProcessDataRefCollection><ProcessDataRef processDataId="PD_In">${info}</ProcessDataRef></ProcessDataRefCollection>`;
  const path = editedIodd(["<UserInterface>", `$&${own}`]);
  expect((await decoded(path, "00eb0001"))[0]).toEqual(["Temperature", 470, "unit 1999"]);
});

test("a condition chooses the layout, and element 1 of an array comes first", async () => {
  const array = '<Datatype xsi:type="ArrayT" count="2"><SimpleDatatype xsi:type="IntegerT" bitLength="4"/></Datatype>';
  const path = editedIodd([
    '<ProcessData id="PD">',
    `<ProcessData id="B"><Condition variableId="V_Unit" value="1"/><ProcessDataIn id="B_In" bitLength="8">${array}</ProcessDataIn></ProcessData>$&<Condition variableId="V_Unit" value="0"/>`,
  ]);
  expect((await decoded(path, "e3", "01")).flat()).toEqual(["1", -2, "2", 3]);
  expect((await decoded(path, "00eb0001"))[0][1]).toBe(23.5);
  await expect(decoded(path, "00", "02")).rejects.toThrow(/no layout of process data for the sensor's settings/);
});

test.each([
  ["BooleanT", 1, true, "ff"],
  ["IntegerT", 12, -2, "fffe"],
  ["UIntegerT", 24, 0x010203, "00010203"],
  ["UIntegerT", 64, 2n ** 64n - 1n, "ffffffffffffffff"],
  ["Float32T", 32, -1.5, "bfc00000"],
  ["Float32T", 32, 0.1, "3dcccccd"],
  ["StringT", 32, "é", "c3a90000"],
  ["OctetStringT", 16, hex("00ff"), "00ff"],
])("%s of %i bits on its own", (kind, bits, value, bytes) => {
  const layout = alone(kind, bits);
  expect([encoded(layout, value), readField(layout.fields[0], hex(bytes))]).toEqual([bytes, value]);
});

test("a value is never rounded, wrapped or taken in one of two meanings", () => {
  const tenths = { gradient: 0.1, offset: 0, unit: "°C" };
  for (const value of ["-1,2", "-1.200", "-1.2 °C", "-1.2°C"])
    expect(encoded(alone("IntegerT", 8), value, tenths)).toBe("f4");
  for (const value of ["1.25", 12.8, NaN, "warm", true, {}])
    expect(() => encoded(alone("IntegerT", 8), value, tenths)).toThrow(/takes -12.8 to 12.7 °C in steps of 0.1, not/);
  const rates = alone(
    "UIntegerT",
    8,
    ["1", "2", "50"].map((label, raw) => ({ from: BigInt(raw), to: BigInt(raw), label })),
  );
  expect(encoded(rates, "50")).toBe("02");
  expect(() => encoded(rates, "1")).toThrow(/"1" may mean the raw value 0 or 1/);
});

test("a zip file gives its one IODD 1.1, and asks where it has several", async () => {
  const [xml, other] = [THERMOMETER, otherSensor()].map((path) => readFileSync(path));
  const files = { "a-IODD1.1.xml": xml, "a-IODD1.0.1.xml": other, "a-de.xml": strToU8("<ExternalTextDocument/>") };
  expect((await loadIodd(tempFile("a.zip", zipSync(files)))).deviceId).toBe(70001);
  const several = tempFile("b.zip", zipSync({ ...files, "b.xml": other }));
  await expect(loadIodd(several)).rejects.toThrow(/several IODD files. Choose one as .*b.zip\/NAME/);
  expect((await loadIodd(`${several}/b.xml`)).deviceId).toBe(70002);
  const crowded = Object.fromEntries(Array.from({ length: 10_001 }, (_, at) => [at, new Uint8Array()]));
  await expect(loadIodd(tempFile("c.zip", zipSync(crowded, { level: 0 })))).rejects.toThrow(/more than 10000 entries/);
});

test.each([
  ['bitOffset="16"', 'bitOffset="17"', /edited.xml:\d+: Datatype has 4 bytes, and "Temperature" lies outside them/],
  ['gradient="0.1"', 'gradient="0,1"', /gradient="0,1", which is no number/],
  ['"BooleanT"', '"BoolT"', /has the type "BoolT"/],
  ['<MenuRef menuId="M_Celsius">', '<MenuRef menuId="M_Main">', /nested more than 16 deep/],
  ["IODD/2010/10", "IODD/2009/11", /is of IODD 1.0/],
  ["</IODevice>", "", /the file is truncated/],
  [/^[^]*$/, "hello", /not XML, so it is not an IODD file/],
])("%s as %s is refused", async (from, to, message) => {
  await expect(loadIodd(editedIodd([from, to]))).rejects.toMatchObject({
    code: "invalid-file",
    message: expect.stringMatching(message),
  });
});

test("a GSDML is not taken for an IODD", async () => {
  await expect(loadIodd(ioLinkMasterGsdml())).rejects.toThrow(/this is not an IODD file/);
});

needing("shared")("vendors' files", () => {
  test("ifm's TV7105 gives the worked example, and its states as words", async () => {
    expect(await decoded(TV7105, "00eb0001")).toEqual([
      ["Temperature", 23.5, "°C"],
      ["OUT2", false],
      ["OUT1", true],
    ]);
    expect((await decoded(TV7105, "00eb0001", "01"))[0]).toEqual(["Temperature", 74.3, "°F"]);
    for (const [bytes, word] of [
      ["7ffc0000", "NoData"],
      ["06400000", "OL"],
      ["fd440000", "UL"],
    ])
      expect((await decoded(TV7105, bytes))[0][1]).toBe(word);
  });

  test("Balluff's have 12 bits beside a switch, and types by reference", async () => {
    const values = async (name, bytes) =>
      (await decoded(`${SHARED}/corpus/iodd/Balluff-${name}-IODD1.1.xml`, bytes)).map(([, value]) => value);
    expect(await values("BCS_R08RRE-PIM80C-20150206", "abc1")).toEqual([true, 0xabc]);
    const hub = await values("BNI_IOL-727-S51-P012-20220211", "0100 fffe 0002 0003 0004 0000 0000 0000");
    expect(hub.slice(0, 6)).toEqual([-2, 2, 3, 4, true, false]);
  });
});
