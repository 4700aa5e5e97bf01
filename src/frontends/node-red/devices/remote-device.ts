// The configuration node profinet-io-remote-device: a device on the network, which a controller node runs.
import { z } from "zod";
import { formatIpSettings } from "../../../base/support/address.js";
import { invalidArgument, ProfinetError } from "../../../base/support/errors.js";
import { checked, scalarText } from "../../../base/support/validation.js";
import { MAX_HOLD_MS } from "../../../base/wire/cyclic.js";
import { cycleOf } from "../../../protocols/cyclic/exchange.js";
import { localAddressIn } from "../../../roles/controller/local-address.js";
import { remoteSettings } from "../../../roles/controller/options.js";
import { type Plan, planConnection } from "../../../roles/controller/plan.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import { catalogueUnless } from "../gsdml-files.js";
import type { Config, Red, RedNode, Status } from "../runtime.js";
import { fieldsOf, gsdmlPath, passedOn } from "../settings.js";
import { doubtful, down, failed } from "../status.js";
import type { SharedController } from "./shared-controller.js";
import { SharedDevice, type Undo } from "./shared-device.js";
import type { Simulation } from "./simulation.js";

const shape = {
  stationName: scalarText,
  ip: passedOn,
  gsdml: z.string().optional(),
  dap: passedOn,
  slots: passedOn,
  cycle: passedOn,
  watchdog: passedOn,
};

/** A simulation's frames wait for the event loop, which other nodes may block. */
const patient = (plan: Plan): Plan => ({ ...plan, watchdog: Math.floor(MAX_HOLD_MS / cycleOf(plan)) });

export class RemoteDeviceNode extends SharedDevice<Remote> {
  readonly topic: string;
  #lastOutage = doubtful("connecting");

  constructor(
    private readonly red: Red,
    node: RedNode,
    private readonly config: Config,
    private readonly controller: SharedController | undefined,
    private readonly simulation: Simulation,
  ) {
    super(node);
    this.topic = String(config.stationName);
  }

  get simulated(): boolean {
    return this.controller?.simulated ?? false;
  }

  protected outageOf({ connected }: Remote): Status | undefined {
    return connected ? undefined : this.#lastOutage;
  }

  protected async open(undo: Undo, signal: AbortSignal): Promise<Remote> {
    const { controller: shared, simulated } = this;
    if (!shared) throw invalidArgument("it has no controller, or that is disabled");
    const { stationName: name, gsdml, ...rest } = fieldsOf(this.config, shape);
    const settings = checked(remoteSettings, { ...rest, name, gsdml: gsdmlPath(this.red, gsdml) });
    const catalogue = await catalogueUnless(signal, settings.gsdml);
    // The dialog lists the modules of the first access point, whatever the cycle.
    const plan = planConnection(catalogue, { ...settings, dap: settings.dap ?? catalogue.accessPoints[0]!.id });
    if (simulated) undo.push(await this.simulation.expect(plan));
    const controller = await shared.acquire();
    undo.push(() => shared.release());
    signal.throwIfAborted();
    const { context } = controller;
    if (!(simulated && context.host.addresses().length === 0) && !localAddressIn(context, plan.settings.ip)) {
      const lack = `${context.port.link.name} has no address in the subnet of ${formatIpSettings(plan.settings.ip)}`;
      throw new ProfinetError("interface", `${lack}. Give the controller a free one, in its field "IP address"`);
    }
    const device = await controller.addPlanned(simulated ? patient(plan) : plan);
    undo.push(() => device.close());
    this.#follow(device);
    return device;
  }

  #follow(device: Remote): void {
    const changed = (outage = this.#lastOutage): void => {
      this.#lastOutage = outage;
      this.changed.publish();
    };
    this.#lastOutage = doubtful("connecting");
    device.diagnosisRead.subscribe(changed);
    device
      .on("input", (event) => this.received.publish(event))
      .on("alarm", (alarm) => this.alarms.publish(alarm))
      .on("connect", () => changed(down("disconnected")))
      .on("disconnect", () => changed())
      .on("failure", (error) => changed(failed(error)));
  }
}
