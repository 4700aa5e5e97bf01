// Writes modules' data as PLC data types, in TIA Portal's source form.
import type { ModuleType } from "../../base/model/catalogue.js";
import type { DataItem, DataLayout } from "../../base/model/data-items.js";
import { printable, quoted } from "../../base/support/text.js";
import { ownSubmoduleId } from "./generate-modules.js";

const MAX_NAME_CHARACTERS = 120;

// prettier-ignore
const S7_TYPES: Record<string, string> = {
  Unsigned8: "USInt", Unsigned16: "UInt", Unsigned32: "UDInt", Unsigned64: "ULInt",
  Integer8: "SInt", Integer16: "Int", Integer32: "DInt", Integer64: "LInt",
  Float32: "Real", Float64: "LReal", Boolean: "Byte",
  Unsigned8_S: "USInt", Unsigned16_S: "UInt", Integer16_S: "Int",
  N2: "Int", N4: "DInt", X2: "Int", X4: "DInt", E2: "Int", C4: "DInt",
  V2: "Word", L2: "Word", R2: "UInt", T2: "UInt", T4: "UDInt", D2: "UInt", "Unipolar2.16": "UInt",
};

interface Member {
  name: string;
  type: string;
  /** The byte, or byte.bit. */
  at: string;
  note?: string;
}

/** Names go between double quotes, have no escapes, and must differ in more than case. */
function namer(): (text: string) => string {
  const taken = new Set<string>();
  return (text) => {
    const plain = printable(text).replaceAll('"', "'").slice(0, MAX_NAME_CHARACTERS).trim() || "Unnamed";
    let name = plain;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${plain}_${count}`;
    taken.add(name.toLowerCase());
    return `"${name}"`;
  };
}

function bitMembers(item: DataItem, bits: readonly DataItem[]): Member[] {
  return Array.from({ length: item.length * 8 }, (_, index) => {
    const [offset, bitOffset] = [item.offset + (index >> 3), index & 7];
    const at = `${offset}.${bitOffset}`;
    // A channel comes after the vendor's name for the same bit.
    const bit = bits.findLast((one) => one.offset === offset && one.bitOffset === bitOffset);
    return { name: bit?.name ?? `${item.name} ${at}`, type: "Bool", at, note: item.name };
  });
}

/**
 * S7 begins whatever is longer than a byte at an even address, and pads an array to an even length. An item that this
 * would shift, or that would shift the next, is written in parts that stay in place. `shifted` is told why.
 */
function membersOf(item: DataItem, layout: DataLayout, shifted: (why: string) => void): Member[] {
  const { name, offset, length } = item;
  const bits = layout.items.filter((one) => one.type === "Bit" && one.offset >= offset && one.offset < offset + length);
  if (bits.length > 0) return bitMembers(item, bits);
  const unit = item.type === "VisibleString" ? "Char" : "Byte";
  const scalar = S7_TYPES[item.type];
  const part = (first: number, count: number): Member => ({
    name: count === length ? name : `${name} ${first}${count > 1 ? `..${first + count - 1}` : ""}`,
    type: count > 1 ? `Array[${first}..${first + count - 1}] of ${unit}` : unit,
    at: String(offset + first),
    note: count === length ? undefined : `part of ${item.type}`,
  });
  const oddStart = offset % 2 === 1 && length > 1;
  if (scalar && !oddStart) return [{ name, type: scalar, at: String(offset) }];
  if (oddStart) shifted(`it begins at the odd byte ${offset}`);
  if (scalar) return Array.from({ length }, (_, at) => part(at, 1));
  const lead = Number(oddStart);
  const isLast = offset + length === layout.length;
  const tail = length - lead > 1 && !isLast ? (length - lead) % 2 : 0;
  if (tail && !oddStart) shifted(`its ${length} bytes would be padded, and push the next item on`);
  return [...(lead ? [part(0, 1)] : []), part(lead, length - lead - tail), ...(tail ? [part(length - 1, 1)] : [])];
}

/** `warnings` name each item that is not one member, and each type that is longer than its data. */
export function sclFor(modules: readonly ModuleType[]): { text: string; warnings: string[] } {
  const [lines, warnings] = [[] as string[], [] as string[]];
  const typeName = namer();
  const write = (title: string, layout: DataLayout): void => {
    const [name, memberName, notes] = [typeName(title), namer(), [] as string[]];
    const members = layout.items
      .filter(({ type }) => type !== "Bit")
      .flatMap((item) =>
        membersOf(item, layout, (why) =>
          notes.push(`${quoted(item.name)} is written in parts, since S7 alignment would shift it: ${why}`),
        ),
      );
    if (layout.length % 2 === 1)
      notes.push(
        `S7 pads the type from ${layout.length} to ${layout.length + 1} bytes, so leave the address after the module unused`,
      );
    warnings.push(...notes.map((note) => `${name}: ${note}`));
    lines.push(
      ...[`TYPE ${name}`, "VERSION : 0.1", ...notes.map((note) => `// ${note}`), "   STRUCT"],
      ...members.map(
        (one) =>
          `      ${memberName(one.name)} : ${one.type};   // ${one.at}${one.note ? `, ${printable(one.note)}` : ""}`,
      ),
      ...["   END_STRUCT;", "", "END_TYPE", ""],
    );
  };
  const written = new Set<unknown>();
  for (const module of modules) {
    const types = module.submodules
      .map(({ type }) => type)
      .filter(({ input, output }) => input.length + output.length > 0);
    for (const type of types.filter((one) => written.size < written.add(one).size)) {
      const isOwn = types.length === 1 || type.id === ownSubmoduleId(module.id);
      const title = isOwn ? module.id : type.id.replace(/\/$/, "");
      if (type.input.length > 0) write(`${title}_In`, type.input);
      if (type.output.length > 0) write(`${title}_Out`, type.output);
    }
  }
  const text = lines.join("\r\n");
  // Without the mark, TIA Portal takes a source for one in the computer's code page.
  return { text: /^[\s -~]*$/.test(text) ? text : `\ufeff${text}`, warnings };
}
