import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { findNamed } from "../../../src/base/model/catalogue.js";
import { buildRecords } from "../../../src/base/model/parameters.js";
import { unpackWrites, writeRequest } from "../../../src/base/wire/records.js";
import { decodeArguments } from "../../../src/base/wire/rpc.js";
import { decode } from "../../../src/base/wire/schema.js";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { openGsdml } from "../../../src/formats/gsdml/load.js";
import { corpusCapture, corpusGsdml, readFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { runsFor } from "../../support/racks.js";
import { catalogueAt, newWorld, parsed } from "../../support/world.js";

const vendorFiles = () => readdirSync(corpusGsdml("")).map(corpusGsdml);
const fileOf = (word) => vendorFiles().find((path) => path.includes(word));

async function exchangeData(gsdml, dap, slots) {
  const world = newWorld({ record: false });
  const { device, remote } = await world.pair({ gsdml }, { gsdml, dap, slots });
  expect(remote.differences).toEqual([]);
  const pairs = remote.submodules.flatMap((far) => {
    const near = device.slot(far.slot, far.subslot);
    for (const { index, data } of far.planned.records)
      if (index !== 0x8071) expect(near.records.get(index)).toEqual(data);
    return [
      [near.input, far.input],
      [far.output, near.output],
    ];
  });
  pairs.forEach(([from], at) => from.write(Buffer.alloc(from.length, (at % 250) + 1)));
  await world.advance(3 * remote.cycleMs);
  for (const [from, to] of pairs)
    expect([to.valid, to.read().toString("hex")]).toEqual([true, from.read().toString("hex")]);
  await world.close();
}

needing("shared")("vendors' GSDML files", () => {
  test("all 24 load, and none has an error", async () => {
    expect(vendorFiles()).toHaveLength(24);
    for (const path of vendorFiles())
      expect(
        checkGsdml(await openGsdml(path)).filter(({ severity }) => severity === "error"),
        path,
      ).toEqual([]);
  });

  test(
    "every access point connects to its imitation, and every module is plugged or refused for a stated reason",
    { timeout: 240_000 },
    async () => {
      const totals = { accessPoints: 0, irtOnly: 0, modules: 0, safety: 0, unusable: 0 };
      for (const path of vendorFiles()) {
        const catalogue = catalogueAt(path);
        const [done, refusals] = [new Set(), new Map()];
        for (const accessPoint of catalogue.accessPoints) {
          totals[accessPoint.rtClasses.length > 0 ? "accessPoints" : "irtOnly"]++;
          if (accessPoint.rtClasses.length === 0) continue;
          for (const slots of runsFor(catalogue, accessPoint, done, refusals)) {
            await exchangeData(path, accessPoint.id, slots).catch((error) =>
              expect.unreachable(`${error.message}: ${path} ${accessPoint.id} ${JSON.stringify(slots)}`),
            );
          }
        }
        for (const module of catalogue.modules) {
          const offered = catalogue.accessPoints.some(
            ({ modules, rtClasses }) => rtClasses.length > 0 && modules.some(({ type }) => type === module),
          );
          if (offered && !done.has(module))
            expect(refusals.get(module), `${path} ${module.id}`).toMatch(/is a PROFIsafe module|has a fixed module/);
          totals[done.has(module) ? "modules" : /PROFIsafe/.test(refusals.get(module)) ? "safety" : "unusable"]++;
        }
      }
      expect(totals).toEqual({ accessPoints: 73, irtOnly: 1, modules: 745, safety: 25, unusable: 1 });
    },
  );

  test("parameter records have the bytes that TIA Portal gave an ET 200SP", () => {
    const { rpc } = parsed(readFrames(corpusCapture("s7-1500_et200sp.pcap"))[29].data);
    const written = unpackWrites(decode(writeRequest, decodeArguments(rpc.body, rpc.littleEndian).data).data);
    for (const [slot, id] of [
      [1, "DI 8x24VDC HF V1.2"],
      [5, "CM 4xIO-Link V2.1 144I/128O"],
    ]) {
      const { records } = findNamed(catalogueAt(fileOf("ET200SP")).modules, id, "module").submodules[0].type;
      const ours = buildRecords(records, { "Potential group": "Enable new potential group (light BaseUnit)" });
      expect(ours).toEqual(
        new Map(written.filter(({ header }) => header.slot === slot).map(({ header, data }) => [header.index, data])),
      );
    }
  });

  test("other APIs, languages and diagnosis texts are read", () => {
    expect(catalogueAt(fileOf("sinamics")).modules[0].submodules[0].type.api).toBe(0x3a00);
    const texts = ["en", "de"].map(
      (language) => catalogueAt(fileOf("ET200AL"), language).diagnosisTexts.get("0/16/").text,
    );
    expect(texts).toEqual(["Parameter error", "Parametrierfehler"]);
    expect(() => catalogueAt(fileOf("ET200AL"), "tlh")).toThrow(/no texts in "tlh". It has: en, de/);
  });

  test("a device of another type than its GSDML's is refused", async () => {
    await expect(newWorld().pair({}, { gsdml: fileOf("Anybus") })).rejects.toThrow(
      /is vendor 0xffff, device 0x0001, but the GSDML is for vendor 0x/,
    );
  });
});
