// Both roles on virtual time, from the built package, so that long runs need no test runner.
import assert from "node:assert/strict";
import { createContext } from "../../dist/base/platform/context.js";
import { VirtualClock } from "../../dist/base/platform/memory/virtual-clock.js";
import { MemoryWire } from "../../dist/base/platform/memory/wire.js";
import { checked } from "../../dist/base/support/validation.js";
import { loadGsdml } from "../../dist/formats/gsdml/load.js";
import { Planner, SoftController } from "../../dist/roles/controller/controller.js";
import { controllerSettings } from "../../dist/roles/controller/options.js";
import { deviceSettings } from "../../dist/roles/device/options.js";
import { startDeviceOn } from "../../dist/roles/device/start.js";

const catalogue = await loadGsdml();
export const [DEVICE_MAC, CONTROLLER_MAC] = ["02:00:00:00:20:00", "02:00:00:00:10:00"];

export class Bench {
  clock = new VirtualClock();
  wire = new MemoryWire(this.clock);
  #hosts = [];
  #errors = [];
  #logger = {
    debug() {},
    info() {},
    warn() {},
    error: ({ err }, message) => this.#errors.push(`${message}: ${err?.stack}`),
  };

  #host(mac) {
    return this.#hosts[this.#hosts.push(this.wire.attach({ mac })) - 1];
  }

  async startDevice(options) {
    const host = this.#host(DEVICE_MAC);
    const device = await startDeviceOn(() => host, checked(deviceSettings, { name: "dev", snmp: false, ...options }), {
      catalogue,
      logger: this.#logger,
    });
    return Object.assign(device, { link: host.link });
  }

  async startController(options) {
    const host = this.#host(CONTROLLER_MAC);
    const controller = new SoftController(
      createContext(host, this.#logger),
      checked(controllerSettings, { ip: "10.0.0.1/24" }),
      new Planner(async () => catalogue),
    );
    return Object.assign(controller, {
      link: host.link,
      remote: await controller.add({ name: "dev", ip: "10.0.0.2/24", ...options }),
    });
  }

  /** Closes the stations, and checks that they leave nothing and never failed. */
  async close(...stations) {
    for (const station of stations) await this.clock.run(station.close());
    await this.clock.advance(1);
    assert.deepEqual(this.#errors, []);
    assert.deepEqual(
      this.clock.pending.filter((name) => name !== "frame in flight"),
      [],
      "timers are left",
    );
    assert.deepEqual(
      this.#hosts.flatMap((host) => host.openSockets),
      [],
      "sockets are left",
    );
  }
}
