// Whether a service's user can reach the files that its command names.
import { spawnSync } from "node:child_process";
import { type Stats, statSync } from "node:fs";
import { dirname } from "node:path";

const [READ, WRITE, ENTER] = [4, 2, 1];
/** A made-up user has temporary folders of its own, and may not look into homes. */
const HIDDEN = /^\/(home|root|tmp|var\/tmp|run\/user)\//;

export interface Account {
  uid: number;
  groups: number[];
}

/** It owns nothing and is in no group. */
const MADE_UP: Account = { uid: -1, groups: [] };

/** Undefined for a name that this computer does not know. */
export function accountOf(user: string): Account | undefined {
  const [uid, groups] = ["-u", "-G"].map((flag) => spawnSync("id", [flag, "--", user], { encoding: "utf8" }).stdout);
  return uid ? { uid: Number(uid), groups: groups!.trim().split(" ").map(Number) } : undefined;
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function may(account: Account, right: number, path: string): boolean {
  const stats = statsOf(path);
  if (!stats) return false;
  const shift = stats.uid === account.uid ? 6 : account.groups.includes(stats.gid) ? 3 : 0;
  return ((stats.mode >> shift) & right) === right;
}

function mayReach(account: Account, path: string): boolean {
  return path === "/" || (may(account, ENTER, dirname(path)) && mayReach(account, dirname(path)));
}

/** Whether it has to be mounted into the service's view of the disk. */
export const isHidden = (path: string): boolean => HIDDEN.test(path);

/** Why a user cannot read it. Without one, the user is systemd's, to whom hidden files are shown. */
export function readFault(path: string, account?: Account): string | undefined {
  if (!statsOf(path)) return "it is not there";
  const reachable = (!account && isHidden(path)) || mayReach(account ?? MADE_UP, path);
  return reachable && may(account ?? MADE_UP, READ, path) ? undefined : "its user may not read it";
}

/** A file is replaced or made, so it is the folder that counts. */
export function mayWriteIn(folder: string, account: Account): boolean {
  return mayReach(account, folder) && may(account, WRITE | ENTER, folder);
}

export const exists = (path: string): boolean => statsOf(path) !== undefined;
