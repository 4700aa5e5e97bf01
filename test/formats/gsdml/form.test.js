// We cannot ask TIA Portal, so a generated file does only what some vendor's file does.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { openGsdml } from "../../../src/formats/gsdml/load.js";
import { corpusGsdml } from "../../support/files.js";
import { needing } from "../../support/needs.js";

/** Attributes whose values are the device's own: names, numbers and places. */
const FREE =
  /^(ID|TextId|Value|\w+Target|\w+ID|\w+IdentNumber|\w+In(Sub)?[sS]lots|Physical\w+|DNS_\w+|ProductFamily|Length|PowerOnToCommReady|\w+Values?)$/;

/** The corpus has no switch. This is from Siemens' GSDML-V2.33-Siemens-002A-SCALANCE_XC200-20181017.xml. */
const OF_A_SWITCH = ['MediaRedundancy SupportedRole="Manager (Auto);Manager;Client"'];

function habitsOf({ root }) {
  return [...root.descendants()].flatMap(({ name, attributes, children }) => [
    ...(attributes.ID?.match(/[^\w.-]/g) ?? []).map((mark) => `${name} has "${mark}" in its ID`),
    ...(attributes.ID?.endsWith("/") ? ["an ID ends in a slash"] : []),
    ...children.map((child) => `${name} > ${child.name}`),
    ...Object.entries(attributes).map(([key, value]) => `${name} ${key}${FREE.test(key) ? "" : `="${value}"`}`),
  ]);
}

needing("shared")("beside vendors' files", () => {
  test("ours have no element, attribute or setting that all of those lack, and those pass the rules on ports", async () => {
    const [known, findings] = [new Set(OF_A_SWITCH), []];
    for (const name of readdirSync(corpusGsdml(""))) {
      const document = await openGsdml(corpusGsdml(name));
      for (const habit of habitsOf(document)) known.add(habit);
      findings.push(...checkGsdml(document).filter(({ rule }) => rule === "mau-types" || rule === "pluggable-port"));
    }
    expect(findings).toEqual([]);
    for (const folder of ["gsdml", "gsdml/drive", "examples/drive"]) {
      const document = await openGsdml(`${folder}/${readdirSync(folder).find((name) => name.endsWith(".xml"))}`);
      expect([...new Set(habitsOf(document))].filter((habit) => !known.has(habit))).toEqual([]);
      expect(habitsOf(document)).not.toContain("DeviceAccessPointItem > UseableSubmodules");
    }
  });
});
