#!/usr/bin/env node
// The rest does not even load in an older Node, such as Debian 12's own.
const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
const tooOld = major < 20 || (major === 20 && minor < 19);
// These came out before some of what Node 20.19 has.
const between = major === 21 || (major === 22 && minor < 2);
if (tooOld || between) {
  const needed = tooOld ? "20.19 or later" : "22.2 or later, or Node 20 from 20.19";
  console.error(`error: profinet needs Node ${needed}, and this is ${process.versions.node}`);
  process.exit(1);
}
const { main } = await import("../dist/frontends/cli/main.js");

process.exitCode = await main(process.argv.slice(2));
