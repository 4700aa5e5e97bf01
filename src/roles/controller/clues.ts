// What tells modules apart that share an ident number: order numbers, and the lengths of data and records.
import { createHash } from "node:crypto";
import { isSystemSubslot } from "../../base/model/address.js";
import type { ModuleType, SubmoduleType } from "../../base/model/catalogue.js";
import { visible } from "../../base/model/identity.js";
import { hasCode } from "../../base/support/errors.js";
import { type Block, blocksOf, decodeBlocks } from "../../base/wire/blocks.js";
import { Index } from "../../base/wire/records.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import type { Inspector, PluggedSubmodule } from "./inspector.js";

/** What a device will not say stays undefined, and proves nothing. */
export interface Sighted extends PluggedSubmodule {
  orderNumber?: string;
  inputLength?: number;
  outputLength?: number;
  recordLengths?: ReadonlyMap<number, number>;
}

const ORDER_ID_CHARACTERS = 20;
const MAX_RECORDS = 16;

const behaviours = new WeakMap<SubmoduleType, string>();

/** Equal for two kinds that have the same items and the same parameters, whatever they are called themselves. */
export function behaviourOf(type: SubmoduleType): string {
  const known = behaviours.get(type);
  if (known) return known;
  const { api, ident, input, output, records, profisafe } = type;
  const text = JSON.stringify([api, ident, input, output, records, profisafe], (_, value: unknown) =>
    value instanceof Map ? [...value] : typeof value === "bigint" ? String(value) : value,
  );
  const behaviour = createHash("sha256").update(text).digest("hex");
  behaviours.set(type, behaviour);
  return behaviour;
}

const plain = (orderNumber: string): string => visible(orderNumber).replace(/\s+/g, "").toUpperCase();

/** I&M0 has room for only the start of a long one. */
function sameOrderNumber(described: string, read: string): boolean {
  return [described, described.slice(0, ORDER_ID_CHARACTERS)].some((form) => plain(form) === plain(read));
}

/** How well a kind fits: first by what does not contradict it, then by its order number. */
export function toldApart(module: ModuleType, type: SubmoduleType, seen: Sighted): number[] {
  const lengths = [
    [seen.inputLength, type.input.length],
    [seen.outputLength, type.output.length],
    ...type.records.map(({ index, defaults }) => [seen.recordLengths?.get(index), defaults.length]),
  ];
  const { orderNumber } = seen;
  const ordered = orderNumber && [module, type].some((one) => sameOrderNumber(one.orderNumber, orderNumber));
  return [-lengths.filter(([read, described]) => read && read !== described).length, ordered ? 1 : 0];
}

/** Records whose length differs among the kinds tell them apart. Any may show that another edition of the file is needed. */
function tellingRecords(types: readonly SubmoduleType[], thorough: boolean): number[] {
  const lengths = new Map<number, Set<number>>();
  for (const { index, defaults } of types.flatMap(({ records }) => records.filter(({ atStartup }) => atStartup)))
    lengths.set(index, (lengths.get(index) ?? new Set()).add(defaults.length));
  return [...lengths].flatMap(([index, all]) => (thorough || all.size > 1 ? index : [])).slice(0, MAX_RECORDS);
}

/** Asks a device about its submodules, each thing once. */
export class ClueReader {
  readonly #answers = new Map<string, Buffer>();
  readonly #decoded = new Map<Buffer, Block[]>();

  constructor(
    private readonly inspector: Inspector,
    private readonly plugged: readonly PluggedSubmodule[],
  ) {}

  /** `kindsOf` gives what a submodule may be. Unless `thorough`, it is asked only where that is more than one thing. */
  async read(kindsOf: (one: PluggedSubmodule) => SubmoduleType[], thorough: boolean): Promise<Sighted[]> {
    const sighted: Sighted[] = [];
    for (const one of this.plugged) {
      const kinds = kindsOf(one);
      const telling = one === this.plugged[0] || (!isSystemSubslot(one.subslot) && (thorough || kinds.length > 1));
      sighted.push(telling ? await this.#sight(one, tellingRecords(kinds, thorough)) : one);
    }
    return sighted;
  }

  async #sight(one: PluggedSubmodule, indexes: readonly number[]): Promise<Sighted> {
    const head = this.plugged[0]!;
    const orderNumberOf = async (at: PluggedSubmodule): Promise<string | undefined> =>
      blocksOf(await this.#blocks(at, Index.im0), "im0")[0]?.orderId.trim();
    const orderNumber = await orderNumberOf(one);
    const recordLengths = new Map<number, number>();
    for (const index of indexes) recordLengths.set(index, (await this.#record(one, index)).length);
    return {
      ...one,
      // A module without I&M data of its own shows the station's.
      orderNumber: one === head || orderNumber !== (await orderNumberOf(head)) ? orderNumber : undefined,
      inputLength: blocksOf(await this.#blocks(one, Index.inputData), "inputData")[0]?.data.length,
      outputLength: blocksOf(await this.#blocks(one, Index.outputData), "outputData")[0]?.data.length,
      recordLengths,
    };
  }

  async #record({ api, slot, subslot }: PluggedSubmodule, index: number): Promise<Buffer> {
    const key = [api, slot, subslot, index].join();
    const refused = (error: unknown): Buffer => {
      if (hasCode(error, "refused")) return Buffer.alloc(0);
      throw error;
    };
    const data = this.#answers.get(key) ?? (await this.inspector.read({ api, slot, subslot, index }).catch(refused));
    this.#answers.set(key, data);
    return data;
  }

  async #blocks(one: PluggedSubmodule, index: number): Promise<Block[]> {
    const data = await this.#record(one, index);
    const blocks = this.#decoded.get(data) ?? unlessMalformed(() => decodeBlocks(data)) ?? [];
    this.#decoded.set(data, blocks);
    return blocks;
  }
}
