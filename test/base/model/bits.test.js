import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { findNamed } from "../../../src/base/model/catalogue.js";
import { withChannels } from "../../../src/base/model/channels.js";
import { plainBytes } from "../../../src/base/model/data-items.js";
import { Provided } from "../../../src/base/model/process-data.js";
import { sclFor } from "../../../src/formats/gsdml/scl.js";
import { typeScriptFor } from "../../../src/formats/gsdml/typescript.js";
import { details } from "../../../src/frontends/cli/gsdml-listing.js";
import { formatData } from "../../../src/frontends/cli/output.js";
import { Writes } from "../../../src/frontends/mqtt/writes.js";
import { LiveView } from "../../../src/plant/live-view.js";
import { applyRequest } from "../../../src/plant/outside-writes.js";
import { needing, SHARED } from "../../support/needs.js";
import { catalogueAt, newWorld } from "../../support/world.js";

const hex = (data) => data.read().toString("hex");
const word = (name = "Word") =>
  new Provided({ length: 2, items: [{ name, type: "Unsigned16", offset: 0, length: 2 }] });

test.each([
  ["0.0", "0100"],
  ["0.7", "8000"],
  ["1.0", "0001"],
  [" 1.6 ", "0040"],
])("the address %j is the bytes %s, though no item names that bit", (address, bytes) => {
  const data = word();
  data.set(address, true);
  expect([hex(data), data.get(address), data.get("0.3")]).toEqual([bytes, true, false]);
});

test.each([
  ["2.0", /0\.0 to 1\.7/],
  ["0.8", /0\.0 to 1\.7/],
  ["0.10", /0\.0 to 1\.7/],
  ["%Q0.1", /count from the submodule's first byte/],
  [1.0, /text in quotes/],
])("the address %j is refused", (address, why) => {
  const data = word();
  expect(() => data.set(address, true)).toThrow(why);
  expect(hex(data)).toBe("0000");
});

test("a name that looks like an address stays that item", () => {
  const data = word("1.0");
  data.set("1.0", 0x1234);
  expect(hex(data)).toBe("1234");
});

needing("shared")("Siemens' digital modules", () => {
  const folder = `${SHARED}/corpus/gsdml`;
  const gsdml = `${folder}/GSDML-V2.31-Siemens-ET200SP-20150812.xml`;
  const DQ = "DQ 16x24VDC/0,5A ST";
  const channels = ({ items }) => items.filter(({ channel }) => channel !== undefined).length;

  async function station() {
    const world = newWorld({ record: false });
    const pair = await world.pair({ gsdml }, { gsdml, slots: { 1: DQ, 2: "DI 16x24VDC ST" } });
    return { world, ...pair, view: LiveView.ofController(pair.controller) };
  }

  test("channel 0 is in byte 0, and Bit 0 stays in byte 1, which the log says", async () => {
    const { world, device, remote } = await station();
    for (const [name, bytes] of [
      ["Channel 0", "0100"],
      ["Channel 15", "0080"],
      ["Bit 0", "0001"],
      ["0.1", "0200"],
    ]) {
      remote.slot(1).output.write(Buffer.alloc(2));
      remote.slot(1).output.set(name, true);
      await world.advance(32);
      expect(hex(device.slot(1).output), name).toBe(bytes);
    }
    device.slot(2).input.write(Buffer.from("0400", "hex"));
    await world.advance(32);
    const { input } = remote.slot(2);
    expect(input.values()).toMatchObject({ Inputs: 0x400, "Bit 10": true, "Bit 2": false, "Channel 2": true });
    expect(formatData(input)).toBe("Inputs=1024  Channel 2 (0.2)");
    expect(world.logs.map(({ message }) => message).join()).toContain('in 1/1, 2/1, "Bit 0" is "Channel 8", at 1.0');
  });

  test("JSON takes addresses, and refuses two values for one bit", async () => {
    const { remote, view } = await station();
    applyRequest(view, { slot: 1, values: { 1.1: true, "Channel 0": true } });
    expect(() => applyRequest(view, { slot: 1, values: { "Bit 0": true, "Channel 8": false } })).toThrow(
      '"Bit 0" and "Channel 8" are both bit 1.0',
    );
    expect(hex(remote.slot(1).output)).toBe("0102");
    expect(view.state().devices[0].submodules.find(({ slot }) => slot === 1).output.items).toContainEqual({
      ...{ name: "Bit 1", type: "Bit", value: true },
      ...{ address: "1.1", sameAs: "Channel 9" },
    });
  });

  test("a bit wins over the number that holds it, in either order", async () => {
    const { remote, view } = await station();
    for (const values of [
      { "Channel 4": true, Outputs: 0 },
      { Outputs: 0, "Channel 4": true },
    ]) {
      applyRequest(view, { slot: 1, values });
      expect(hex(remote.slot(1).output)).toBe("1000");
    }
  });

  test("an MQTT permit is for one bit under any of its names", async () => {
    const { remote, view } = await station();
    const writes = new Writes(view, [
      { slot: 1, name: "Channel 0" },
      { slot: 1, name: "1.7", safe: true },
    ]);
    const send = (values) => writes.apply("dev/1/1/set", Buffer.from(JSON.stringify(values)));
    send({ "0.0": true, "Channel 15": false });
    for (const name of ["Bit 0", "0.1", "Outputs"]) expect(() => send({ [name]: 1 })).toThrow(/does not allow/);
    expect(hex(remote.slot(1).output)).toBe("0100");
    writes.makeAllSafe();
    expect(hex(remote.slot(1).output)).toBe("0080");
  });

  test("gsdml show and gsdml types know the channels, and SCL has each bit once", () => {
    const catalogue = catalogueAt(gsdml);
    const module = findNamed(catalogue.modules, DQ, "module");
    const shown = details(catalogue, module).join("\n");
    expect(shown).toMatch(/out +0\.0 +Bit +Channel 0 +\(also Bit 8\)/);
    expect(shown).toContain('Note: "Bit 0" is "Channel 8"');
    const types = typeScriptFor(catalogue, [module], { path: "a", fileName: "a" });
    expect(types).toMatch(/Bit at 0\.0 \*\/\s+"Channel 0": boolean/);
    expect(types).toMatch(/Bit at 1\.0, which is Channel 8 \*\/\s+"Bit 0": boolean/);
    const { text } = sclFor([module]);
    expect(text).toMatch(/"Channel 8" : Bool; +\/\/ 1\.0/);
    expect(text).not.toContain("Bit 0");
  });

  test.each([
    ["ET200SP", "DQ 4x24VDC/2A HS, QI", 0, 4],
    ["ET200SP", "DI 8x24VDC HS, QI", 8, 0],
    ["ET200SP", "DQ 4x24VDC/2A HS PWM", 0, 0],
    ["ET200SP", "DI 8x24VDC HS Count", 0, 0],
    ["ET200S-", "4DI NAMUR", 4, 0],
    ["ET200S-", "2DO AC24..230V/1A", 0, 2],
    ["ET200AL", "DIO 143-5BF00-0BA0 QI", 4, 8],
    ["ET200AL", "DIO 143-5AH00-0BA0 V1.2 0/16", 0, 16],
    ["ET200AL", "DIO 143-5AH00-0BA0 V1.2 8/8 MIX", 0, 0],
  ])("%s %s has %i input and %i output channels", (family, name, ...counts) => {
    const { modules } = catalogueAt(`${folder}/${readdirSync(folder).find((file) => file.includes(family))}`);
    const [{ type }] = modules.find((one) => [one.id, one.name].includes(name)).submodules;
    expect([channels(type.input), channels(type.output)]).toEqual(counts);
  });

  test.each([
    ["6ES7131-7RF00-0AB0", 3, 0, 8, 0],
    ["6ES7131-7RF00-0AB0", 7, 5, 0, 0],
    ["6ES7132-7GD30-0AB0", 0, 2, 0, 4],
    ["6ES7141-6BH00-0BB0", 4, 0, 16, 0],
    ["6ES7142-6BG00-0BB0", 1, 1, 0, 8],
    ["6ES7522-1BL01-0AB0", 0, 4, 0, 0],
  ])("%s with %i and %i bytes has %i input and %i output channels", (orderNumber, inBytes, outBytes, ...counts) => {
    const submodules = [{ type: { input: plainBytes(inBytes), output: plainBytes(outBytes) } }];
    const [{ type }] = withChannels(0x2a, { orderNumber, submodules }).submodules;
    expect([channels(type.input), channels(type.output)]).toEqual(counts);
  });

  test("no other device has channels", () => {
    const having = readdirSync(folder).filter((file) =>
      catalogueAt(`${folder}/${file}`).modules.some(({ submodules }) =>
        submodules.some(({ type }) => channels(type.input) + channels(type.output) > 0),
      ),
    );
    expect(having.map((file) => file.split("-")[3]).sort()).toEqual(["ET200AL", "ET200S", "ET200SP"]);
  });
});
