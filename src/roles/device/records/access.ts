// What a record's reader and writer are handed.
import type { Product } from "../../../base/model/identity.js";
import type { Context } from "../../../base/platform/context.js";
import type { IpSettings } from "../../../base/support/address.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { type BlockKind, type BlockOf, blocksOf, decodeBlocks } from "../../../base/wire/blocks.js";
import type { ScopeName } from "../../../base/wire/records.js";
import { unlessMalformed } from "../../../base/wire/schema.js";
import { type RecordErrorReason, RecordFault } from "../../../base/wire/status.js";
import type { Connections } from "../connections.js";
import type { Logbook } from "../logbook.js";
import type { Ports } from "../ports.js";
import type { Rack } from "../rack.js";
import type { Relation } from "../relation.js";
import type { StoredState } from "../state.js";
import type { Submodule } from "../submodule.js";

/** Thrown by a record handler to refuse a read or a write. */
export class RecordError extends Error {
  override readonly name = "RecordError";
  /** ErrorCode1 and ErrorCode2 of the PNIO status. */
  readonly codes: readonly [number, number];

  /** A reason, or ErrorCode1 as a number; and the vendor's own ErrorCode2. */
  constructor(
    reason: RecordErrorReason | number,
    options: { detail?: number | undefined; message?: string | undefined } = {},
  ) {
    super(options.message ?? `refused: ${reason}`);
    this.codes = [typeof reason === "number" ? reason : RecordFault[reason], options.detail ?? 0];
    if (!this.codes.every((code) => code === (code & 255)))
      throw invalidArgument(`a RecordError needs a known reason, and codes from 0 to 255`);
  }
}

export interface DeviceParts {
  context: Context;
  rack: Rack;
  ports: Ports;
  state: StoredState;
  connections: Connections;
  logbook: Logbook;
  adopt: boolean;
  product(): Product;
  station: { name: string; ipSettings: IpSettings };
}

export interface RecordAccess {
  device: DeviceParts;
  index: number;
  api: number;
  scope: ScopeName;
  /** The submodules that the index covers: exactly one for a subslot's index. */
  covered: readonly Submodule[];
  /** The connection that the call came over or asks about. */
  relation: Relation | undefined;
  /** The ARUUID of the connection that the call came over, a tool's too. */
  caller: string | undefined;
  slot: number;
  subslot: number;
}

export interface RecordDefinition {
  read?(access: RecordAccess): Buffer | Promise<Buffer>;
  write?(access: RecordAccess, data: Buffer): void | Promise<void>;
  /** Whether a tool may write it while a controller owns the submodule. */
  openToTools?: boolean;
  /** Whether a submodule must not run after it has refused this record at start-up. */
  isParameter?: boolean;
}

export type RecordTable = [index: number, definition: RecordDefinition][];

/** The one block that a write must consist of. */
export function onlyBlock<Kind extends BlockKind>(data: Buffer, kind: Kind): BlockOf<Kind> {
  const blocks = unlessMalformed(() => decodeBlocks(data));
  if (blocks?.length !== 1) throw new RecordError("length");
  const [block] = blocksOf(blocks, kind);
  if (!block) throw new RecordError("parameter");
  if (block.trailing) throw new RecordError("length");
  return block;
}
