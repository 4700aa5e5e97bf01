// A device's description as a program writes it, and the types that follow from that. The keys are the YAML file's.
import type { DataType, ValueOfType } from "../../base/model/data-items.js";
import type { DataTypes, Member } from "../../base/model/typing.js";
import type { Duration } from "../../base/support/quantities.js";

/** A type, or that with a length and named bits. `null` skips a bit. */
export type ItemDefinition =
  | Exclude<DataType, "Bit" | "BitArea">
  // Any text has a length, so a misspelt type would pass without `object`.
  | (object & { type?: Exclude<DataType, "Bit" | "BitArea">; length?: number; bits?: readonly (string | null)[] });

export type ParameterType = "Bit" | `${"Unsigned" | "Integer"}${8 | 16 | 32}` | "Float32";

export type ParameterDefinition =
  | ParameterType
  | {
      type: ParameterType;
      record?: number | undefined;
      default?: number | boolean | undefined;
      min?: number | undefined;
      max?: number | undefined;
      choices?: Record<number, string> | undefined;
    };

export interface NamedDefinition {
  id: string;
  name?: string | undefined;
  info?: string | undefined;
  orderNumber?: string | undefined;
  /** Made from the ID by default. PLC projects hold it. */
  ident?: number | undefined;
}

export interface SubmoduleDefinition extends NamedDefinition {
  /** A profile's, such as 0x3a00. By default the module's, or else 0. */
  api?: number | undefined;
  /** In the order of the wire. */
  inputs?: Record<string, ItemDefinition>;
  outputs?: Record<string, ItemDefinition>;
  parameters?: Record<string, ParameterDefinition>;
  /** Slots or subslots, such as `1` or `"1..4 8"`. */
  allowedIn?: number | string;
  defaultIn?: number | string;
  fixedIn?: number | string;
}

export interface ModuleDefinition extends SubmoduleDefinition {
  submodules?: readonly SubmoduleDefinition[];
}

export interface DeviceDefinition {
  vendor: string;
  product: string;
  /** 0xffff by default, which is for laboratory use. */
  vendorId?: number | undefined;
  deviceId: number;
  info?: string | undefined;
  /** Where engineering tools list it. "I/O" by default. */
  mainFamily?: "I/O" | "Drives" | "Encoders" | "Sensors" | "Valves" | "Gateway" | "General" | undefined;
  version?: string | undefined;
  /** For the GSDML's name, such as `"2026-01-31"`. Now, by default. */
  date?: string | undefined;
  slotCount?: number | undefined;
  /** The longest time from power-on until the device answers. With it, the GSDML offers fast start-up. */
  readyAfter?: Duration | undefined;
  /** The fixed speeds that the GSDML offers, in Mbit/s. Name only those that the ports' driver can set. */
  portSpeeds?: readonly (10 | 100 | 1000)[] | undefined;
  accessPoints?: readonly (NamedDefinition & { minCycle?: Duration | undefined })[] | undefined;
  modules: readonly ModuleDefinition[];
  /** Texts for the error types 256 to 32767. */
  diagnoses?: Record<number, string> | undefined;
}

/** Refuses, at any depth, the keys that `Shape` lacks. An inferred type may have more than its constraint. */
export type KnownKeys<Given, Shape> = Given extends object
  ? {
      [Key in keyof Given]: Shape extends readonly (infer Element)[]
        ? KnownKeys<Given[Key], Element>
        : Shape extends object
          ? number extends keyof Shape
            ? KnownKeys<Given[Key], Shape[keyof Shape]>
            : Key extends keyof Shape
              ? KnownKeys<Given[Key], NonNullable<Shape[Key]>>
              : never
          : never;
    }
  : unknown;

/** Without a type, an item is a byte, or bytes if it has a length or more than eight bits. */
export type ValueOfItem<Item> = Item extends DataType
  ? ValueOfType<Item>
  : Item extends { type: infer Type extends DataType }
    ? ValueOfType<Type>
    : Item extends { length: number } | { bits: { 8: unknown } }
      ? Buffer
      : Item extends { bits: { length: infer Count } }
        ? number extends Count
          ? number | Buffer
          : number
        : number;

export type ValuesOf<Items> = {
  -readonly [
    Name in keyof Items | Extract<Extract<Items[keyof Items], { bits: readonly unknown[] }>["bits"][number], string>
  ]: Name extends keyof Items ? ValueOfItem<Items[Name]> : boolean;
};

export type DataOf<Submodule> = {
  inputs: ValuesOf<Member<Submodule, "inputs", unknown>>;
  outputs: ValuesOf<Member<Submodule, "outputs", unknown>>;
  parameters: ValuesOf<Member<Submodule, "parameters", unknown>>;
  labels: Submodule extends { parameters: infer All }
    ? { [Name in keyof All]: All[Name] extends { choices: infer Words } ? Extract<Words[keyof Words], string> : never }
    : Record<never, never>;
  allowed: Submodule extends { parameters: infer All }
    ? {
        [Name in keyof All]: All[Name] extends { choices: infer Words extends object }
          ? {
              [Key in keyof Words]: Key extends number
                ? Key
                : Key extends `${infer Value extends number}`
                  ? Value
                  : number;
            }[keyof Words]
          : number;
      }
    : Record<never, never>;
};

/** The numbers below one. */
export type Below<Limit, Counted extends number[] = []> = Counted["length"] extends Limit | 256
  ? Counted[number]
  : Below<Limit, [...Counted, Counted["length"]]>;

/** The numbers in `1` or `"1..4 8"`. */
export type Places<Given> = Given extends `${infer First} ${infer Rest}`
  ? Places<First> | Places<Rest>
  : Given extends `${infer First}..${infer Last}`
    ? Exclude<Below<Places<Last>>, Below<Places<First>>> | Places<Last>
    : Given extends `${infer Place extends number}`
      ? Place
      : number extends Given
        ? never
        : Extract<Given, number>;

/** A module's own items are its subslot 1. One that has pluggable submodules and no data may begin with any of them. */
export type TypesOf<Definition extends DeviceDefinition> = {
  modules: {
    [Module in Definition["modules"][number] as Module["id"]]: {
      main: Module extends { inputs: object } | { outputs: object } | { submodules?: undefined; id: string }
        ? DataOf<Module>
        : Module extends { parameters: object }
          ? DataOf<Module> & Omit<DataTypes, "parameters" | "labels" | "allowed">
          : DataTypes;
      subslots: (Module extends { inputs: object } | { outputs: object } | { parameters: object }
        ? { 1: DataOf<Module> }
        : unknown) & {
        [
          Sub in Member<Member<Module, "submodules", never>, number, never> as Places<Member<Sub, "fixedIn", never>>
        ]: DataOf<Sub>;
      };
      submodules: {
        [
          Sub in Member<
            Member<Module, "submodules", never>,
            number,
            never
          > as `${"" | `${Module["id"]}/`}${Member<Sub, "id", never> & string}`
        ]: DataOf<Sub>;
      };
    };
  };
  fixed: { [Module in Definition["modules"][number] as Places<Member<Module, "fixedIn", never>>]: Module["id"] };
  defaults: { [Module in Definition["modules"][number] as Places<Member<Module, "defaultIn", never>>]: Module["id"] };
};
