// Two private network namespaces joined by a veth pair, and the processes that a benchmark runs in them.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));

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

  /** Starts station.js. @param {object} job */
  station(job) {
    const child = this.spawn([process.execPath, here("station.js")], {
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
    rig.plc.sh(`ip link add plc0 address 02:00:00:00:00:01 up type veth peer name dev0 netns ${rig.dev.holder.pid}
      ip address add 10.77.0.1/16 dev plc0`);
    rig.dev.sh("ip link set dev0 up");
    return rig;
  }

  /** How far each interval between the frames that a side receives is from 1 ms, in µs. @param {Side} side @param {number} seconds */
  async deviations(side, seconds) {
    const recorder = side.spawn([this.probe, "record", side.interfaceName, String(seconds)]);
    let text = "";
    for await (const chunk of recorder.stdout ?? []) text += chunk;
    const times = text.trim().split("\n").map(Number);
    if (times.length < seconds * 500) throw new Error(`only ${times.length} frames arrived in ${seconds} s`);
    return times.slice(1).map((time, index) => Math.abs(time - Number(times[index]) - 1e6) / 1000);
  }

  close() {
    for (const { holder } of [this.plc, this.dev]) holder.stdin.end();
    rmSync(this.folder, { recursive: true });
  }
}
