// Multicast boundaries on a Linux bridge, through iproute2's `bridge` command.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { messageOf, ProfinetError } from "../../support/errors.js";
import { systemPath } from "../../support/tools.js";

async function mdb(...words: string[]): Promise<string> {
  const PATH = systemPath();
  return (await promisify(execFile)("bridge", ["mdb", ...words], { env: { ...process.env, PATH }, timeout: 5000 }))
    .stdout;
}

/** A group with permanent entries reaches only those ports; one without any is flooded. */
export async function confineOnBridge(
  bridge: string,
  mac: string,
  ports: { name: string; blocked: boolean }[],
): Promise<void> {
  const open = ports.filter(({ blocked }) => !blocked).map(({ name }) => name);
  const wanted = open.length === ports.length ? [] : [bridge, ...open];
  try {
    const rows = (await mdb("show", "dev", bridge)).matchAll(/ port (\S+) grp (\S+) permanent/g);
    const present = [...rows].filter(([, , group]) => group === mac).map(([, port]) => port!);
    const change = (verb: string, port: string): Promise<string> =>
      mdb(verb, "dev", bridge, "port", port, "grp", mac, "permanent");
    for (const port of wanted) if (!present.includes(port)) await change("add", port);
    for (const port of present.reverse()) if (!wanted.includes(port)) await change("del", port);
  } catch (cause) {
    throw new ProfinetError("interface", `cannot set a multicast boundary on ${bridge}: ${messageOf(cause).trim()}`, {
      cause,
    });
  }
}
