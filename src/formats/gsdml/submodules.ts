// Reads a submodule: its cyclic data and its parameter records.
import type { Named, SubmoduleType } from "../../base/model/catalogue.js";
import { bitOf, type DataItem, type DataLayout, lengthOfType, writeItem } from "../../base/model/data-items.js";
import type { Parameter, ParameterRecord } from "../../base/model/parameters.js";
import { parseRanges } from "../../base/model/ranges.js";
import { parseHexBytes } from "../../base/support/quantities.js";
import { MAX_DATA_BYTES } from "../../base/wire/cyclic.js";
import type { Texts } from "./texts.js";
import type { Element } from "./xml.js";

export const MAX_IDENT = 0xffffffff;
const MAX_RECORD_BYTES = 0xffff;
/** Records are built from a few attributes each, so a small file could otherwise claim gigabytes. */
const MAX_TOTAL_RECORD_BYTES = 32 * 2 ** 20;

/** Vendors repeat names such as "Reserved". From the second on, they get " #2", " #3" and so on. */
function uniqueNames(): (name: string) => string {
  const counts = new Map<string, number>();
  return function unique(name): string {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count === 1 ? name : unique(`${name} #${count}`);
  };
}

/** `MAUTypes` is the older way to say it, and means 100BASE-TX where it is absent. */
function portOffers(item: Element): SubmoduleType["port"] {
  const listed = item.all("MAUTypeList", "MAUTypeItem");
  const types =
    listed.length > 0
      ? listed.filter((one) => one.flag("AdjustSupported")).map((one) => one.text("Value", ""))
      : item.text("MAUTypes", "16").split(/\s+/);
  return { canTurnOff: item.flag("PortDeactivationSupported"), fixedMauTypes: types.map(Number).filter(Boolean) };
}

export class SubmoduleReader {
  readonly #labels = new Map<string, Map<number, string>>();
  #recordBytes = 0;

  constructor(
    process: Element,
    private readonly texts: Texts,
  ) {
    for (const item of process.all("ValueList", "ValueItem")) {
      const labels = item
        .all("Assignments", "Assign")
        .map((assign) => [Number(assign.text("Content")), texts.of(assign)] as const);
      if (labels.length > 0) this.#labels.set(item.text("ID").trim(), new Map(labels));
    }
  }

  named(item: Element, identAttribute: string): Named {
    const info = item.first("ModuleInfo");
    const id = item.text("ID", item.name).trim();
    return {
      id,
      ident: item.number(identAttribute, MAX_IDENT),
      name: this.texts.of(info?.first("Name") ?? item) || id,
      orderNumber: info?.first("OrderNumber")?.text("Value", "").trim() ?? "",
      info: this.texts.of(info?.first("InfoText")),
    };
  }

  read(item: Element): SubmoduleType {
    const unique = uniqueNames();
    // Sequence 0 means that the order does not matter; those go last.
    const sequence = (record: Element): number => record.number("TransferSequence", 0xffff, 0) || 0x10000;
    const records = item.all("RecordDataList", "ParameterRecordDataItem").sort((a, b) => sequence(a) - sequence(b));
    return {
      ...this.named(item, "SubmoduleIdentNumber"),
      api: item.number("API", MAX_IDENT, 0),
      input: this.#layout(item.all("IOData", "Input", "DataItem")),
      output: this.#layout(item.all("IOData", "Output", "DataItem")),
      records: records.map((record) => this.#record(record, unique)),
      profisafe: item.flag("PROFIsafeSupported"),
      needsIsochronousMode: item.first("IsochroneMode")?.flag("IsochroneModeRequired"),
      ...(item.name === "PortSubmoduleItem" && { port: portOffers(item) }),
    };
  }

  #lengthOf(element: Element): number {
    const declared = "Length" in element.attributes ? element.number("Length", MAX_RECORD_BYTES) : undefined;
    return element.reading(() => lengthOfType(element.text("DataType"), declared));
  }

  #layout(elements: Element[]): DataLayout {
    const unique = uniqueNames();
    const items: DataItem[] = [];
    let offset = 0;
    for (const element of elements) {
      const item = {
        name: unique(this.texts.of(element)),
        type: element.text("DataType"),
        offset,
        length: this.#lengthOf(element),
      };
      offset += item.length;
      if (offset > MAX_DATA_BYTES) element.fail(`ends past the ${MAX_DATA_BYTES} bytes that a frame holds`);
      items.push(item);
      for (const bit of element.all("BitDataItem")) {
        items.push(bit.reading(() => bitOf(item, unique(this.texts.of(bit)), bit.number("BitOffset", 0xffff))));
      }
    }
    return { length: offset, items };
  }

  #record(element: Element, unique: (name: string) => string): ParameterRecord {
    const defaults = Buffer.alloc(element.number("Length", MAX_RECORD_BYTES));
    this.#recordBytes += defaults.length;
    if (this.#recordBytes > MAX_TOTAL_RECORD_BYTES) element.fail("brings the file's parameter records above 32 MiB");
    const place = (part: Element, length: number): number => {
      const offset = part.number("ByteOffset", MAX_RECORD_BYTES, 0);
      return offset + length <= defaults.length ? offset : part.fail(`ends past its record's ${defaults.length} bytes`);
    };
    for (const constant of element.all("Const")) {
      const bytes = constant.reading(() => parseHexBytes(constant.text("Data")));
      defaults.set(bytes, place(constant, bytes.length));
    }
    const parameters = element.all("Ref").map((reference): Parameter => {
      const shape = this.shapeOf(reference);
      const allowed = reference.attributes.AllowedValues;
      const parameter = {
        name: unique(this.texts.of(reference)),
        ...shape,
        offset: place(reference, shape.length),
        allowed: allowed?.trim() ? reference.reading(() => parseRanges(allowed)) : undefined,
        labels: this.#labels.get(reference.text("ValueItemTarget", "").trim()),
        changeable: reference.flag("Changeable", true),
        visible: reference.flag("Visible", true),
      };
      const value = reference.attributes.DefaultValue;
      if (value !== undefined) reference.reading(() => writeItem(parameter, defaults, value));
      return parameter;
    });
    return {
      index: element.number("Index", 0xffff),
      name: this.texts.of(element.first("Name")),
      defaults,
      parameters,
      atStartup: /\bprm\b/.test(element.text("Access", "prm")),
    };
  }

  shapeOf(reference: Element): Omit<DataItem, "name" | "offset"> {
    const type = reference.text("DataType");
    if (type !== "Bit" && type !== "BitArea") return { type, length: this.#lengthOf(reference) };
    const bitOffset = reference.number("BitOffset", 7, 0);
    const bitLength = type === "Bit" ? 1 : reference.number("BitLength", 15, 1);
    return { type, length: Math.ceil((bitOffset + bitLength) / 8) || 1, bitOffset, bitLength };
  }
}
