// A diagnosis as an application sees it, and its forms in records and alarms.
import { type Block, type BlockOf, blocksOf } from "../wire/blocks.js";
import {
  type ChannelItem,
  Format,
  type Items,
  items,
  Maintenance,
  Specifier,
  WHOLE_SUBMODULE,
} from "../wire/diagnosis.js";
import { decode, encode } from "../wire/schema.js";
import { addressOf, type SubmoduleAddress } from "./address.js";
import type { Catalogue } from "./catalogue.js";
import { describeDiagnosis, describeVendorDiagnosis } from "./diagnosis-words.js";

export type Severity = "fault" | "maintenance-demanded" | "maintenance-required" | "advice";

/** Give either `errorType`, or `format` with `data`. */
export interface Diagnosis {
  /** Left out for the whole submodule. */
  channel?: number | undefined;
  direction?: "input" | "output" | "both" | undefined;
  /** A fault by default. */
  severity?: Severity | undefined;
  /** Standard types are below 0x100, such as 1 for a short circuit. The vendor's own are 0x100 to 0x7fff. */
  errorType?: number | undefined;
  extendedType?: number | undefined;
  extendedValue?: number | undefined;
  /** 3 to 31: a finer grade, which then decides the severity. */
  qualifier?: number | undefined;
  /** The vendor's own format (USI), 0 to 0x7fff. */
  format?: number | undefined;
  data?: Buffer | undefined;
}

export interface ReportedDiagnosis extends Diagnosis, SubmoduleAddress {
  severity: Severity;
  /** In the GSDML's words where it has some. */
  text: string;
}

/** What fits the shortest alarm that a controller may ask for, after the headers. */
export const MAX_ALARM_DATA_BYTES = 158;

const DIRECTIONS = [undefined, "input", "output", "both"] as const;
const BY_MAINTENANCE = ["fault", "maintenance-required", "maintenance-demanded"] as const;
const LOWEST_QUALIFIER = { fault: 27, "maintenance-demanded": 17, "maintenance-required": 7, advice: 3 } as const;
export const SEVERITIES = Object.keys(LOWEST_QUALIFIER) as Severity[];

export function severityOf({ severity = "fault", qualifier }: Diagnosis): Severity {
  return qualifier === undefined
    ? severity
    : (SEVERITIES.find((grade) => qualifier >= LOWEST_QUALIFIER[grade]) ?? "advice");
}

/** Two diagnoses with one identity are the same one, whatever their severity or values. */
export function identityOf({ channel, direction, errorType, extendedType, format }: Diagnosis): string {
  return [channel, direction, errorType, extendedType ?? 0, format].join("/");
}

/** Advice exists only as a qualifier. */
function qualifierOf({ qualifier, severity }: Diagnosis): number | undefined {
  return qualifier ?? (severity === "advice" ? LOWEST_QUALIFIER.advice : undefined);
}

/** What an alarm says about all of a submodule's diagnoses; nothing where they are plain faults. */
export function maintenanceOf(diagnoses: readonly Diagnosis[]): Items["maintenance"] {
  const severities = diagnoses.map(severityOf);
  const qualifiers = [...new Set(diagnoses.flatMap((diagnosis) => qualifierOf(diagnosis) ?? []))];
  const status = {
    required: Number(severities.includes("maintenance-required")),
    demanded: Number(severities.includes("maintenance-demanded")),
    qualifiers: qualifiers.reduce((sum, qualifier) => sum + 2 ** (qualifier - LOWEST_QUALIFIER.advice), 0),
  };
  return Object.values(status).some(Boolean) ? { kind: "maintenance", status } : undefined;
}

export function toItems(diagnosis: Diagnosis, specifier: number): Items {
  const { channel = WHOLE_SUBMODULE, errorType, extendedType, extendedValue, format, data } = diagnosis;
  if (errorType === undefined) return { format, data };
  const qualifier = qualifierOf(diagnosis);
  const item = {
    channel,
    properties: propertiesOf(diagnosis, specifier),
    errorType,
    extendedType: extendedType ?? 0,
    extendedValue: extendedValue ?? 0,
    qualifier: 2 ** (qualifier ?? 0),
  };
  const plain = (extendedType ?? extendedValue) === undefined ? Format.channel : Format.extended;
  return { format: qualifier === undefined ? plain : Format.qualified, channels: [item] };
}

function propertiesOf(
  { direction, severity = "fault", qualifier }: Diagnosis,
  specifier: number,
): ChannelItem["properties"] {
  const maintenance =
    qualifier !== undefined || severity === "advice" ? Maintenance.qualified : BY_MAINTENANCE.indexOf(severity);
  return { specifier, maintenance, direction: DIRECTIONS.indexOf(direction) };
}

export function diagnosisBlock(address: SubmoduleAddress, diagnosis: Diagnosis): BlockOf<"diagnosis"> {
  // A channel's own item says which channel and how severe; the vendor's format has only this header for it.
  const header =
    diagnosis.errorType === undefined
      ? { channel: diagnosis.channel ?? WHOLE_SUBMODULE, properties: propertiesOf(diagnosis, Specifier.appears) }
      : { channel: WHOLE_SUBMODULE, properties: { specifier: Specifier.appears } };
  return {
    kind: "diagnosis",
    ...addressOf(address),
    ...header,
    items: encode(items, toItems(diagnosis, Specifier.appears)),
  };
}

function fromChannel({
  channel,
  properties,
  qualifier,
  ...types
}: Pick<ChannelItem, "channel" | "properties"> & Partial<ChannelItem>): Diagnosis {
  const direction = DIRECTIONS[properties.direction ?? 0];
  return {
    ...(channel < WHOLE_SUBMODULE && { channel }),
    ...(direction && { direction }),
    severity: BY_MAINTENANCE[properties.maintenance ?? 0],
    ...types,
    ...(qualifier ? { qualifier: 31 - Math.clz32(qualifier) } : {}),
  };
}

export function report(address: SubmoduleAddress, diagnosis: Diagnosis, catalogue?: Catalogue): ReportedDiagnosis {
  const text =
    diagnosis.errorType === undefined
      ? describeVendorDiagnosis(address.api, diagnosis.format ?? 0, diagnosis.data ?? Buffer.alloc(0), catalogue)
      : describeDiagnosis(address.api, diagnosis.errorType, diagnosis, catalogue);
  return { ...addressOf(address), ...diagnosis, severity: severityOf(diagnosis), text };
}

/** `header` is a record's; an alarm has none. */
export function fromItems(
  { format, channels, data }: Items,
  header?: Pick<ChannelItem, "channel" | "properties">,
): Diagnosis[] {
  if (channels) return channels.map(fromChannel);
  return format === undefined ? [] : [{ ...(header && fromChannel(header)), format, data: Buffer.from(data!) }];
}

export function reportedIn(blocks: readonly Block[], catalogue?: Catalogue): ReportedDiagnosis[] {
  const records = [
    ...blocksOf(blocks, "diagnosis"),
    ...blocksOf(blocks, "diagnosisOfApi0").map((block) => ({ ...block, api: 0 })),
  ];
  return records.flatMap(({ channel, properties, ...record }) =>
    fromItems(decode(items, record.items), { channel, properties }).map((diagnosis) =>
      report(record, diagnosis, catalogue),
    ),
  );
}
