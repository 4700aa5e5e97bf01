// The configuration node profinet-io-controller. It runs while one of its devices is in use.
import { createContext } from "../../../base/platform/context.js";
import { openInterface } from "../../../base/platform/open.js";
import { SerialQueue } from "../../../base/support/async.js";
import { checked } from "../../../base/support/validation.js";
import { SoftController } from "../../../roles/controller/controller.js";
import { allowBorrowing } from "../../../roles/controller/local-address.js";
import { controllerSettings } from "../../../roles/controller/options.js";
import { type Config, loggerOf, type RedNode } from "../runtime.js";
import { fieldsOf, interfaceName, ownName, passedOn } from "../settings.js";
import { SIMULATED, type Simulation } from "./simulation.js";

export class SharedController {
  readonly simulated: boolean;
  readonly #turns = new SerialQueue("devices", Infinity);
  #controller: SoftController | undefined;
  #users = 0;

  constructor(
    private readonly node: RedNode,
    private readonly config: Config,
    private readonly simulation: Simulation,
  ) {
    this.simulated = config.interface === SIMULATED;
  }

  /** Each that succeeds needs a `release`. */
  acquire(): Promise<SoftController> {
    return this.#turns.run(async () => {
      this.#controller ??= await this.#start();
      this.#users++;
      return this.#controller;
    });
  }

  release(): Promise<void> {
    return this.#turns.run(async () => {
      if (--this.#users > 0) return;
      await this.#controller?.close();
      this.#controller = undefined;
    });
  }

  async #start(): Promise<SoftController> {
    const fields = fieldsOf(this.config, { interface: interfaceName, stationName: ownName, ip: passedOn });
    const settings = checked(controllerSettings, { name: fields.stationName, ip: fields.ip });
    const host = this.simulated ? this.simulation.attach(this.node.id) : openInterface(fields.interface);
    const context = createContext(host, loggerOf(this.node));
    // This stands for the addresses that a real interface would have.
    if (this.simulated && !settings.ip) allowBorrowing(context);
    return SoftController.start(context, settings);
  }
}
