import { execFileSync, spawnSync } from "node:child_process";
import { onTestFinished } from "vitest";

let pairs = 0;

export const ip = (line) => execFileSync("ip", line.split(" "), { encoding: "utf8" });

/** A veth pair in the namespace that scripts/test.js has made, for tests of the addon in this process. */
export function vethPair() {
  const names = ["a", "b"].map((end) => `t${process.pid}-${pairs}${end}`);
  pairs++;
  ip(`link add name ${names[0]} type veth peer name ${names[1]}`);
  // Without an IPv6 address, the kernel adds no frames of its own.
  for (const name of names) for (const change of ["addrgenmode none", "up"]) ip(`link set ${name} ${change}`);
  // It may be gone already, with the namespace that held its other end.
  onTestFinished(() => spawnSync("ip", ["link", "del", names[0]]));
  return names;
}

export function closing(thing) {
  onTestFinished(() => thing.close());
  return thing;
}
