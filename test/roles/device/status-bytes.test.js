// Connects that leave status bytes out.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bundledGsdml } from "../../../src/formats/gsdml/load.js";
import { expectedSubmodules } from "../../../src/protocols/cyclic/layout.js";
import { dataReader } from "../../../src/tools/analysis/values.js";
import { hex, tempFile } from "../../support/files.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, newWorld } from "../../support/world.js";

const SLOTS = { 1: "inout-2" };

/** As an S7-1500 does it: slot 0 is listed at offset 0, where slot 1 really is. */
function discardIoxs({ modules, input, output }) {
  for (const { properties } of modules[0].submodules) properties.discardIoxs = 1;
  for (const { apis } of [input, output]) {
    for (const entry of [...apis[0].data, ...apis[0].iocs]) entry.offset = 0;
    apis[0].iocs.at(-1).offset = 3;
  }
}

async function running(options, change) {
  const world = newWorld();
  const device = await world.device({ ...DEVICE, ...options });
  const plc = new ScriptedPlc(world, { slots: SLOTS });
  expect((await plc.connect(change)).status).toBe(0);
  await plc.control("prmEnd");
  await world.until(() => plc.readyCalls.length > 0);
  device.slot(1).input.write(hex("0102"));
  await world.advance(9);
  return { world, device, plc };
}

const sendOutput = (plc, start) => plc.sendOutput(0, { data: Buffer.concat([hex(start)], 40) });

test.each(["adopts", "runs what it has learnt", "has a GSDML that allows it"])(
  "submodules without status bytes take no room in the frames of a device that %s",
  async (mode) => {
    const xml = readFileSync(bundledGsdml(), "utf8").replace("<DeviceAccessPointItem", '$& IOXS_Required="false"');
    const learn = async () => (await running({ adopt: true }, discardIoxs)).device.learnt().learnt;
    const options =
      mode === "adopts"
        ? { adopt: true }
        : mode.includes("GSDML")
          ? { gsdml: tempFile("a.xml", xml) }
          : { learnt: await learn() };
    const { world, device, plc } = await running(options, discardIoxs);
    expect([plc.inputFrame, plc.readyCalls[0].length]).toEqual([Buffer.concat([hex("0102 80 80")], 40), 1]);
    await sendOutput(plc, "0304 80 80");
    expect([device.slot(1).output.read(), device.slot(1).input.accepted]).toEqual([hex("0304"), true]);
    device.slot(0, 1).input.valid = false;
    await world.advance(9);
    expect(plc.inputFrame.subarray(0, 4)).toEqual(hex("0102 80 80"));
  },
);

test("it is refused where the GSDML does not allow it, and for a submodule with data", async () => {
  const withData = ({ modules }) => (modules[1].submodules[0].properties.discardIoxs = 1);
  for (const [options, change, words] of [
    [{}, discardIoxs, "IOXS_Required"],
    [{ adopt: true }, withData, "could never be marked bad"],
  ]) {
    const world = newWorld();
    await world.device({ ...DEVICE, ...options });
    expect((await new ScriptedPlc(world, { slots: SLOTS }).connect(change)).status).toBe(0xdb81030c);
    expect(world.logs.at(-1).message).toContain(words);
  }
});

test("the decoder does not take another submodule's data for their status", async () => {
  let submodules;
  const { plc } = await running({ adopt: true }, (request) => {
    discardIoxs(request);
    submodules = expectedSubmodules(request.modules);
  });
  expect(dataReader({ submodules }, plc.input, [])(plc.inputFrame)).toMatchObject([
    { slot: 1, data: hex("0102"), iops: "good", iocs: "good" },
  ]);
});

test("data without a place for its IOCS flows both ways, with a warning", async () => {
  const { world, device, plc } = await running({}, ({ input, output }) => {
    for (const { apis } of [input, output]) apis[0].iocs.pop();
  });
  await sendOutput(plc, "808080 0304 80 80");
  expect(plc.inputFrame).toEqual(Buffer.concat([hex("808080 0102 80")], 40));
  expect([device.slot(1).output.read(), device.slot(1).input.accepted]).toEqual([hex("0304"), false]);
  expect(world.logs.filter(({ level }) => level === "warn")).toMatchObject([
    { message: expect.stringContaining("no place for the IOCS of 1/1") },
  ]);
});
