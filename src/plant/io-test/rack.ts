// A connected device under test: its channels, and what may be done to them.
import { isDeepStrictEqual } from "node:util";
import { formatPosition, keyOf, type Position } from "../../base/model/address.js";
import { type Value, writeItem } from "../../base/model/data-items.js";
import type { Parameter } from "../../base/model/parameters.js";
import type { InvalidReason } from "../../base/model/process-data.js";
import { every } from "../../base/platform/clock.js";
import { ProfinetError } from "../../base/support/errors.js";
import { quoted } from "../../base/support/text.js";
import type { Remote } from "../../roles/controller/remote-device.js";
import type { Submodule } from "../../roles/controller/submodule.js";
import { Arming } from "./arming.js";
import { type Channel, Checklist } from "./checklist.js";
import { changeParameter, parametersOf, parameterStates, settingInWords } from "./parameters.js";
import type { BlockState, ModuleState, ParameterState } from "./state.js";

/** No event says that a device has begun to accept an output. */
const LOOK_MS = 100;
/** A new range or an inversion changes a value, though nothing has happened at the terminal. */
const SETTLE_MS = 1000;

const PROBLEMS: Record<InvalidReason, string> = {
  disconnected: "no connection",
  starting: "starting",
  stopped: "the device is in STOP",
  bad: "the device marks it bad",
  "module-difference": "out of use",
};

interface Block {
  submodule: Submodule;
  direction: BlockState["direction"];
  list: Checklist;
}

export class Rack {
  readonly arming: Arming;
  readonly #blocks: Block[];
  /** The names of the parameters that have been set, by submodule. */
  readonly #edited: Map<number, Set<string>>;
  readonly #settlingUntil = new Map<Submodule, number>();

  /** It goes on with the checklists of `earlier`. */
  constructor(
    readonly remote: Remote,
    private readonly note: (text: string) => void,
    earlier?: Rack,
  ) {
    const known = earlier ? earlier.#blocks : [];
    for (const { submodule, direction } of known) {
      const now = remote.submodules.find((one) => keyOf(one) === keyOf(submodule));
      if (!isDeepStrictEqual(now?.type[direction], submodule.type[direction]))
        throw new ProfinetError("conflict", `slot ${formatPosition(submodule)} has other data now. Start a new test`);
    }
    this.arming = new Arming(remote, note);
    this.arming.mayBeOn = earlier?.arming.mayBeOn ?? false;
    this.#edited = earlier ? earlier.#edited : new Map<number, Set<string>>();
    this.#blocks = remote.submodules.flatMap((submodule) =>
      (["input", "output"] as const)
        .filter((direction) => submodule[direction].length > 0)
        .map((direction) => ({
          submodule,
          direction,
          list:
            known.find((one) => keyOf(one.submodule) === keyOf(submodule) && one.direction === direction)?.list ??
            new Checklist(`${submodule.slot}/${submodule.subslot}/${direction}`, submodule[direction]),
        })),
    );
    const { clock, lifetime } = remote.context;
    const lookAtAll = (): void => this.#blocks.forEach((block) => this.#look(block));
    lookAtAll();
    lifetime.defer(every(clock, LOOK_MS, "IO test", lookAtAll));
    remote.on("connect", lookAtAll);
    remote.on("input", ({ submodule }) =>
      this.#blocks.forEach((block) => block.submodule === submodule && this.#look(block)),
    );
  }

  write(lease: string, id: string, value: unknown): void {
    const [block, { item }] = this.#find(id);
    if (block.direction === "input") throw new ProfinetError("invalid-argument", `${quoted(item.name)} is an input`);
    this.arming.hold(lease);
    // The value would be waiting for the module when it comes back.
    if (this.#outOfUse(block.submodule))
      throw new ProfinetError("conflict", `slot ${formatPosition(block.submodule)} is out of use`);
    const { output } = block.submodule;
    const bytes = output.read();
    writeItem(item, bytes, value);
    this.#look(block);
    output.write(bytes);
    this.#look(block);
  }

  mark(id: string, { comment, untick, split }: { comment?: string; untick?: boolean; split?: boolean }): void {
    const [block, channel] = this.#find(id);
    if (split !== undefined) block.list.split(channel, split);
    if (comment !== undefined) channel.comment = comment;
    if (untick) channel.untick();
    this.#look(block);
  }

  async setParameter(lease: string | undefined, place: Position, name: string, value: string | number): Promise<void> {
    const submodule = this.remote.slot(place.slot, place.subslot);
    // A substitute value switches an output in STOP, and may be a parameter of any module.
    if (this.#blocks.some(({ direction }) => direction === "output")) this.arming.hold(lease);
    this.#settlingUntil.set(submodule, Infinity);
    try {
      const parameter = await changeParameter(submodule, name, value);
      this.#edited.set(keyOf(submodule), new Set(this.#edited.get(keyOf(submodule))).add(parameter.name));
      this.note(
        `slot ${formatPosition(submodule)}: ${settingInWords(parameter, submodule.parameters()[parameter.name]!)}`,
      );
    } finally {
      this.#settlingUntil.set(submodule, this.remote.context.clock.now() + SETTLE_MS);
    }
  }

  /** The parameters that have been set in this test, with their values. */
  edited(submodule: Submodule): [Parameter, Value][] {
    const [names, values] = [this.#edited.get(keyOf(submodule)), submodule.parameters()];
    return parametersOf(submodule).flatMap((one) => (names?.has(one.name) ? [[one, values[one.name]!]] : []));
  }

  parameters({ slot, subslot }: Position): ParameterState[] {
    const submodule = this.remote.slot(slot, subslot);
    return parameterStates(
      submodule,
      this.edited(submodule).map(([parameter]) => parameter),
    );
  }

  state(): ModuleState[] {
    return this.remote.submodules
      .map((submodule) => {
        const { slot, subslot, name, moduleName, planned } = submodule;
        return {
          slot,
          subslot,
          name: name === moduleName ? name : `${moduleName}: ${name}`,
          orderNumber: planned.type.orderNumber || planned.module.orderNumber,
          hasParameters: parametersOf(submodule).length > 0,
          blocks: this.#blocks.filter((block) => block.submodule === submodule).map((block) => this.#stateOf(block)),
        };
      })
      .filter(({ blocks, hasParameters }) => blocks.length > 0 || hasParameters);
  }

  #stateOf(block: Block): BlockState {
    const { submodule, direction, list } = block;
    const problem = this.#problemOf(block);
    // What we send is known, and must be seen to be switched off, even where the device does not accept it.
    const known = problem === undefined || (direction === "output" && this.arming.armed);
    return { direction, problem, channels: list.state(known ? submodule[direction].bytes : undefined) };
  }

  #problemOf({ submodule, direction }: Block): string | undefined {
    if (!this.remote.connected) return PROBLEMS.disconnected;
    if (direction === "input") return submodule.input.reason && PROBLEMS[submodule.input.reason];
    if (this.#outOfUse(submodule)) return PROBLEMS["module-difference"];
    if (!this.arming.armed) return "not armed";
    return submodule.output.accepted ? undefined : "the device does not accept it";
  }

  #outOfUse({ input }: Submodule): boolean {
    return input.reason === "module-difference";
  }

  #look(block: Block): void {
    const { submodule, direction, list } = block;
    const settling =
      direction === "input" && this.remote.context.clock.now() < (this.#settlingUntil.get(submodule) ?? 0);
    list.observe(settling || this.#problemOf(block) ? undefined : submodule[direction].bytes);
  }

  #find(id: string): [Block, Channel] {
    for (const block of this.#blocks) {
      const channel = block.list.channels.find((one) => one.id === id);
      if (channel) return [block, channel];
    }
    throw new ProfinetError("not-found", `there is no channel ${quoted(id)}`);
  }
}
