// Scales and units. An IODD has them in its menus, where they may depend on a parameter such as the display unit.
import { quoted } from "../../base/support/text.js";
import type { Element } from "../gsdml/xml.js";
import type { Condition, Field, Scale } from "./model.js";
import { unitOf } from "./standard.js";

const MAX_DEPTH = 16;
const MAX_ENTRIES = 200_000;

export function conditionsIn(parent: Element): Condition[] {
  return parent.all("Condition").map((condition) => ({
    variable: condition.text("variableId"),
    subindex: condition.number("subindex", 255, 0),
    value: condition.number("value", 0xffffffff),
  }));
}

function decimalIn(element: Element, attribute: string, fallback: string): number {
  const text = element.text(attribute, fallback).trim();
  const value = /^[-+.\de]+$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : element.fail(`has ${attribute}=${quoted(text)}, which is no number`);
}

export function scaleIn(element: Element): Scale {
  return {
    gradient: decimalIn(element, "gradient", "1") || element.fail("has the gradient 0"),
    offset: decimalIn(element, "offset", "0"),
    unit: element.attributes.unitCode === undefined ? undefined : unitOf(element.number("unitCode", 0xffff)),
  };
}

export type ScaleFinder = (variable: string, subindex: number) => Field["scales"];

export function readMenus(userInterface: Element | undefined): ScaleFinder {
  const menus = new Map(userInterface?.all("MenuCollection", "Menu").map((menu) => [menu.text("id"), menu]));
  const found = new Map<string, Field["scales"]>();
  let entries = 0;
  function visit(reference: Element, when: Condition[], depth: number): void {
    if (depth > MAX_DEPTH) reference.fail(`leads to menus that are nested more than ${MAX_DEPTH} deep`);
    const id = reference.text("menuId");
    const menu = menus.get(id) ?? reference.fail(`names the menu ${quoted(id)}, which the file lacks`);
    for (const entry of menu.children) {
      if (++entries > MAX_ENTRIES) entry.fail(`makes the menus unfold to more than ${MAX_ENTRIES} entries`);
      if (entry.name === "MenuRef") visit(entry, [...when, ...conditionsIn(entry)], depth + 1);
      if (entry.name !== "VariableRef" && entry.name !== "RecordItemRef") continue;
      const key = `${entry.number("subindex", 255, 0)} ${entry.text("variableId")}`;
      if (!found.has(key)) found.set(key, []);
      found.get(key)!.push({ scale: scaleIn(entry), when });
    }
  }
  for (const role of userInterface?.children ?? [])
    if (role.name.endsWith("RoleMenuSet")) for (const top of role.children) visit(top, [], 0);
  return (variable, subindex) => found.get(`${subindex} ${variable}`) ?? [];
}
