import { Provided, Received } from "../../base/model/process-data.js";
import { PlacedSubmodule } from "../../base/model/submodule.js";
import type { Participant } from "../../protocols/cyclic/exchange.js";
import type { RemoteSubmodule } from "./api.js";
import type { PlannedSubmodule } from "./plan.js";

export class Submodule extends PlacedSubmodule implements RemoteSubmodule, Participant {
  readonly input: Received;
  readonly output: Provided;
  readonly #planned: PlannedSubmodule;
  readonly #inputChanged: (submodule: Submodule) => void;

  constructor(planned: PlannedSubmodule, inputChanged: (submodule: Submodule) => void) {
    super(planned.slot, planned.subslot, planned.module, planned.type);
    this.input = new Received(planned.type.input);
    this.output = new Provided(planned.type.output);
    this.#planned = planned;
    this.#inputChanged = inputChanged;
  }

  get planned(): PlannedSubmodule {
    return this.#planned;
  }

  get provided(): Provided {
    return this.output;
  }

  get received(): Received {
    return this.input;
  }

  receivedChanged(): void {
    if (this.input.length > 0) this.#inputChanged(this);
  }
}
