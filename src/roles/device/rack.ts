// What is plugged into the device's slots.
import { keyOf, type Position } from "../../base/model/address.js";
import type { ModuleType, SubmoduleType } from "../../base/model/catalogue.js";
import { Topic } from "../../base/support/events.js";
import { Recent } from "../../base/support/recent.js";
import { Submodule } from "./submodule.js";

/** What belongs into one slot. */
export interface Fitting {
  slot: number;
  type: ModuleType;
  submodules: {
    subslot: number;
    type: SubmoduleType;
    records?: ReadonlyMap<number, Buffer>;
    lookAlikes?: readonly SubmoduleType[];
  }[];
}

const MAX_RETIRED = 1024;

/** By content, since adopted types are made anew for each connection. */
const signatureOf = (position: Position, module: ModuleType, type: SubmoduleType): string =>
  [keyOf(position), module.id, module.ident, type.id, type.ident, type.api, type.input.length, type.output.length].join(
    "/",
  );

export class Rack {
  readonly plugged = new Topic<[Submodule]>();
  readonly pulled = new Topic<[Submodule]>();
  readonly #present = new Map<number, Submodule>();
  /** A submodule that comes back is the same object, so that the application's references stay good. */
  readonly #retired = new Recent<string, Submodule>(MAX_RETIRED);
  #sorted: Submodule[] | undefined;

  constructor(
    private readonly safeOutputs: "zero" | "hold",
    private readonly outputChanged: (submodule: Submodule) => void,
  ) {}

  /** By slot and subslot. */
  get all(): readonly Submodule[] {
    return (this.#sorted ??= [...this.#present.values()].sort((a, b) => keyOf(a) - keyOf(b)));
  }

  at(position: Position): Submodule | undefined {
    return this.#present.get(keyOf(position));
  }

  inSlot(slot: number): Submodule[] {
    return this.all.filter((submodule) => submodule.slot === slot);
  }

  /** Makes a slot hold what the fitting says. Submodules that are right already stay, and so do those to `keep`. */
  fit({ slot, type: module, submodules }: Fitting, keep: (submodule: Submodule) => boolean = () => false): void {
    const wanted = new Map(submodules.map((one) => [signatureOf({ slot, ...one }, module, one.type), one]));
    for (const present of this.inSlot(slot)) {
      if (!wanted.has(signatureOf(present, present.module, present.type)) && !keep(present)) this.pull(present);
    }
    for (const [signature, { subslot, type, records, lookAlikes = [] }] of wanted) {
      const present = this.at({ slot, subslot });
      if (present && !present.owner) present.lookAlikes = lookAlikes;
      if (present) continue;
      let submodule = this.#retired.get(signature);
      this.#retired.delete(signature);
      if (!submodule) {
        submodule = new Submodule({ slot, subslot }, module, type, records, this.outputChanged);
        submodule.safeOutput = this.safeOutputs;
      }
      submodule.lookAlikes = lookAlikes;
      this.#present.set(keyOf(submodule), submodule);
      this.#sorted = undefined;
      this.plugged.publish(submodule);
    }
  }

  pull(submodule: Submodule): void {
    this.#present.delete(keyOf(submodule));
    this.#sorted = undefined;
    this.#retired.set(signatureOf(submodule, submodule.module, submodule.type), submodule);
    this.pulled.publish(submodule);
  }
}
