// The demo on real sockets: two processes in private network namespaces, joined by a veth pair.
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { addon } from "../../../base/platform/linux/addon.js";
import { LinuxHost } from "../../../base/platform/linux/host.js";
import { messageOf, ProfinetError } from "../../../base/support/errors.js";
import { systemPath } from "../../../base/support/tools.js";
import { stopSignal } from "../running.js";
import { playFor } from "./plays.js";
import type { DemoOptions } from "./story.js";

const SIDE_SCRIPT = fileURLToPath(new URL("side.js", import.meta.url));
const PRIVATE = ["--user", "--map-root-user", "--net"];
const env = { ...process.env, PATH: systemPath() };

const run = (program: string, ...args: string[]): Promise<unknown> =>
  promisify(execFile)(program, args, { env, timeout: 10_000 });

/** Why the system forbids the namespaces, or undefined if it allows them. */
export async function obstacle(): Promise<string | undefined> {
  try {
    addon();
    await run("unshare", ...PRIVATE, "ip", "link", "add", "plc0", "type", "veth", "peer", "name", "dev0");
    return undefined;
  } catch (error) {
    const { stderr, code } = error as { stderr?: string; code?: unknown };
    return code === "ENOENT" ? "the program unshare is missing" : stderr?.trim() || messageOf(error);
  }
}

function startSide(unshare: string[], side: "controller" | "device", options: DemoOptions): ChildProcess {
  return spawn("unshare", [...unshare, process.execPath, SIDE_SCRIPT, side, JSON.stringify(options)], {
    env,
    stdio: ["ignore", "inherit", "inherit", "ipc"],
  });
}

/** Resolves to whether the demo passed. */
export async function runInNamespaces(options: DemoOptions, stopped: AbortSignal): Promise<boolean> {
  const child = startSide(PRIVATE, "controller", options);
  stopped.addEventListener("abort", () => child.connected && child.disconnect());
  const [status] = (await once(child, "exit")) as [number | null];
  return status === 0;
}

/** Each side also ends when its parent does. */
function parentGone(): AbortSignal {
  const gone = new AbortController();
  process.once("disconnect", () => gone.abort());
  return gone.signal;
}

export async function controllerSide(options: DemoOptions): Promise<void> {
  const stopped = AbortSignal.any([stopSignal(), parentGone()]);
  const device = startSide(["--net"], "device", options);
  const exited = once(device, "exit");
  const answer = async (): Promise<void> => {
    const died = await Promise.race([once(device, "message").then(() => false), exited.then(() => true)]);
    if (died)
      throw new ProfinetError(
        "interface",
        `the demo's device ended early, with ${device.signalCode ?? device.exitCode}`,
      );
  };
  try {
    await answer();
    await run("ip", "link", "add", "plc0", "up", "type", "veth", "peer", "name", "dev0", "netns", String(device.pid));
    device.send("cabled");
    await answer();
    await playFor(options).tellStory(new LinuxHost("plc0"), options, stopped);
  } finally {
    if (device.connected) device.disconnect();
    await exited;
  }
}

export async function deviceSide(options: DemoOptions): Promise<void> {
  // Ctrl-C reaches every process in the terminal. This one waits for the controller to finish.
  process.on("SIGINT", () => {});
  const gone = once(parentGone(), "abort");
  process.send!("in its namespace");
  await once(process, "message");
  await run("ip", "link", "set", "dev0", "up");
  const device = await playFor(options).startDevice(new LinuxHost("dev0"));
  process.send!("started");
  await gone;
  await device.close();
}
