// Two private network namespaces joined by a veth pair, and the processes that a benchmark runs in them.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));

export const [PLC_MAC, DEVICE_MAC] = ["02:00:00:00:00:01", "02:00:00:00:00:02"];

/** @param {import("node:child_process").ChildProcess} child */
export async function textOf(child) {
  let text = "";
  for await (const chunk of child.stdout ?? []) text += chunk;
  return text;
}

export class Side {
  /** @param {string} interfaceName */
  constructor(interfaceName) {
    this.interfaceName = interfaceName;
    // It holds the namespace until our end of its stdin closes.
    this.holder = spawn("unshare", ["--net", "sh", "-c", "ip link set lo up && echo ready && exec cat"]);
    this.enter = ["-n", "-t", String(this.holder.pid)];
  }

  /** @param {string} script */
  sh(script) {
    execFileSync("nsenter", [...this.enter, "sh", "-ec", script]);
  }

  /** @param {string[]} command @param {import("node:child_process").SpawnOptions} [options] */
  spawn(command, options = {}) {
    return spawn("nsenter", [...this.enter, ...command], { stdio: ["ignore", "pipe", "inherit"], ...options });
  }

  /** Starts station.js. @param {object} job @param {string[]} wrapper a command that it runs under */
  station(job, wrapper = []) {
    const child = this.spawn([...wrapper, process.execPath, here("station.js")], {
      stdio: ["ignore", "inherit", "inherit", "ipc"],
    });
    const exited = once(child, "exit");
    /** @param {string} name @param {object} [details] @returns {Promise<any>} */
    const ask = async (name, details) => {
      child.send({ name, details });
      const [reply] = await Promise.race([
        once(child, "message"),
        exited.then(() => Promise.reject(new Error("a station ended"))),
      ]);
      return reply;
    };
    return ask("start", { interfaceName: this.interfaceName, ...job }).then(() => ({
      ask,
      pid: Number(child.pid),
      stop: () => (child.disconnect(), exited),
    }));
  }
}

export class Rig {
  folder = mkdtempSync(join(tmpdir(), "profinet-bench-"));
  probe = join(this.folder, "probe");
  plc = new Side("plc0");
  dev = new Side("dev0");

  static async create() {
    const rig = new Rig();
    await Promise.all([rig.plc, rig.dev].map(({ holder }) => once(holder.stdout, "data")));
    execFileSync("cc", ["-O2", "-Wall", "-o", rig.probe, here("probe.c")]);
    rig.plc.sh(`ip link add plc0 address ${PLC_MAC} up type veth peer name dev0 netns ${rig.dev.holder.pid}
      ip address add 10.77.0.1/16 dev plc0`);
    rig.dev.sh(`ip link set dev0 address ${DEVICE_MAC} up`);
    return rig;
  }

  /** The intervals between the cyclic frames that a side receives. @param {Side} side @param {number} seconds */
  async intervalsUs(side, seconds) {
    const text = await textOf(side.spawn([this.probe, "record", side.interfaceName, String(seconds)]));
    const times = text.trim().split("\n").map(Number);
    const heardSeconds = (Number(times.at(-1)) - Number(times[0])) / 1e9;
    if (!(heardSeconds > seconds - 0.5)) throw new Error(`frames arrived for only ${heardSeconds} of ${seconds} s`);
    return times.slice(1).map((time, index) => (time - Number(times[index])) / 1000);
  }

  close() {
    for (const { holder } of [this.plc, this.dev]) holder.stdin.end();
    rmSync(this.folder, { recursive: true });
  }
}
