// From ident numbers, as the wire has them, to a catalogue's modules.
import type { ModuleType, SubmoduleType } from "./catalogue.js";
import { inRanges } from "./ranges.js";

export interface Sighting {
  subslot: number;
  moduleIdent: number;
}

export interface Recognised<Type extends ModuleType> {
  type: Type;
  /** By subslot: those of the sighted submodules that the module can have. */
  submodules: Map<number, SubmoduleType>;
  /** By subslot: the submodules of other modules that fit as well, and differ at most in their parameters. */
  lookAlikes: Map<number, SubmoduleType[]>;
}

/** Several modules may share an ident number; the first one whose submodules fit best is meant. */
export function recognise<Type extends ModuleType, Seen extends Sighting>(
  types: readonly Type[],
  seen: readonly Seen[],
  fits: (type: SubmoduleType, one: Seen) => boolean,
): Recognised<Type> | undefined {
  const candidates = types.filter(({ ident }) => ident === seen[0]?.moduleIdent);
  const results = candidates.map((type) => {
    const pairs = seen.flatMap((one) => {
      const found = type.submodules.find(
        (placement) => inRanges(placement.allowed, one.subslot) && fits(placement.type, one),
      );
      return found ? [[one.subslot, found.type] as const] : [];
    });
    return { type, submodules: new Map(pairs) };
  });
  const [best, ...others] = results.sort((a, b) => b.submodules.size - a.submodules.size);
  if (!best) return undefined;
  const rivals = others.filter(({ submodules }) => submodules.size === best.submodules.size);
  return {
    ...best,
    lookAlikes: new Map(
      seen.map(({ subslot }) => [subslot, rivals.flatMap(({ submodules }) => submodules.get(subslot) ?? [])]),
    ),
  };
}
