// What the compiler knows about a device: its modules' names and types, and which module is in which slot.
// Each of the first four, as it stands, is also the loose form that takes any name.
import type { SlotChoice, SubslotChoice } from "./configuration.js";
import type { Value } from "./data-items.js";

/** One submodule's items, bits and parameters by name. */
export interface DataTypes {
  inputs: Record<string, Value>;
  outputs: Record<string, Value>;
  parameters: Record<string, Value>;
  /** The words that a controller may give for a parameter. */
  labels?: Record<string, string>;
  /** The numbers that it may give, for a parameter that has only its choices. */
  allowed?: Record<string, number>;
}

export interface SlotTypes {
  /** What `slot(n)` gives. */
  main: DataTypes;
  subslots: Record<number, DataTypes>;
}

/** Its `subslots` are the fixed ones, and `submodules` those that can be chosen, by ID. */
export interface ModuleTypes extends SlotTypes {
  submodules: Record<string, DataTypes>;
}

/** Modules by ID, and the IDs of those that are in a slot without being chosen. */
export interface DeviceTypes {
  modules: Record<string, ModuleTypes>;
  fixed: Record<number, string>;
  defaults: Record<number, string>;
}

/** A type of device, from `defineDevice` or `readGsdml`. */
export interface DeviceDescription<Types extends DeviceTypes = DeviceTypes> {
  readonly vendorId: number;
  readonly deviceId: number;
  /** For the compiler alone: it is never there. */
  readonly "~types"?: Types;
}

/** An object's member, or `Otherwise` where it has none. */
export type Member<Of, Key, Otherwise> = Key extends keyof Of ? Exclude<Of[Key], undefined> : Otherwise;

/** The parameters that a controller may set, of any of these submodules. */
export type ParameterChoices<Data extends DataTypes> = {
  [Name in Data extends unknown ? keyof Data["parameters"] : never]?: Data extends unknown
    ? Member<Data["parameters"], Name, never> | Member<Member<Data, "labels", unknown>, Name, never>
    : never;
};

/** What the given parameters must be. A number that is not a literal is checked when the program runs. */
export type AllowedParameters<Data, Given> = {
  [Name in keyof Given]: Data extends DataTypes
    ? Name extends keyof Data["parameters"]
      ? | Exclude<Data["parameters"][Name], number>
        | Member<Member<Data, "labels", unknown>, Name, never>
        | (number extends Data["parameters"][Name]
            ? number extends Given[Name]
              ? number
              : Member<Member<Data, "allowed", unknown>, Name, number>
            : never)
      : never
    : never;
};

/** A module by its ID, or that with submodules and parameters. */
export type TypedModuleChoice<Id, Module extends ModuleTypes> =
  | Id
  // Without `object`, any text would pass for this, since all of its members are optional.
  | (object & {
      module?: Id | undefined;
      // With `object`, unknown parameters alone are inferred too, and so reach `KnownChoices`.
      parameters?: object &
        ParameterChoices<Module["main"] | Extract<Module["subslots"][keyof Module["subslots"]], DataTypes>>;
      submodules?: Record<
        number,
        | {
            [Sub in keyof Module["submodules"]]:
              Sub | { submodule: Sub; parameters?: object & ParameterChoices<Module["submodules"][Sub]> };
          }[keyof Module["submodules"]]
        | { submodule?: undefined; parameters: Record<string, Value> }
        | null
      >;
    });

export type SlotChoices<Types extends DeviceTypes> = string extends keyof Types["modules"]
  ? Record<number, SlotChoice>
  : Record<
      number,
      | Extract<
          { [Id in keyof Types["modules"]]: TypedModuleChoice<Id, Types["modules"][Id]> }[keyof Types["modules"]],
          SlotChoice
        >
      // For the access point. `KnownChoices` holds every other slot to the description.
      | { module?: string | undefined; submodules: Record<number, SubslotChoice | null> }
    >;

/** The ID that a choice names, as text or under `Key`. */
export type ChosenId<Choice, Key> = Choice extends string ? Choice : Member<Choice, Key, never>;

/** The IDs by slot. As soon as any module is chosen, the defaults give way. */
export type ModuleIds<Types extends DeviceTypes, Slots> = Types["fixed"] &
  ([ChosenId<Slots[keyof Slots], "module">] extends [never]
    ? Types["defaults"]
    : {
        [Slot in keyof Slots as [ChosenId<Slots[Slot], "module">] extends [never] ? never : Slot]: ChosenId<
          Slots[Slot],
          "module"
        >;
      });

/** A module with the submodules that are chosen for it. Those can change which is the first with data. */
export type WithSubmodules<Module extends ModuleTypes, Chosen> = [ChosenId<Chosen[keyof Chosen], "submodule">] extends [
  never,
]
  ? Module
  : {
      main: Module["subslots"] extends { 1: infer First extends DataTypes }
        ? [keyof First["inputs"] | keyof First["outputs"]] extends [never]
          ? DataTypes
          : First
        : DataTypes;
      subslots: Module["subslots"] & {
        [Subslot in keyof Chosen as [ChosenId<Chosen[Subslot], "submodule">] extends [never] ? never : Subslot]: Member<
          Module["submodules"],
          ChosenId<Chosen[Subslot], "submodule">,
          DataTypes
        >;
      };
    };

/** What is in each slot. With chosen slots, no other can be asked for by a literal number. */
export type RackOf<Types extends DeviceTypes, Slots> = string extends keyof Types["modules"]
  ? Record<number, SlotTypes>
  : {
      [Slot in keyof ModuleIds<Types, Slots> | keyof Slots | 0]: Slot extends keyof ModuleIds<Types, Slots>
        ? WithSubmodules<
            Extract<Member<Types["modules"], ModuleIds<Types, Slots>[Slot], ModuleTypes>, ModuleTypes>,
            Member<Member<Slots, Slot, unknown>, "submodules", unknown>
          >
        : SlotTypes;
    } & ([keyof Slots] extends [never] ? Record<number, SlotTypes> : unknown);

/** What a slot's or a subslot's choice must be, where `Data` is what its parameters can belong to. */
export type KnownChoice<Choice, IdKey, Id, Data, Module extends ModuleTypes> = Choice extends object
  ? {
      [Key in keyof Choice]: Key extends IdKey
        ? Id | undefined
        : Key extends "parameters"
          ? AllowedParameters<Data, Choice[Key]>
          : [Key, IdKey] extends ["submodules", "module"]
            ? Choice[Key] extends infer Chosen
              ? {
                  [Subslot in keyof Chosen]: KnownChoice<
                    Chosen[Subslot],
                    "submodule",
                    string extends keyof Module["submodules"] ? string | number : keyof Module["submodules"],
                    [ChosenId<Chosen[Subslot], "submodule">] extends [never]
                      ? Member<Module["subslots"], Subslot, DataTypes>
                      : Member<Module["submodules"], ChosenId<Chosen[Subslot], "submodule">, DataTypes>,
                    Module
                  >;
                }
              : never
            : never;
    }
  : Id | null | undefined;

/** An inferred type may have more keys than its constraint, so the compiler would let a misspelt one pass. */
export type KnownChoices<Types extends DeviceTypes, Slots> = string extends keyof Types["modules"]
  ? unknown
  : {
      [Slot in keyof Slots]: Member<
        Types["modules"],
        Member<ModuleIds<Types, Slots>, Slot, undefined>,
        ModuleTypes
      > extends infer Module extends ModuleTypes
        ? KnownChoice<
            Slots[Slot],
            "module",
            Slot extends 0 ? string : keyof Types["modules"],
            Module["main"] | Module["subslots"][keyof Module["subslots"]],
            Slot extends 0 ? Omit<Module, "submodules"> & Pick<ModuleTypes, "submodules"> : Module
          >
        : unknown;
    };

/** What narrows the loose options, where there is a description. */
export interface Described<Types extends DeviceTypes, Slots> {
  description?: DeviceDescription<Types> | undefined;
  /** Modules by their IDs. */
  slots?: (Slots & KnownChoices<Types, Slots>) | undefined;
}

/**
 * For the loose overload, which a mistake in typed options must not fall back on. It has the other overload's type
 * parameters, since only then does the compiler infer the parameter of a mock.
 */
export type Undescribed<Types extends DeviceTypes, Slots> = {
  [Key in keyof Described<Types, Slots> & "description"]?: undefined;
};

/**
 * A number that is known only when the program runs may be any slot, and has the loose types. `slot()` asks that before
 * it looks at the rack, which makes typed and loose devices assignable to each other, as programs and their mocks need.
 */
export type SlotNumber<Rack, Slot> = number extends Slot
  ? Slot
  : number extends keyof Rack
    ? Slot
    : Slot extends keyof Rack
      ? Slot
      : keyof Rack;

export type DataAt<Rack, Slot, Subslot> =
  Record<number, SlotTypes> extends Rack
    ? DataTypes
    : Extract<
        [Subslot] extends [undefined]
          ? Member<Member<Rack, Slot, SlotTypes>, "main", DataTypes>
          : Member<Member<Member<Rack, Slot, SlotTypes>, "subslots", unknown>, Subslot, DataTypes>,
        DataTypes
      >;
