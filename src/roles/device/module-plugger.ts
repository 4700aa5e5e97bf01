// Decides what is plugged: fixed slots, whichever GSDML modules a controller expects, or anything at all.
import { formatSubslot, INTERFACE_SUBSLOT, isSystemSubslot, portNumberOf } from "../../base/model/address.js";
import {
  type AccessPoint,
  type Catalogue,
  findAccessPoint,
  type ModuleType,
  type SubmoduleType,
} from "../../base/model/catalogue.js";
import { configure, configureSlot, type ModuleChoice } from "../../base/model/configuration.js";
import { plainBytes } from "../../base/model/data-items.js";
import { inRanges, membersOf } from "../../base/model/ranges.js";
import { recognise } from "../../base/model/recognition.js";
import { invalidArgument } from "../../base/support/errors.js";
import { hex } from "../../base/support/text.js";
import type { ExpectedSubmodule } from "../../protocols/cyclic/layout.js";
import { fits } from "../../protocols/cyclic/layout.js";
import type { DeviceSettings } from "./options.js";
import type { Fitting, Rack } from "./rack.js";
import type { Submodule } from "./submodule.js";

const named = (ident: number, name: string): ModuleType => ({
  id: "",
  ident,
  name,
  orderNumber: "",
  info: "",
  submodules: [],
});

function adoptedType({
  api,
  subslot,
  ident,
  inputLength,
  outputLength,
}: Omit<ExpectedSubmodule, "slot" | "moduleIdent">): SubmoduleType {
  const port = portNumberOf(subslot);
  const name = port ? `Port ${port}` : isSystemSubslot(subslot) ? "Interface" : `Submodule ${hex(ident, 8)}`;
  return {
    ...named(ident, name),
    api,
    input: plainBytes(inputLength ?? 0),
    output: plainBytes(outputLength ?? 0),
    records: [],
    profisafe: false,
  };
}

const withoutData = (subslot: number): Fitting["submodules"][number] => ({
  subslot,
  type: adoptedType({ api: 0, subslot, ident: subslot, inputLength: 0, outputLength: 0 }),
});

/** The module that is expected, with its fixed submodules and those of the expected ones that it can take. */
function bestOf<Type extends ModuleType>(
  types: readonly Type[],
  expected: readonly ExpectedSubmodule[],
): (Fitting & { type: Type }) | undefined {
  const found = recognise(types, expected, fits);
  if (!found) return undefined;
  const fixed = found.type.submodules.flatMap((one) =>
    membersOf(one.fixed).map((subslot) => [subslot, one.type] as const),
  );
  const submodules = [...new Map([...fixed, ...found.submodules])].map(([subslot, type]) => ({
    subslot,
    type,
    lookAlikes: found.lookAlikes.get(subslot),
  }));
  return { slot: expected[0]!.slot, type: found.type, submodules };
}

const adoptedModule = (ident: number): ModuleType => named(ident, `Module ${hex(ident, 8)}`);

function learntFitting({ slot, ident, submodules }: NonNullable<DeviceSettings["learnt"]>[number]): Fitting {
  return {
    slot,
    type: adoptedModule(ident),
    submodules: submodules.map((one) => ({
      subslot: one.subslot,
      type: adoptedType({ ...one, inputLength: one.inputBytes, outputLength: one.outputBytes }),
      records: new Map(Object.entries(one.records).map(([index, data]) => [Number(index), data])),
    })),
  };
}

export class ModulePlugger {
  /** Undefined without a GSDML. */
  accessPoint: AccessPoint | undefined;
  readonly #accessPoints: readonly AccessPoint[];
  /** Slots that the application has plugged or pulled. No controller changes them. */
  readonly #pinned = new Set<number>();
  readonly #pulled = new Map<number, Submodule[]>();

  constructor(
    private readonly rack: Rack,
    catalogue: Catalogue | undefined,
    private readonly settings: DeviceSettings,
    private readonly portCount: number,
  ) {
    if (!catalogue) {
      this.#accessPoints = [];
      if (settings.learnt) for (const module of settings.learnt) this.#fit(learntFitting(module));
      else
        this.#fit({
          slot: 0,
          type: named(1, "Access point"),
          submodules: [1, INTERFACE_SUBSLOT, INTERFACE_SUBSLOT + 1].map(withoutData),
        });
      return;
    }
    this.accessPoint = findAccessPoint(catalogue, settings.dap);
    this.#accessPoints = settings.dap === undefined ? catalogue.accessPoints : [this.accessPoint];
    for (const module of configure(this.accessPoint, settings.slots)) this.#fit(module);
    for (const slot of Object.keys(settings.slots ?? {})) this.#pinned.add(Number(slot));
  }

  /** The access point that a Connect asks for, as far as the device can become it now. */
  accessPointFor(expected: readonly ExpectedSubmodule[]): AccessPoint | undefined {
    const present = this.accessPoint;
    if (!present || this.#pinned.has(present.slot) || this.rack.inSlot(present.slot).some(({ owner }) => owner))
      return present;
    const others = this.#accessPoints.filter((other) => other !== present && other.slot === present.slot);
    return (
      bestOf(
        [present, ...others],
        expected.filter(({ slot }) => slot === present.slot),
      )?.type ?? present
    );
  }

  /** Plugs what a controller expects, wherever the mode allows it and no other controller is in the way. */
  adapt(expected: readonly ExpectedSubmodule[], alone: boolean): void {
    if (this.settings.learnt) return;
    const accessPoint = (this.accessPoint = this.accessPointFor(expected));

    const slots = new Set(expected.map(({ slot }) => slot));
    for (const slot of slots) this.refit(slot, expected);
    const permanent = (slot: number): boolean =>
      accessPoint
        ? slot === accessPoint.slot || accessPoint.modules.some(({ fixed }) => inRanges(fixed, slot))
        : slot === 0;
    for (const submodule of this.rack.all) {
      const { slot, owner } = submodule;
      // Left-overs of earlier controllers go, so that the device shows what is in use and cannot fill up.
      if ((alone || !accessPoint) && !owner && this.#adapts(slot) && !slots.has(slot) && !permanent(slot))
        this.rack.pull(submodule);
    }
  }

  /** The same for one slot, such as one that another controller has left. */
  refit(slot: number, expected: readonly ExpectedSubmodule[]): void {
    const wanted = expected.filter((one) => one.slot === slot);
    if (wanted.length === 0 || this.settings.learnt || !this.#adapts(slot)) return;
    const fitting = this.#fittingFor(wanted);
    const [owned] = this.rack.inSlot(slot).filter(({ owner }) => owner);
    if (!fitting || (owned && owned.moduleIdent !== fitting.type.ident)) return;
    this.#fit(owned ? { ...fitting, type: owned.module } : fitting, ({ owner }) => owner !== undefined);
  }

  plug(slot: number, choice: ModuleChoice | undefined): void {
    if (choice) {
      if (!this.accessPoint) throw invalidArgument("in adopt mode there is no GSDML to choose a module from");
      this.#fit(configureSlot(this.accessPoint, slot, choice, this.rack.inSlot(slot)[0]?.module));
    } else {
      const submodules = [...(this.#pulled.get(slot) ?? [])];
      if (submodules.length === 0)
        throw invalidArgument(`nothing was pulled from slot ${slot}: say which module to plug`);
      this.rack.fit(
        { slot, type: submodules[0]!.module, submodules: submodules.map(({ subslot, type }) => ({ subslot, type })) },
        () => true,
      );
    }
    this.#pulled.delete(slot);
    this.#pinned.add(slot);
  }

  suggest(slot: number, choice: ModuleChoice): void {
    if (this.accessPoint && this.#adapts(slot)) this.#fit(configureSlot(this.accessPoint, slot, choice));
  }

  pull(slot: number, subslot: number | undefined): void {
    const submodules = this.rack.inSlot(slot).filter((one) => subslot === undefined || one.subslot === subslot);
    if (submodules.length === 0)
      throw invalidArgument(`slot ${slot}${subslot === undefined ? "" : `/${formatSubslot(subslot)}`} is empty`);
    if (slot === this.accessPoint?.slot && subslot === undefined)
      throw invalidArgument("the access point cannot be pulled");
    this.#pulled.set(slot, [...(this.#pulled.get(slot) ?? []), ...submodules]);
    this.#pinned.add(slot);
    for (const submodule of submodules) this.rack.pull(submodule);
  }

  #adapts(slot: number): boolean {
    return !this.#pinned.has(slot) && (!this.settings.slots || slot === this.accessPoint?.slot);
  }

  #fittingFor(expected: readonly ExpectedSubmodule[]): Fitting | undefined {
    const { slot, moduleIdent } = expected[0]!;
    const { accessPoint } = this;
    if (!accessPoint) {
      const submodules = expected.map((one) => ({ subslot: one.subslot, type: adoptedType(one) }));
      return { slot, type: adoptedModule(moduleIdent), submodules };
    }
    if (slot === accessPoint.slot) return bestOf([accessPoint], expected);
    return bestOf(
      accessPoint.modules.filter(({ allowed }) => inRanges(allowed, slot)).map(({ type }) => type),
      expected,
    );
  }

  /** Every physical port gets a submodule beside the interface, so that tools can read its neighbour. */
  #fit(fitting: Fitting, keep?: (submodule: Submodule) => boolean): void {
    const has = (subslot: number): boolean => fitting.submodules.some((one) => one.subslot === subslot);
    const subslots = Array.from({ length: this.portCount }, (_, index) => INTERFACE_SUBSLOT + 1 + index);
    const ports = (has(INTERFACE_SUBSLOT) && has(INTERFACE_SUBSLOT + 1) ? subslots : []).filter(
      (subslot) => !has(subslot),
    );
    const added = ports.map((subslot) => {
      const type = fitting.type.submodules.find(({ allowed }) => inRanges(allowed, subslot))?.type;
      return type ? { subslot, type } : withoutData(subslot);
    });
    this.rack.fit({ ...fitting, submodules: [...fitting.submodules, ...added] }, keep);
  }
}
