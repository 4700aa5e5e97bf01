// The interface "simulated": a switch in memory, on real time, that all of a Node-RED's nodes share.
import { createHash } from "node:crypto";
import { systemClock } from "../../../base/platform/clock.js";
import { createContext } from "../../../base/platform/context.js";
import type { Host } from "../../../base/platform/host.js";
import { MemoryWire } from "../../../base/platform/memory/wire.js";
import { memoryStore } from "../../../base/platform/store.js";
import { hexToMac } from "../../../base/support/address.js";
import { SerialQueue } from "../../../base/support/async.js";
import { checked } from "../../../base/support/validation.js";
import { echoOutputs } from "../../../plant/running-device.js";
import { sameName } from "../../../protocols/dcp/names.js";
import type { Plan } from "../../../roles/controller/plan.js";
import { SoftDevice } from "../../../roles/device/device.js";
import { deviceSettings } from "../../../roles/device/options.js";

export const SIMULATED = "simulated";

export class Simulation {
  readonly #wire = new MemoryWire(systemClock);
  /** The devices that controllers expect, each with its stand-in if it needs one. */
  readonly #expected = new Map<Plan, SoftDevice | undefined>();
  readonly #softDevices = new Set<{ name: string }>();
  readonly #changes = new SerialQueue("changes to the simulation", Infinity);

  /** An owner gets the same MAC address after each deploy. */
  attach(owner: string): Host {
    const digest = createHash("sha256").update(owner).digest("hex");
    return this.#wire.attach({ mac: hexToMac(`02${digest.slice(0, 8)}00`) });
  }

  /** Plays the plan's device, unless a soft device has its name. The result ends that. */
  async expect(plan: Plan): Promise<() => Promise<void>> {
    const forget = (): Promise<void> =>
      this.#change(async () => {
        await this.#expected.get(plan)?.close();
        this.#expected.delete(plan);
      });
    await this.#change(() => this.#expected.set(plan, undefined)).catch(async (error: unknown) => {
      await forget();
      throw error;
    });
    return forget;
  }

  /** Keeps stand-ins off a soft device's name. The result ends that. */
  async reserve(name: string): Promise<() => Promise<void>> {
    const entry = { name };
    await this.#change(() => this.#softDevices.add(entry));
    return () => this.#change(() => this.#softDevices.delete(entry));
  }

  #change(change: () => unknown): Promise<void> {
    return this.#changes.run(async () => {
      await change();
      const named = [...this.#softDevices].map(({ name }) => name);
      for (const [plan, standIn] of this.#expected) {
        const needed = !named.some((name) => sameName(name, plan.settings.name));
        named.push(plan.settings.name);
        if (!needed) await standIn?.close();
        this.#expected.set(plan, needed ? (standIn ?? (await this.#standIn(plan))) : undefined);
      }
    });
  }

  async #standIn({ settings: { name }, accessPoint, catalogue }: Plan): Promise<SoftDevice> {
    // An old station's name may be one that a soft device would refuse.
    const settings = { ...checked(deviceSettings, { dap: accessPoint.id, snmp: false }), name };
    const context = createContext(this.attach(`stand-in ${name}`));
    const device = await SoftDevice.start(context, memoryStore(), settings, catalogue);
    echoOutputs(device);
    return device;
  }
}
