import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { portNumberOf } from "../../../src/base/model/address.js";
import { configure, exactly, slotChoices } from "../../../src/base/model/configuration.js";
import { plainBytes } from "../../../src/base/model/data-items.js";
import { findSubmodule } from "../../../src/base/model/submodule.js";
import { needing, SHARED } from "../../support/needs.js";
import { catalogueAt, newWorld } from "../../support/world.js";

const ranges = (at) => (at === undefined ? [] : [[at, at]]);
const place = (type, at, kind) => ({
  type,
  allowed: ranges(at),
  byDefault: [],
  fixed: [],
  [kind ?? "allowed"]: ranges(at),
});
const named = (id) => ({ id, name: id, ident: 0, orderNumber: "" });
const gain = { name: "Gain", type: "Unsigned8", offset: 0, length: 1, changeable: true };
const submodule = (id, bytes = 0, profisafe = false) => ({
  ...named(id),
  ...{ input: plainBytes(0), output: plainBytes(bytes), profisafe },
  records: bytes > 0 ? [{ index: 1, defaults: Buffer.alloc(1), parameters: [gain] }] : [],
});
const head = (submodules, modules = []) => ({
  ...named("head"),
  slot: 0,
  submodules: [place(submodule("main"), 1, "fixed"), ...submodules],
  modules,
});
const configured = (accessPoint, slots) => configure(accessPoint, slotChoices.parse(slots ?? {}));
const ids = (...args) =>
  configured(...args).flatMap(({ slot, submodules }) =>
    submodules.map(({ subslot, type }) => `${slot}/${subslot.toString(16)} ${type.id}`),
  );

const drive = head([
  place(submodule("safety", 1, true), 2, "byDefault"),
  place(submodule("telegram", 2), 3, "byDefault"),
  place(submodule("extra", 2), 4),
]);

test.each([
  ["keeps the other defaults, but for PROFIsafe", { 4: "extra" }, ["0/1 main", "0/3 telegram", "0/4 extra"]],
  ["with null leaves a subslot empty", { 3: null, 4: "extra" }, ["0/1 main", "0/4 extra"]],
  ["and the fixed one too makes a whole list", { 1: "main", 4: "extra" }, ["0/1 main", "0/4 extra"]],
  ["as discovery does adds nothing", exactly(drive, [[4, named("extra")]]), ["0/1 main", "0/4 extra"]],
])("naming a submodule %s", (_, submodules, expected) => {
  expect(ids(drive, { 0: { submodules } })).toEqual(expected);
});

test("a kept default takes neither the slot's outputs nor its parameters from the chosen submodule", () => {
  const [{ submodules, notes }] = configured(drive, { 0: { submodules: { 4: "extra" }, parameters: { Gain: 7 } } });
  const placed = submodules.map((one) => ({ slot: 0, ...one.type, ...one }));
  expect(findSubmodule(placed, 0).subslot).toBe(4);
  expect(submodules.map(({ records }) => records.get(1)?.[0])).toEqual([undefined, 0, 7]);
  expect(notes[0].text).toContain("keeps the GSDML's default in subslot 3");
});

test("a fixed subslot cannot be left empty", () => {
  expect(() => ids(drive, { 0: { submodules: { 1: null } } })).toThrow("slot 0: subslot 1 has a fixed submodule");
});

test("a station whose ports are all pluggable gets the first, with a warning", () => {
  const own = head([place(submodule("second"), 0x8002), place(submodule("first"), 0x8001)]);
  expect(ids(own)).toEqual(["0/1 main", "0/8001 first"]);
  expect(configured(own)[0].notes).toMatchObject([
    { level: "warn", text: expect.stringContaining('"first" is assumed in 0/0x8001') },
  ]);
  expect(ids(own, { 0: { submodules: { 0x8002: "second" } } })).toEqual(["0/1 main", "0/8002 second"]);
  expect(ids(own, { 0: { submodules: { 0x8001: null } } })).toEqual(["0/1 main"]);
  const medium = (id, bytes) => ({
    ...named(id),
    submodules: [place(submodule(`${id} port`, bytes), 0x8001, "fixed")],
  });
  const modular = head([], [place(medium("with outputs", 1), 1), place(medium("copper"), 2)]);
  expect(ids(modular)).toEqual(["0/1 main", "2/8001 copper port"]);
});

needing("shared")("vendors' stations", () => {
  const folder = `${SHARED}/corpus/gsdml`;
  const gsdml = `${folder}/GSDML-V2.31-Siemens-ET200SP-20150812.xml`;
  const [DI, AC] = ["DI 8x24VDC HS", "DI 4x120..230VAC ST V1.0"];

  async function start(slots) {
    const world = newWorld({ record: false });
    const device = await world.device({ name: "dev", ip: "10.0.0.2/24", gsdml });
    const options = { name: "dev", ip: "10.0.0.2/24", gsdml, dap: "DIM HF V3.1", slots };
    const remote = await world.run(world.controller().connect(options));
    const groups = device.submodules.flatMap((one) => one.parameters()["Potential group"] ?? []).map(Number);
    const said = (level) => world.logs.flatMap((line) => (line.level === level ? line.message : [])).join("\n");
    return { remote, groups, said };
  }

  test("slot 1 of an ET 200SP gets the record that an S7-1500 wrote, and the log says why", async () => {
    const { remote, groups, said } = await start({ 1: DI, 2: DI });
    // Slot 1, subslot 1, index 0xF3 and a length of 4, in a Write's header; the data follows its padding.
    const capture = readFileSync(`${SHARED}/corpus/captures/s7-1500_et200sp.pcap`);
    const at = capture.indexOf("00010001000000f300000004", "hex") + 36;
    expect(remote.slot(1).planned.records.find(({ index }) => index === 0xf3).data).toEqual(
      capture.subarray(at, at + 4),
    );
    expect(groups).toEqual([1, 0]);
    expect(said("info")).toContain("slot 1 starts a potential group");
    expect(said("warn")).toMatch(/no server module.*"Servermodule_without_io".*slot 3/);
  });

  test("the user's base units win, and a server module ends the warning", async () => {
    const unit = (value) => ({ module: DI, parameters: { "Potential group": value } });
    const { groups, said } = await start({ 1: unit(0), 2: unit(1), 3: "Servermodule_without_io" });
    expect(groups).toEqual([0, 1]);
    expect(said("warn")).toContain("slot 1 has a dark base unit");
    expect(said("warn")).not.toContain("server module");
  });

  test.each([
    ["BA-Send", { 1: "BA-Send 1xFC", 2: DI, 3: DI }, [1, 0]],
    ["a module with its own supply", { 1: AC, 2: DI }, [0, 1]],
    ["a gap", { 2: DI }, [0]],
  ])("the first potential group after %s", async (_, slots, expected) => {
    expect((await start(slots)).groups).toEqual(expected);
  });

  test("naming one port of an ET 200SP keeps the other", async () => {
    const { remote } = await start({ 0: { submodules: { 0x8001: "IDS_1P1 HF FC V3.1" } } });
    expect(remote.submodules.slice(2).map((one) => [one.subslot, one.submoduleIdent])).toEqual([
      [0x8001, 0xc020],
      [0x8002, 0xc000],
    ]);
  });

  test("every access point with an interface has a port, also when it is all that is chosen", () => {
    const withInterface = readdirSync(folder)
      .flatMap((file) => catalogueAt(`${folder}/${file}`).accessPoints)
      .filter(({ submodules }) => submodules.some(({ fixed }) => fixed[0]?.[0] === 0x8000));
    expect(withInterface.length).toBeGreaterThan(50);
    for (const one of withInterface) {
      const subslots = configured(one, { [one.slot]: one.id }).flatMap(({ submodules }) => submodules);
      expect(
        subslots.some(({ subslot }) => portNumberOf(subslot)),
        one.id,
      ).toBe(true);
    }
  });
});
