import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { forPage } from "../../src/plant/page-words.js";
import { TERMINAL_ADVICE } from "../support/advice.js";

const SOURCE = new URL("../../src/", import.meta.url);
const BEHIND_THE_PAGE = ["roles/controller", "protocols", "plant/inventory", "plant/io-test"];

/** Advice that is added to a message, with what stands before it there. */
const JOINED = [
  [/^(Let --borrow-ip|Or give this controller)/, "cause. "],
  [/^profinet set-name -i/, "cause. Without a name: X. To name one: "],
  [/^--(gsdml|dap|slot)$|which profinet gsdml show lists$/, "question. Add one of: --slot X; "],
];
/** These go only to the log, or into the plant file. */
const ELSEWHERE = /or let --auto ask the device$|^Run it with: profinet controller/;

function adviceIn(folder) {
  const files = readdirSync(new URL(folder, SOURCE), { recursive: true }).filter((name) => name.endsWith(".ts"));
  return files
    .flatMap((name) => readFileSync(new URL(`${folder}/${name}`, SOURCE), "utf8").split("\n"))
    .filter((line) => !/^\s*(\/\/|\/?\*)/.test(line) && TERMINAL_ADVICE.test(line))
    .flatMap((line) => [...line.replace(/\$\{(?:[^{}]|\{[^{}]*\})*\}/g, "X").matchAll(/(["`])((?:\\.|(?!\1).)*)\1/g)])
    .map(([, , text]) => text.replaceAll("\\`", "`"))
    .filter((text) => TERMINAL_ADVICE.test(text));
}

test("every flag and command that the code behind the page advises is reworded for it", () => {
  const all = BEHIND_THE_PAGE.flatMap(adviceIn).filter((text) => !ELSEWHERE.test(text));
  expect(all.length).toBeGreaterThan(10);
  const shown = all.map((text) => forPage((JOINED.find(([start]) => start.test(text))?.[1] ?? "") + text));
  expect(shown.filter((text) => TERMINAL_ADVICE.test(text))).toEqual([]);
});

test("the cause stays", () => {
  expect(forPage("eth0 has no address in the subnet of 10.0.0.2. Let --borrow-ip or --auto borrow one")).toBe(
    "eth0 has no address in the subnet of 10.0.0.2",
  );
  expect(forPage('"a--b" is not a legal station name')).toBe('"a--b" is not a legal station name');
});
