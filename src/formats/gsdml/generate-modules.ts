// The module, submodule, value and text lists of a generated GSDML.
import { formatRanges, type Ranges } from "../../base/model/ranges.js";
import { hex } from "../../base/support/text.js";
import type { ModuleDescription, SubmoduleDescription } from "./description.js";
import { type Attributes, listNode, node, type Node } from "./xml-writer.js";

const SUBSLOTS = 15;

/** A description's own IDs have no space, so this one is always free. */
export const ownSubmoduleId = (id: string): string => `${id} main`;

const hasOwnSubmodule = ({ inputs, outputs, parameters, submodules }: ModuleDescription): boolean =>
  submodules.length === 0 || Object.keys({ ...inputs, ...outputs, ...parameters }).length > 0;

/** The attributes that say where a module or a submodule goes. */
export function places(item: SubmoduleDescription, kind: "Slots" | "Subslots", anywhere: Ranges): Attributes {
  const { allowedIn, defaultIn, fixedIn } = item;
  return {
    [`AllowedIn${kind}`]: allowedIn || !fixedIn ? formatRanges(allowedIn ?? anywhere) : undefined,
    [`UsedIn${kind}`]: defaultIn && formatRanges(defaultIn),
    [`FixedIn${kind}`]: fixedIn && formatRanges(fixedIn),
  };
}

export class ModuleWriter {
  readonly pluggable: Node[] = [];
  readonly valueItems: Node[] = [];
  readonly #textIds = new Map<string, string>();

  get texts(): Node[] {
    return [...this.#textIds].map(([Value, TextId]) => node("Text", { TextId, Value }));
  }

  text(value: string): { TextId: string } {
    if (!this.#textIds.has(value)) this.#textIds.set(value, `T${this.#textIds.size + 1}`);
    return { TextId: this.#textIds.get(value)! };
  }

  info(
    { name, info, vendor, orderNumber }: { name: string; info?: string; vendor?: string; orderNumber?: string },
    ...releases: Node[]
  ): Node {
    const order = orderNumber ? node("OrderNumber", { Value: orderNumber }) : undefined;
    return node(
      "ModuleInfo",
      {},
      node("Name", this.text(name)),
      node("InfoText", this.text(info ?? name)),
      vendor ? node("VendorName", { Value: vendor }) : undefined,
      order,
      ...releases,
    );
  }

  module(module: ModuleDescription): Node {
    const own = hasOwnSubmodule(module);
    const anywhere: Ranges = [[own ? 2 : 1, SUBSLOTS]];
    const references = module.submodules.map((submodule) => {
      const id = `${module.id}/${submodule.id}`;
      this.pluggable.push(this.#submodule("SubmoduleItem", id, submodule.ident, { api: module.api, ...submodule }));
      return node("SubmoduleItemRef", { SubmoduleItemTarget: id, ...places(submodule, "Subslots", anywhere) });
    });
    const named = module.submodules.flatMap(({ allowedIn = [], defaultIn = [], fixedIn = [] }) => [
      ...allowedIn,
      ...defaultIn,
      ...fixedIn,
    ]);
    const last = Math.max(SUBSLOTS, ...named.flat());
    return node(
      "ModuleItem",
      {
        ID: module.id,
        ModuleIdentNumber: hex(module.ident, 8),
        PhysicalSubslots: references.length > 0 ? `1..${last}` : undefined,
      },
      this.info(module),
      listNode(
        "VirtualSubmoduleList",
        own ? [this.#submodule("VirtualSubmoduleItem", ownSubmoduleId(module.id), 1, module)] : [],
      ),
      listNode("UseableSubmodules", references),
    );
  }

  #submodule(element: string, id: string, ident: number, submodule: SubmoduleDescription): Node {
    const output = this.#data("Output", submodule.outputs);
    return node(
      element,
      {
        ID: id,
        SubmoduleIdentNumber: hex(ident, 8),
        API: submodule.api,
        MayIssueProcessAlarm: true,
      },
      node("IOData", {}, this.#data("Input", submodule.inputs), output),
      listNode("RecordDataList", this.#records(id, submodule.parameters)),
      this.info(submodule),
    );
  }

  #data(direction: string, items: SubmoduleDescription["inputs"]): Node | undefined {
    const nodes = Object.entries(items).map(([name, { type, length, bits }]) =>
      node(
        "DataItem",
        {
          DataType: type,
          Length: /String/i.test(type) ? length : undefined,
          UseAsBits: bits.length > 0 || undefined,
          ...this.text(name),
        },
        ...bits.map((bit, BitOffset) =>
          bit === null ? undefined : node("BitDataItem", { BitOffset, ...this.text(bit) }),
        ),
      ),
    );
    return nodes.length > 0 ? node(direction, { Consistency: "All items consistency" }, ...nodes) : undefined;
  }

  /** Parameters follow each other in their record; a bit takes a byte. */
  #records(owner: string, parameters: SubmoduleDescription["parameters"]): Node[] {
    const records = new Map<number, { length: number; references: Node[] }>();
    for (const [name, { record: index, type, length, value, allowed, choices }] of Object.entries(parameters)) {
      const record = records.get(index) ?? { length: 0, references: [] };
      records.set(index, record);
      const ValueItemTarget = choices && `${owner} ${this.valueItems.length + 1}`;
      if (choices) {
        const assignments = Object.entries(choices).map(([Content, label]) =>
          node("Assign", { Content, ...this.text(label) }),
        );
        this.valueItems.push(node("ValueItem", { ID: ValueItemTarget }, listNode("Assignments", assignments)));
      }
      const AllowedValues = allowed && formatRanges(allowed);
      const attributes = {
        DataType: type,
        ByteOffset: record.length,
        BitOffset: type === "Bit" ? 0 : undefined,
        DefaultValue: value,
        AllowedValues,
        ValueItemTarget,
      };
      record.references.push(node("Ref", { ...attributes, ...this.text(name) }));
      record.length += length;
    }
    return [...records].map(([Index, { length, references }]) =>
      node("ParameterRecordDataItem", { Index, Length: length }, node("Name", this.text("Parameters")), ...references),
    );
  }
}
