// The Control and Release calls, which both roles make and answer.
import { type Block, type BlockOf, blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
import { Command } from "../../base/wire/blocks/connect.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { Operation } from "../../base/wire/rpc.js";
import { CallFault, callStatus, fieldStatus, Refusal, Service } from "../../base/wire/status.js";
import type { Activity } from "./client.js";
import { callPnio, ok, type PnioReply } from "./pnio.js";

const CONTROLS = {
  prmEnd: { command: Command.prmEnd, name: "PrmEnd" },
  plugPrmEnd: { command: Command.prmEnd, name: "PlugPrmEnd" },
  applicationReady: { command: Command.applicationReady, name: "ApplicationReady" },
  plugReady: { command: Command.applicationReady, name: "PlugApplicationReady" },
  release: { command: Command.release, name: "ReleaseBlock" },
} as const;

export type ControlKind = keyof typeof CONTROLS;
export type Control = BlockOf<ControlKind>;

export interface Session {
  arUuid: string;
  sessionKey: number;
}

const CONTROL_BLOCK_BYTES = 32;

export function callControl(
  activity: Activity,
  kind: ControlKind,
  { arUuid, sessionKey }: Session,
  { alarmSequence = 0, extra = [], signal }: { alarmSequence?: number; extra?: Block[]; signal?: AbortSignal },
): Promise<void> {
  const { command, name } = CONTROLS[kind];
  return callPnio(
    activity,
    {
      operation: kind === "release" ? Operation.release : Operation.control,
      data: encodeBlocks({ kind, arUuid, sessionKey, alarmSequence, command, properties: 0 }, ...extra),
      maxReply: CONTROL_BLOCK_BYTES,
      what: kind === "release" ? "Release" : name,
      read({ data }) {
        const [done] = blocksOf(decodeBlocks(data), `${kind}Done`);
        if (done?.arUuid !== arUuid || !(done.command & Command.done))
          throw new MalformedError('it does not say "done"');
      },
    },
    signal,
  );
}

/** Checks a peer's call, lets `handle` act on it, and answers "done". */
export function answerControl<Owner extends Session>(
  data: Buffer,
  kinds: readonly ControlKind[],
  find: (arUuid: string) => Owner | undefined,
  handle: (owner: Owner, control: Control, blocks: Block[]) => void,
): PnioReply {
  const service = kinds.includes("release") ? Service.release : Service.control;
  const blocks = decodeBlocks(data);
  const [control] = kinds.flatMap((kind) => blocksOf(blocks, kind));
  if (!control) throw new Refusal(callStatus(service, CallFault.unknownBlocks));
  const owner = find(control.arUuid);
  if (!owner) throw new Refusal(callStatus(service, CallFault.unknownAr));
  const { command, name } = CONTROLS[control.kind];
  if (control.sessionKey !== owner.sessionKey) throw new Refusal(fieldStatus(service, name, "SessionKey"));
  if (control.command !== command) throw new Refusal(fieldStatus(service, name, "ControlCommand"));
  handle(owner, control, blocks);
  return ok(
    encodeBlocks({
      ...control,
      kind: `${control.kind}Done`,
      command: Command.done,
      properties: 0,
      trailing: undefined,
    }),
  );
}
