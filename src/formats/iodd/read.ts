// From an IODD's XML to its model.
import { quoted } from "../../base/support/text.js";
import type { Element } from "../gsdml/xml.js";
import { conditionsIn, readMenus, type ScaleFinder, scaleIn } from "./menus.js";
import { type Field, type Form, type Iodd, type Layout, layoutAlone, type SimpleType, type Variable } from "./model.js";
import { STANDARD_COMMANDS, standardVariables } from "./standard.js";

const MAX_PARAMETER_BYTES = 232;
const MAX_PROCESS_BYTES = 32;
/** Types are shared by reference, so a small file could otherwise unfold to any size. */
const MAX_FIELDS = 200_000;

const kindOf = (type: Element): string =>
  Object.entries(type.attributes).find(([name]) => name.endsWith(":type"))?.[1] ?? type.fail("has no xsi:type");

function rawIn(element: Element, attribute: string): number | bigint {
  const text = element.text(attribute).trim();
  if (/^[-+]?\d{1,20}$/.test(text)) return BigInt(text);
  const value = Number(text.replace("INF", "Infinity") || NaN);
  return Number.isNaN(value) && text !== "NaN"
    ? element.fail(`has ${attribute}=${quoted(text)}, which is no number`)
    : value;
}

class IoddReader {
  readonly #texts: Map<string, string>;
  readonly #types: Map<string, Element>;
  readonly #simpleTypes = new Map<Element, SimpleType>();
  readonly #scalesOf: ScaleFinder;
  #fields = 0;

  constructor(
    root: Element,
    private readonly body: Element,
  ) {
    const texts = root.all("ExternalTextCollection", "PrimaryLanguage", "Text");
    this.#texts = new Map(texts.map((text) => [text.text("id"), text.text("value").trim()]));
    this.#types = new Map(body.all("DatatypeCollection", "Datatype").map((type) => [type.text("id"), type]));
    this.#scalesOf = readMenus(body.first("UserInterface"));
  }

  textOf(parent: Element | undefined, child = "Name"): string | undefined {
    const id = parent?.first(child)?.text("textId");
    return id === undefined ? undefined : this.#texts.get(id) || id;
  }

  variables(): Variable[] {
    const standard = standardVariables();
    const referenced = this.body.all("VariableCollection", "StdVariableRef").flatMap((reference) => {
      const variable = standard.find(({ id }) => id === reference.text("id"));
      return variable ? [this.#narrowed(variable, reference)] : [];
    });
    return [...referenced, ...this.body.all("VariableCollection", "Variable").map((one) => this.#variable(one))];
  }

  forms(element: string, variable: string): Form[] {
    const references = this.body.all("UserInterface", "ProcessDataRefCollection", "ProcessDataRef");
    const infosById = new Map(references.map((one) => [one.text("processDataId"), one.children]));
    return this.body.all("ProcessDataCollection", "ProcessData").map((form) => {
      const [data, when] = [form.first(element), conditionsIn(form)];
      if (!data) return { bytes: 0, fields: [], when };
      const infos = infosById.get(data.text("id")) ?? [];
      const bytes = Math.ceil(data.number("bitLength", 8 * MAX_PROCESS_BYTES) / 8);
      const { fields } = this.#layout(data, (subindex) => {
        const info = infos.find((one) => one.number("subindex", 255, 0) === subindex);
        return info ? [{ scale: scaleIn(info), when: [] }] : this.#scalesOf(variable, subindex);
      });
      return { ...requireInside(data, { bytes, fields }), when };
    });
  }

  #narrowed(variable: Variable, reference: Element): Variable {
    const field = variable.fields[0]!;
    field.defaultValue = reference.attributes.defaultValue;
    if (field.type.kind === "StringT") {
      variable.bytes = reference.number("fixedLengthRestriction", MAX_PARAMETER_BYTES, variable.bytes);
      field.type.bits = 8 * variable.bytes;
    } else if (variable.id === "V_SystemCommand") {
      const standard = reference.all("StdSingleValueRef").map((one) => one.number("value", 255));
      field.type.allowed = [
        ...standard.map((value) => ({ from: value, to: value, label: STANDARD_COMMANDS.get(value) })),
        ...this.#allowed(reference),
      ];
    }
    return variable;
  }

  #variable(element: Element): Variable {
    const [id, access] = [element.text("id"), element.text("accessRights")];
    if (access !== "ro" && access !== "wo" && access !== "rw")
      return element.fail(`has accessRights=${quoted(access)}, which is not ro, wo or rw`);
    const layout = this.#layout(element, (subindex) => this.#scalesOf(id, subindex));
    const infos = element.all("RecordItemInfo");
    for (const field of layout.fields) {
      const info = infos.find((one) => one.number("subindex", 255) === field.subindex);
      field.defaultValue = (info ?? element).attributes.defaultValue;
    }
    const subindexAccess = this.#typeIn(element).flag("subindexAccessSupported", true);
    const [name, index] = [this.textOf(element) ?? id, element.number("index", 0xffff)];
    return { id, name, index, access, subindexAccess, ...layout };
  }

  #typeIn(parent: Element): Element {
    const inline = parent.first("Datatype") ?? parent.first("SimpleDatatype");
    if (inline) return inline;
    const reference = parent.require("DatatypeRef");
    const id = reference.text("datatypeId");
    return this.#types.get(id) ?? reference.fail(`names the data type ${quoted(id)}, which the file lacks`);
  }

  #layout(parent: Element, scalesOf: (subindex: number) => Field["scales"]): Layout {
    const type = this.#typeIn(parent);
    const name = this.textOf(parent) ?? parent.text("id");
    let layout: Layout;
    if (kindOf(type) === "RecordT") {
      const items = type.all("RecordItem");
      if (items.length > 255) type.fail("has more than 255 items");
      const fields = items.map((item) => {
        const subindex = item.number("subindex", 255) || item.fail("has the subindex 0");
        return {
          name: this.textOf(item) ?? `${name} ${subindex}`,
          subindex,
          bitOffset: item.number("bitOffset", 8 * MAX_PARAMETER_BYTES),
          type: this.#simple(this.#typeIn(item)),
          scales: scalesOf(subindex),
          readOnly: item.attributes.accessRightRestriction === "ro",
        };
      });
      layout = { bytes: Math.ceil(type.number("bitLength", 0xffff) / 8), fields: withDistinctNames(fields) };
    } else if (kindOf(type) === "ArrayT") {
      const [count, element] = [type.number("count", 8 * MAX_PARAMETER_BYTES), this.#simple(this.#typeIn(type))];
      const fields = Array.from({ length: count }, (_, at) => ({
        ...{ name: String(at + 1), subindex: at + 1, bitOffset: (count - 1 - at) * element.bits },
        ...{ type: element, scales: scalesOf(0) },
      }));
      layout = { bytes: Math.ceil((count * element.bits) / 8), fields };
    } else layout = layoutAlone({ name, subindex: 0, bitOffset: 0, type: this.#simple(type), scales: scalesOf(0) });
    if (layout.bytes > MAX_PARAMETER_BYTES) type.fail(`is longer than ${MAX_PARAMETER_BYTES} bytes`);
    if ((this.#fields += layout.fields.length) > MAX_FIELDS) parent.fail(`makes more than ${MAX_FIELDS} values in all`);
    return requireInside(type, layout);
  }

  #simple(element: Element): SimpleType {
    if (!this.#simpleTypes.has(element)) this.#simpleTypes.set(element, this.#readSimple(element));
    return this.#simpleTypes.get(element)!;
  }

  #readSimple(element: Element): SimpleType {
    const kind = kindOf(element);
    switch (kind) {
      case "BooleanT":
        return { kind, bits: 1, allowed: [] };
      case "UIntegerT":
      case "IntegerT": {
        const bits = element.number("bitLength", 64) || element.fail("has the bitLength 0");
        return { kind, bits, allowed: this.#allowed(element) };
      }
      case "Float32T":
        return { kind, bits: 32, allowed: this.#allowed(element) };
      case "StringT":
      case "OctetStringT":
        return { kind, bits: 8 * element.number("fixedLength", MAX_PARAMETER_BYTES), allowed: [] };
      case "TimeT":
      case "TimeSpanT":
        return { kind: "OctetStringT", bits: 64, allowed: [] };
      default:
        return element.fail(`has the type ${quoted(kind)}, which is unknown or cannot stand here`);
    }
  }

  #allowed(type: Element): SimpleType["allowed"] {
    const ranges = type.all("ValueRange");
    // Beside a plain range, a named one is a state such as overload. Without one, it is the measurement itself.
    const named = ranges.some((range) => !range.first("Name"));
    const raw = (element: Element, attribute: string): number | bigint =>
      type.name !== "StdVariableRef" && kindOf(type) === "Float32T"
        ? Math.fround(Number(rawIn(element, attribute)))
        : rawIn(element, attribute);
    return [
      ...type.all("SingleValue").map((one) => {
        const value = raw(one, "value");
        return { from: value, to: value, label: this.textOf(one) };
      }),
      ...ranges.map((range) => ({
        from: raw(range, "lowerValue"),
        to: raw(range, "upperValue"),
        label: named ? this.textOf(range) : undefined,
      })),
    ];
  }
}

function requireInside(element: Element, layout: Layout): Layout {
  const outside = layout.fields.find(({ bitOffset, type }) => bitOffset + type.bits > 8 * layout.bytes);
  return outside ? element.fail(`has ${layout.bytes} bytes, and ${quoted(outside.name)} lies outside them`) : layout;
}

function withDistinctNames(fields: Field[]): Field[] {
  return fields.map((field) =>
    fields.some((other) => other !== field && other.name === field.name)
      ? { ...field, name: `${field.name} (${field.subindex})` }
      : field,
  );
}

export function readIodd(root: Element, source: string): Iodd {
  if (root.name !== "IODevice") root.fail("is not IODevice, so this is not an IODD file");
  if (/\/IODD\/2009\//.test(root.attributes.xmlns ?? "")) root.fail("is of IODD 1.0. Use the device's IODD 1.1 file");
  const identity = root.require("ProfileBody", "DeviceIdentity");
  const reader = new IoddReader(root, root.require("ProfileBody", "DeviceFunction"));
  const variant = identity.first("DeviceVariantCollection", "DeviceVariant");
  return {
    source,
    vendorId: identity.number("vendorId", 0xffff),
    deviceId: identity.number("deviceId", 0xffffff),
    vendor: identity.text("vendorName", ""),
    product: variant?.attributes.productId ?? reader.textOf(identity, "DeviceName") ?? "",
    variables: reader.variables(),
    inputs: reader.forms("ProcessDataIn", "V_ProcessDataInput"),
    outputs: reader.forms("ProcessDataOut", "V_ProcessDataOutput"),
  };
}
