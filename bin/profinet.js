#!/usr/bin/env node
// The rest does not even load in an older Node, such as Debian 12's own.
const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`error: profinet needs Node 20.19 or later, and this is ${process.versions.node}`);
  process.exit(1);
}
const { main } = await import("../dist/cli/main.js");

process.exitCode = await main(process.argv.slice(2));
