// What a GSDML file describes: the kinds of access point, module and submodule that a device can have.
import { invalidArgument } from "../support/errors.js";
import { readInteger } from "../support/numerals.js";
import { listed, quoted, suggestion, tidied } from "../support/text.js";
import type { RtClass } from "../wire/cyclic.js";
import type { DataItem, DataLayout } from "./data-items.js";
import type { ParameterRecord } from "./parameters.js";
import type { Ranges } from "./ranges.js";

export interface Named {
  id: string;
  ident: number;
  name: string;
  orderNumber: string;
  info: string;
}

export interface SubmoduleType extends Named {
  api: number;
  input: DataLayout;
  output: DataLayout;
  /** In the order in which they are written. */
  records: readonly ParameterRecord[];
  profisafe: boolean;
  needsIsochronousMode?: boolean;
  /** Of a port: whether it may be turned off, and the MAU types that it may be fixed to. */
  port?: { canTurnOff: boolean; fixedMauTypes: readonly number[] } | undefined;
  /** On a default that stays beside chosen submodules. Where the user names no subslot, those come first. */
  unchosen?: boolean;
}

/** Where a kind of module or submodule may go. `allowed` includes the other two. */
export interface Placement<Type> {
  type: Type;
  allowed: Ranges;
  byDefault: Ranges;
  fixed: Ranges;
}

export interface ModuleType extends Named {
  /** The built-in ones are those with fixed subslots. */
  submodules: readonly Placement<SubmoduleType>[];
}

export type StartupMode = "legacy" | "advanced";

export interface AccessPoint extends ModuleType {
  slot: number;
  modules: readonly Placement<ModuleType>[];
  instance: number;
  hardwareRelease: string;
  softwareRelease: string;
  /** In ticks of 31.25 µs, like the send clocks. */
  minIntervalTicks: number;
  sendClocks: Ranges;
  reductionRatios: Ranges;
  /** Empty for a device that speaks only IRT. */
  rtClasses: readonly RtClass[];
  startupModes: readonly StartupMode[];
  multipleWrite: boolean;
  /** Whether it can send LLDP in the V2.3 form. */
  standardLldpNames: boolean;
  /** Where it can be in a ring: its roles in the file's words, and the numbers of the ring's ports. */
  ring?: { roles: readonly string[]; ports: readonly number[] } | undefined;
  maxRecordBytes: number;
  maxInputBytes: number;
  maxOutputBytes: number;
  /** Files from before V2.3 often count only the data in those two. */
  limitsCountStatusBytes: boolean;
  /** Of both directions together. Like the next ones, it is Infinity where the file names no limit. */
  maxTotalBytes: number;
  /** What fits behind the bus interface, such as on a backplane. */
  applicationBytes: { input: number; output: number; total: number; countsStatusBytes: boolean };
  maxSubmodules: number;
  /** Empty where the file does not say. */
  physicalSlots: Ranges;
  canBeShared: boolean;
  takesSupervisor: boolean;
  sendsHello: boolean;
  /** How long its application may take over a call. */
  applicationTimeoutMs: number;
  maxConnections: number;
  /** Whether even submodules without data must have status bytes. */
  needsStatusBytes: boolean;
  /** The two-port form of another one, whose ident number and order number it shares. */
  isTwin?: boolean;
}

export interface DiagnosisText {
  text: string;
  help: string | undefined;
}

/** A value in a diagnosis of the vendor's own format. Its name and its labels may be empty. */
export interface DiagnosisField extends DataItem {
  labels: ReadonlyMap<number, string> | undefined;
}

export interface DiagnosisLayout {
  name: string;
  fields: readonly DiagnosisField[];
  /** Whether a bit area that crosses a byte has its low bits in the first. Undefined where the file does not show it. */
  lowByteFirst: boolean | undefined;
  /** False if the file has a field that could not be understood. */
  complete: boolean;
}

export interface Catalogue {
  vendorId: number;
  deviceId: number;
  vendorName: string;
  family: string;
  info: string;
  languages: readonly string[];
  accessPoints: readonly AccessPoint[];
  modules: readonly ModuleType[];
  /** By `diagnosisKey`. */
  diagnosisTexts: ReadonlyMap<string, DiagnosisText>;
  /** By `diagnosisKey` of API and format (USI). */
  diagnosisLayouts: ReadonlyMap<string, DiagnosisLayout>;
}

/** A profile's texts belong to its API; the vendor's own, under API 0, hold for all. */
export function diagnosisKey(api: number, errorType: number, extendedType?: number): string {
  return [api, errorType, extendedType].join("/");
}

const comparable = (text: string): string => tidied(text).replace(/\s+/g, "").toLowerCase();

/** A generated ID as version 0.1.0 spelt it, and as plant files still do: `fast/`, `fast/port-1` or `/port-2`. */
function releasedId(id: string): string {
  const [, owner, part] = /^([\w.-]+)(?: two-port)? (main|interface|port-[12]|two-port)$/.exec(id) ?? [];
  if (part === undefined) return id;
  return part === "port-2" ? "/port-2" : `${owner}/${part === "main" ? "" : part}`;
}

/** Those that a user's word names: by ID, else by ident number, order number or name. */
export function matching<Type extends Named>(types: readonly Type[], word: string): Type[] {
  const number = /[., ]/.test(word) ? NaN : Number(readInteger(word));
  const tests: ((type: Type) => boolean)[] = [
    ({ id }) => id === word,
    ({ ident }) => ident === number,
    ({ id, orderNumber, name }) =>
      word.trim() !== "" && [id, orderNumber, name].map(comparable).includes(comparable(word)),
    ({ id }) => word.trim() !== "" && comparable(releasedId(id)) === comparable(word),
    // A generated file puts the module's ID before a submodule's.
    ({ id }) => word !== "" && releasedId(id).endsWith(`/${word}`),
  ];
  const first = tests.find((test) => types.some(test));
  return first ? types.filter(first) : [];
}

export function findNamed<Type extends Named>(types: readonly Type[], word: string, what: string): Type {
  const found = matching([...new Set(types)], word);
  if (found.length === 1) return found[0]!;
  if (found.length > 1) {
    throw invalidArgument(
      `${quoted(word)} fits more than one ${what}. Use an ID: ${listed(found.map(({ id }) => id))}`,
    );
  }
  const names = [...types.map(({ id }) => id), ...types.flatMap(({ name, orderNumber }) => [name, orderNumber])];
  throw invalidArgument(
    `there is no ${what} ${quoted(word)}; ${suggestion(word, [...new Set(names)].filter(Boolean))}`,
  );
}

/** The first one, unless the user names another. */
export function findAccessPoint({ accessPoints }: Catalogue, word: string | undefined): AccessPoint {
  if (word === undefined) return accessPoints[0]!;
  const originals = matching(accessPoints, word).filter(({ isTwin }) => !isTwin);
  return findNamed(originals.length > 0 ? originals : accessPoints, word, "access point");
}
