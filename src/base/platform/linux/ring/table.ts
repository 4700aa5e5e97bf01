// Puts a ring's rules into the kernel, and sees whether they are still there.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ProfinetError } from "../../../support/errors.js";
import { systemPath } from "../../../support/tools.js";
import { errnoOf } from "../addon.js";
import { askNftables, textIn, wordIn } from "../netlink.js";
import { tableOf } from "./rules.js";

const [GET_TABLES, GET_RULES, GET_GENERATION] = [1, 7, 16];
const [TABLE_NAME, TABLE_FLAGS, RULE_TABLE, GENERATION] = [1, 2, 1, 1];
const DORMANT = 1;
const PATIENCE_MS = 20_000;

export const hasNft = (): boolean =>
  systemPath()
    .split(":")
    .some((folder) => existsSync(join(folder, "nft")));

export function runNft(script: string): Promise<void> {
  const options = { timeout: PATIENCE_MS, env: { PATH: systemPath(), LC_ALL: "C" } };
  return new Promise((resolve, reject) =>
    execFile("nft", [script], options, (cause, _, complaint) => {
      if (!cause) return resolve();
      const denied = complaint.includes("not permitted");
      const why = denied
        ? "that needs CAP_NET_ADMIN"
        : complaint.split("\n")[0] || `it ended with ${cause.signal ?? cause.code}`;
      reject(
        new ProfinetError(denied ? "permission" : "interface", `nft cannot set the ring's rules: ${why}`, { cause }),
      );
    }),
  );
}

/** It changes with any rule of the computer's. */
export const rulesGeneration = (): number => wordIn(askNftables(GET_GENERATION, false)[0]?.[GENERATION]);

/** Those in force. 0 too where the kernel will not say. */
export function countRules(bridge: string): number {
  const table = tableOf(bridge);
  try {
    const own = askNftables(GET_TABLES, true).find((one) => textIn(one[TABLE_NAME]) === table);
    if (!own || (own[TABLE_FLAGS]?.readUInt32BE() ?? 0) & DORMANT) return 0;
    const rules = askNftables(GET_RULES, true, { [RULE_TABLE]: Buffer.from(`${table}\0`) });
    return rules.filter((rule) => textIn(rule[RULE_TABLE]) === table).length;
  } catch (error) {
    if (!errnoOf(error)) throw error;
    return 0;
  }
}
