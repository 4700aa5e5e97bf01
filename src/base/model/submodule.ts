import { invalidArgument } from "../support/errors.js";
import { listed } from "../support/text.js";
import { formatPosition, type Position } from "./address.js";
import type { ModuleType, SubmoduleType } from "./catalogue.js";
import type { InvalidReason, ReceivedData } from "./process-data.js";

export interface SubmoduleInfo {
  readonly api: number;
  readonly slot: number;
  readonly subslot: number;
  readonly name: string;
  readonly moduleName: string;
  readonly moduleIdent: number;
  readonly submoduleIdent: number;
}

/** Received data has changed, or has become valid or invalid. */
export interface DataEvent<Submodule> {
  submodule: Submodule;
  /** The valid data, or else the safe value. */
  data: Buffer;
  valid: boolean;
  reason: InvalidReason | undefined;
}

export function dataEvent<Submodule>(submodule: Submodule, received: ReceivedData): DataEvent<Submodule> {
  return { submodule, data: received.read(), valid: received.valid, reason: received.reason };
}

/** A submodule in its place, in either role. */
export abstract class PlacedSubmodule implements SubmoduleInfo {
  readonly api: number;
  readonly name: string;
  readonly moduleName: string;
  readonly moduleIdent: number;
  readonly submoduleIdent: number;
  readonly #type: SubmoduleType;

  constructor(
    readonly slot: number,
    readonly subslot: number,
    module: ModuleType,
    type: SubmoduleType,
  ) {
    this.api = type.api;
    this.name = type.name;
    this.moduleName = module.name;
    this.moduleIdent = module.ident;
    this.submoduleIdent = type.ident;
    this.#type = type;
  }

  get type(): SubmoduleType {
    return this.#type;
  }
}

interface WithData extends Position {
  input: { length: number };
  output: { length: number };
  type?: Pick<SubmoduleType, "unchosen">;
}

/** Without a subslot: the slot's first submodule that has data, a chosen one before a default; or else its first. */
export function findSubmodule<Submodule extends WithData>(
  all: readonly Submodule[],
  slot: number,
  subslot?: number,
): Submodule {
  const here = all.filter(
    (candidate) => candidate.slot === slot && (subslot === undefined || candidate.subslot === subslot),
  );
  const withData = here.filter(({ input, output }) => input.length + output.length > 0);
  const found = withData.find(({ type }) => !type?.unchosen) ?? withData[0] ?? here[0];
  if (found) return found;
  const wanted = subslot === undefined ? String(slot) : formatPosition({ slot, subslot });
  throw invalidArgument(`slot ${wanted} is empty. These are in use: ${listed(all.map(formatPosition))}`);
}

/** Whether it has a place in the input frame. A submodule without any data still sends its status there. */
export function providesInput({ input, output }: Record<"input" | "output", { length: number }>): boolean {
  return input.length > 0 || output.length === 0;
}
