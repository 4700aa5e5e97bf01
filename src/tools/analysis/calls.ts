// PROFINET's calls, as a bystander sees them.
import { Recent } from "../../base/support/recent.js";
import { nameIn } from "../../base/support/text.js";
import { type Block, block, type BlockOf, decodeBlocks } from "../../base/wire/blocks.js";
import { RECORD_HEADER_BYTES, recordLayouts } from "../../base/wire/blocks/records.js";
import { Index, unpackWrites } from "../../base/wire/records.js";
import { decodeArguments, Interface, Operation, PacketType, type RpcPacket } from "../../base/wire/rpc.js";
import { decode } from "../../base/wire/schema.js";
import { Reassembler } from "../../protocols/rpc/fragments.js";

export interface Call {
  operation: keyof typeof Operation;
  /** Undefined in a request. */
  status: number | undefined;
  /** A record's header has the record as `data`. */
  blocks: (Block & { data?: Buffer })[];
}

const MAX_UNFINISHED = 256;

function blocksIn(operation: Call["operation"], data: Buffer): Call["blocks"] {
  if (data.length === 0 || operation === "connect" || operation === "control" || operation === "release")
    return decodeBlocks(data);
  const header = decode(block, data);
  const rest = data.subarray(RECORD_HEADER_BYTES);
  if (header.kind === "writeResponse") return decodeBlocks(data);
  if (header.kind !== "writeRequest" || header.index !== Index.multipleWrite)
    return [{ ...header, ...(rest.length > 0 && { data: rest }) }];
  return [
    header,
    ...unpackWrites(rest).map((write) => ({ ...write.header, length: write.data.length, data: write.data })),
  ];
}

export function isRecordHeader(one: Block): one is BlockOf<keyof typeof recordLayouts> {
  return one.kind in recordLayouts;
}

export const callKey = ({ activity, sequence }: RpcPacket): string => `${activity}/${sequence}`;

export class CallReader {
  readonly #unfinished = new Recent<string, Reassembler>(MAX_UNFINISHED);

  /** Returns the request or response that this packet completes, if any. */
  read(packet: RpcPacket): Call | undefined {
    const operation = nameIn(Operation, packet.operation);
    const isResponse = packet.type === PacketType.response;
    if (
      !operation ||
      packet.interface === Interface.endpointMapper ||
      !(isResponse || packet.type === PacketType.request)
    )
      return undefined;
    const key = `${callKey(packet)}/${packet.type}`;
    const parts = this.#unfinished.get(key) ?? new Reassembler();
    const body = parts.add(packet);
    if (!body) return void this.#unfinished.set(key, parts);
    this.#unfinished.delete(key);
    // A copy, so that what is kept of it does not hold on to a whole chunk of the file.
    const { first, data } = decodeArguments(Buffer.from(body), packet.littleEndian);
    return { operation, status: isResponse ? first : undefined, blocks: blocksIn(operation, data) };
  }
}
