import { readFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { createContext } from "../../src/base/platform/context.js";
import { VirtualClock } from "../../src/base/platform/memory/virtual-clock.js";
import { MemoryWire } from "../../src/base/platform/memory/wire.js";
import { memoryStore } from "../../src/base/platform/store.js";
import { checked } from "../../src/base/support/validation.js";
import { decodeFrame, encodeFrame } from "../../src/base/wire/frame.js";
import { decodeRpc } from "../../src/base/wire/rpc.js";
import { unlessMalformed } from "../../src/base/wire/schema.js";
import { bundledGsdml, catalogueIn, parseGsdml } from "../../src/formats/gsdml/load.js";
import { Commissioner } from "../../src/protocols/dcp/client.js";
import { Planner, SoftController } from "../../src/roles/controller/controller.js";
import { Inspector } from "../../src/roles/controller/inspector.js";
import { controllerSettings } from "../../src/roles/controller/options.js";
import { deviceSettings } from "../../src/roles/device/options.js";
import { startDeviceOn } from "../../src/roles/device/start.js";

export const DEVICE = { name: "dev", ip: "10.0.0.2/24" };
export const STRANGER = "02:aa:00:00:00:01";

const catalogues = new Map();

/** Synchronous, since virtual time would run on while a file was being read. */
export function catalogueAt(path = bundledGsdml(), language = undefined) {
  const key = `${path}/${language}`;
  if (!catalogues.has(key)) catalogues.set(key, catalogueIn(parseGsdml(readFileSync(path), path), language));
  return catalogues.get(key);
}

export function parsed(data) {
  const frame = unlessMalformed(() => decodeFrame(data)) ?? { protocol: "malformed" };
  return frame.protocol === "udp" ? { ...frame, rpc: unlessMalformed(() => decodeRpc(frame.udp.data)) } : frame;
}

/** Stations on an in-memory wire, on virtual time. */
export class World {
  clock = new VirtualClock();
  wire = new MemoryWire(this.clock);
  frames = [];
  logs = [];
  logger = Object.fromEntries(
    ["debug", "info", "warn", "error"].map((level) => [
      level,
      (details, message) => this.logs.push({ level, message, ...details }),
    ]),
  );
  #hosts = [];
  #stations = [];

  constructor({ record = true } = {}) {
    if (record) this.wire.traffic.subscribe((data, timeMs) => this.frames.push({ data, timeMs }));
  }

  run = (promise, limit) => this.clock.run(promise, limit);
  advance = (ms, done) => this.clock.advance(ms, done);

  async until(done, limit = 30_000) {
    expect(await this.advance(limit, done), `waiting for ${done}`).toBe(true);
  }

  host(options) {
    return this.#hosts[this.#hosts.push(this.wire.attach(options)) - 1];
  }

  /** A bare station, for the machines of one protocol. */
  context({ host, ...options } = {}) {
    const context = createContext(host ?? this.host(options), this.logger);
    this.#stations.push({ close: () => context.lifetime.end() });
    return context;
  }

  async device({ mac, store = memoryStore(), catalogue, host = this.host({ mac }), ...options } = {}) {
    const surroundings = {
      logger: this.logger,
      store: () => store,
      catalogue: catalogue ?? catalogueAt(options.gsdml),
    };
    const device = await startDeviceOn(() => host, checked(deviceSettings, { snmp: false, ...options }), surroundings);
    this.#stations.push(device);
    return Object.assign(device, { host });
  }

  controller({ mac, ip = "10.0.0.1/24", host = this.host({ mac }), ...options } = {}) {
    const controller = new SoftController(
      createContext(host, this.logger),
      checked(controllerSettings, { ip, ...options }),
      new Planner(async (...args) => catalogueAt(...args)),
    );
    this.#stations.push(controller);
    return Object.assign(controller, { host });
  }

  /** A connected pair. */
  async pair(deviceOptions = {}, remoteOptions = {}) {
    const device = await this.device({ ...DEVICE, ...deviceOptions });
    const controller = this.controller();
    const remote = await this.run(controller.connect({ ...DEVICE, ...remoteOptions }));
    await this.advance(3 * remote.cycleMs);
    return { device, controller, remote };
  }

  dcp() {
    return new Commissioner(this.context());
  }

  async inspector(target = DEVICE.name, ip = "10.0.0.200/24") {
    const context = this.context({ ip });
    return this.run(Inspector.open(context, await this.run(new Commissioner(context).get(target))));
  }

  send(frame) {
    this.wire.send(encodeFrame({ source: STRANGER, ...frame }));
  }

  /** The decoded frames of one protocol, from one station or from all. */
  seen(protocol, source) {
    return this.frames
      .map(({ data, timeMs }) => ({ ...parsed(data), timeMs }))
      .filter(
        (frame) =>
          (protocol === "rpc" ? frame.rpc : frame.protocol === protocol) && (!source || frame.source === source),
      );
  }

  /** Loses the frames that `test` picks, at most `count` of them. */
  drop(test, count = Infinity) {
    this.wire.disturb = (frame) => (count > 0 && test(parsed(frame)) ? (count--, []) : [{ frame }]);
  }

  /** Closes everything, and checks that nothing is left and that the stack never failed. */
  async close() {
    this.drop(() => false);
    for (const station of this.#stations.splice(0).reverse()) await this.run(Promise.resolve(station.close()));
    await this.advance(1);
    expect(this.clock.pending.filter((name) => name !== "frame in flight")).toEqual([]);
    expect(this.#hosts.flatMap((host) => host.openSockets)).toEqual([]);
    expect(this.logs.filter(({ level }) => level === "error")).toEqual([]);
  }
}

export function newWorld(options) {
  const world = new World(options);
  onTestFinished(() => world.close());
  return world;
}

/** Collects an emitter's events of one name. */
export function heard(emitter, name) {
  const events = [];
  emitter.on(name, (event) => events.push(event));
  return events;
}
