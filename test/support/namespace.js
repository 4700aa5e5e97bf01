import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { tempFolder } from "./files.js";

export const ROOT = new URL("../../", import.meta.url).pathname;
export const PROFINET = [process.execPath, join(ROOT, "bin/profinet.js")];

export const deviceCommand = (name, ...args) => [...PROFINET, "device", "-i", name, "--json", ...args];

export const eventually = (check, timeout = 20_000) => vi.waitFor(check, { timeout, interval: 25 });

/** A program that ends with its test at the latest. */
export class Program {
  stdout = "";
  stderr = "";

  constructor([program, ...args], options = {}) {
    this.child = spawn(program, args, {
      cwd: ROOT,
      ...options,
      env: { ...process.env, XDG_STATE_HOME: tempFolder(), ...options.env },
    });
    this.child.stdout.on("data", (text) => (this.stdout += text));
    this.child.stderr.on("data", (text) => (this.stderr += text));
    this.child.stdin.on("error", () => {});
    this.ended = once(this.child, "close").then(([status, signal]) => Object.assign(this, { status, signal }));
    onTestFinished(async () => {
      const limit = setTimeout(() => this.child.kill("SIGKILL"), 3000);
      await this.stop();
      clearTimeout(limit);
    });
  }

  /** Its complete JSON lines so far. */
  get lines() {
    return this.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  get json() {
    return JSON.parse(this.stdout);
  }

  events(name) {
    return this.lines.filter(({ event }) => event === name);
  }

  /** Waits for a line of its JSON log. */
  async logs(pattern) {
    const lines = () => this.stderr.split("\n").filter((line) => line.startsWith("{") && line.endsWith("}"));
    const find = () =>
      lines()
        .map((line) => JSON.parse(line).msg)
        .find((message) => pattern.test(message));
    return eventually(() => find() ?? Promise.reject(new Error(`never logged ${pattern}:\n${this.stderr}`)));
  }

  /** Waits for an event that passes `test`, after the first `skip` of that name. */
  event(name, test = () => true, skip = 0) {
    return eventually(() => {
      const found = this.events(name).slice(skip).find(test);
      if (!found)
        throw new Error(
          `no "${name}" event that passes ${test}:\n${this.stdout.slice(-1500)}\n${this.stderr.slice(-1500)}`,
        );
      return found;
    });
  }

  says(pattern) {
    return eventually(() => {
      if (!pattern.test(this.stdout + this.stderr))
        throw new Error(`never said ${pattern}:\n${this.stdout}\n${this.stderr}`);
    });
  }

  send(line) {
    this.child.stdin.write(`${typeof line === "string" ? line : JSON.stringify(line)}\n`);
  }

  stop(signal = "SIGTERM") {
    this.child.kill(signal);
    return this.ended;
  }
}

/** Runs the command line, where it needs no network. */
export const profinet = (...args) => new Program([...PROFINET, ...args]).ended;

/** A network namespace that lives as long as its test. */
export class Namespace {
  static async create() {
    const holder = new Program(["unshare", "--net", "sh", "-c", "ip link set lo up && echo ready && exec cat"]);
    await holder.says(/ready/);
    return Object.assign(new Namespace(), { pid: String(holder.child.pid) });
  }

  /** Runs shell lines that set the namespace up, and returns their output. */
  sh(...lines) {
    return execFileSync("nsenter", ["-n", "-t", this.pid, "sh", "-ec", lines.join("\n")], { encoding: "utf8" });
  }

  /** Runs a fix as it was printed. */
  paste(fix) {
    return this.sh('sudo() { "$@"; }', fix);
  }

  /** All that a station must leave as it was. Leases count down, so only their kind is kept. */
  settings() {
    const lines = ["ip -4 address", "ip -4 route show table all", "ip rule", "ip -4 neighbour show nud permanent"];
    return this.sh(...lines, "grep -r . /proc/sys/net/ipv4/conf").replace(/\d+sec/g, "some");
  }

  /** Joins two namespaces by a veth pair, and waits for the kernel, which may take a second to see the carrier. */
  cable(name, other, otherName) {
    this.sh(`ip link add name ${name} type veth peer name ${otherName} netns ${other.pid}`, `ip link set ${name} up`);
    const awaitUp = (end) => `timeout 20 sh -c 'until ip link show ${end} | grep -q "state UP"; do sleep 0.05; done'`;
    other.sh(`ip link set ${otherName} up`, awaitUp(otherName));
    this.sh(awaitUp(name));
  }

  bridge(name, ...members) {
    this.sh(
      `ip link add name ${name} type bridge`,
      ...members.map((member) => `ip link set ${member} master ${name}`),
      `ip link set ${name} up`,
    );
  }

  mac(name) {
    return JSON.parse(this.sh(`ip -j link show ${name}`))[0].address;
  }

  addresses(name) {
    return JSON.parse(this.sh(`ip -j -4 address show ${name}`)).flatMap((link) =>
      link.addr_info.map(({ local, prefixlen }) => `${local}/${prefixlen}`),
    );
  }

  start(command, options) {
    return new Program(["nsenter", "-n", "-t", this.pid, ...command], options);
  }

  profinet(...args) {
    return this.start([...PROFINET, ...args]).ended;
  }

  /** Starts `profinet device --json`, and waits until it listens. */
  async device(name, ...args) {
    const device = this.start(deviceCommand(name, ...args));
    await device.event("start");
    return device;
  }

  /** Starts `profinet controller --json`, with a watchdog that a busy machine cannot trip. */
  controller(name, ...args) {
    return this.start([
      ...PROFINET,
      "controller",
      "-i",
      name,
      "--json",
      ...(args.includes("--config") ? [] : ["--watchdog", "100"]),
      ...args,
    ]);
  }

  /** Runs a module's source, which may import "profinet-io". */
  script(source) {
    return this.start([process.execPath, "--input-type=module", "--eval", source]);
  }

  /** Records without promiscuous mode. The result stops the recording and resolves to its path. */
  async record(name) {
    const path = join(tempFolder(), "wire.pcap");
    const dumpcap = this.start(["dumpcap", "-q", "-p", "-P", "-i", name, "-w", path]);
    await eventually(() => existsSync(path) || Promise.reject(new Error(dumpcap.stderr)));
    return async () => {
      // It takes frames from the kernel only every 250 ms.
      await sleep(600);
      await dumpcap.stop();
      return path;
    };
  }
}

/** plc0 with 192.168.7.1/24, cabled to dev0 without an address. */
export async function cabledPair() {
  const [plc, dev] = await Promise.all([Namespace.create(), Namespace.create()]);
  plc.cable("plc0", dev, "dev0");
  plc.sh("ip address add 192.168.7.1/24 dev plc0");
  return { plc, dev };
}

/** A cabled pair whose device echoes, once it is connected. */
export async function connectedPair(...deviceArgs) {
  const { plc, dev } = await cabledPair();
  const device = await dev.device("dev0", "--name", "dev", "--echo", ...deviceArgs);
  const controller = plc.controller("plc0", ...TARGET);
  await Promise.all([controller.event("connect"), device.event("connect")]);
  return { plc, dev, device, controller };
}

export async function echoes(controller, level) {
  controller.send({ slot: 1, values: { Level: level } });
  await controller.event("input", ({ valid, values }) => valid && values.Level === level);
}

export const TARGET = ["--name", "dev", "--ip", "192.168.7.2/24"];
