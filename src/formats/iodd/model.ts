// What an IODD says about an IO-Link device.

export interface SimpleType {
  /** As IODD spells it. Times are kept as their bytes. */
  kind: "BooleanT" | "UIntegerT" | "IntegerT" | "Float32T" | "StringT" | "OctetStringT";
  bits: number;
  /** The allowed raw values; any, if there are none. One with a label is a state, and no measurement. */
  allowed: { from: number | bigint; to: number | bigint; label?: string }[];
}

/** Holds while a parameter has this raw value. */
export interface Condition {
  variable: string;
  subindex: number;
  value: number;
}

export interface Scale {
  gradient: number;
  offset: number;
  unit: string | undefined;
}

export interface Field {
  name: string;
  /** 0 where the value has no parts. */
  subindex: number;
  /** From the lowest bit of the last byte. */
  bitOffset: number;
  type: SimpleType;
  /** Each way in which the file shows it, and when. */
  scales: { scale: Scale; when: Condition[] }[];
  readOnly?: boolean;
  defaultValue?: string;
}

export interface Layout {
  bytes: number;
  fields: Field[];
}

export interface Variable extends Layout {
  id: string;
  name: string;
  index: number;
  access: "ro" | "wo" | "rw";
  subindexAccess: boolean;
}

/** One of the forms that process data can take. */
export interface Form extends Layout {
  when: Condition[];
}

export interface Iodd {
  /** For messages. */
  source: string;
  vendorId: number;
  deviceId: number;
  vendor: string;
  product: string;
  variables: Variable[];
  inputs: Form[];
  outputs: Form[];
}

export const UNSCALED: Scale = { gradient: 1, offset: 0, unit: undefined };

/** The one field of a value that has no parts. */
export const soleField = ({ fields }: Layout): Field | undefined => (fields[0]?.subindex === 0 ? fields[0] : undefined);

/** A number that travels alone is padded to 1, 2, 4 or 8 bytes. */
export function layoutAlone(field: Field): Layout {
  const { kind, bits } = field.type;
  const bytes = kind.endsWith("StringT") ? bits / 8 : [1, 2, 4, 8].find((count) => count * 8 >= bits)!;
  return { bytes, fields: [{ ...field, subindex: 0, bitOffset: 0 }] };
}
