// Names and addresses many stations. Nothing is changed unless every row is good.
import { createHash } from "node:crypto";
import { sleep } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { formatIpSettings, NO_ADDRESS, NO_IP_SETTINGS, sameIpSettings } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { quoted } from "../../base/support/text.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import { sameName } from "../../protocols/dcp/names.js";
import { DcpRequester } from "../../protocols/dcp/requester.js";
import { isChange, type MatchedRow, preview, sameSettings, settingsOf } from "./preview.js";
import { requireLink } from "./reading.js";
import type { Assignment, StationSettings } from "./results.js";
import type { WishList } from "./wishes.js";

export interface AssignSettings {
  /** Without it, there is only the preview. */
  apply?: boolean | string | undefined;
  /** Until the stations restart. This also clears what they had stored. */
  temporary?: boolean | undefined;
}

/** Some stations answer a Set before they have carried it out. */
const [READ_BACKS, READ_BACK_MS] = [6, 500];

const words = (settings: StationSettings): string =>
  `${settings.name ? `the name ${quoted(settings.name)}` : "no name"} and ${settings.ip === NO_ADDRESS ? "no address" : formatIpSettings(settings)}`;

class Applier {
  /** What each station that is still to be changed has. */
  readonly #pending: Map<MatchedRow, StationSettings>;

  constructor(
    private readonly context: Context,
    private readonly dcp: DcpRequester,
    rows: MatchedRow[],
    private readonly permanent: boolean,
  ) {
    this.#pending = new Map(rows.map((row) => [row, row.before]));
  }

  /** It stops at the first failure, since later rows may count on what that station was to give up. */
  async apply(): Promise<void> {
    for (const pending = this.#pending; pending.size > 0;) {
      const rows = [...pending.keys()];
      const ready = rows.find((row) => !rows.some((other) => this.#blocks(other, row)));
      // Where stations trade, one lets go first, so that nothing is ever there twice.
      const row = ready ?? rows.find((other) => rows.some((one) => this.#blocks(other, one)))!;
      try {
        await (ready ? this.#change(row) : this.#release(row));
      } catch (error) {
        if (!(error instanceof ProfinetError) || this.context.lifetime.ended) throw error;
        return this.#stop(row, error);
      }
    }
  }

  #blocks(holder: MatchedRow, row: MatchedRow): boolean {
    const [{ name, ip }, { after }] = [this.#pending.get(holder)!, row];
    return holder !== row && ((name !== "" && sameName(name, after.name)) || (ip !== NO_ADDRESS && ip === after.ip));
  }

  #release(row: MatchedRow): Promise<void> {
    const now = this.#pending.get(row)!;
    const name = sameName(now.name, row.after.name) ? now.name : "";
    return this.#set(row, { ...now, ...(now.ip !== row.after.ip && NO_IP_SETTINGS), name });
  }

  async #set(row: MatchedRow, { name, ...address }: StationSettings): Promise<void> {
    const now = this.#pending.get(row)!;
    // The name comes last: with it, a waiting controller takes the station and locks its address.
    if (!sameIpSettings(now, address)) await this.dcp.setIp(row.mac, address, this.permanent);
    this.#pending.set(row, { ...address, name: now.name });
    if (now.name !== name) await this.dcp.setName(row.mac, name, this.permanent);
    this.#pending.set(row, { ...address, name });
  }

  async #change(row: MatchedRow): Promise<void> {
    await this.#set(row, row.after);
    for (let attempt = 1; ; attempt++) {
      const now = settingsOf(await this.dcp.get(row.mac));
      this.#pending.set(row, now);
      if (sameSettings(now, row.after)) break;
      if (attempt === READ_BACKS) throw new ProfinetError("protocol", "it accepted the change, but does not show it");
      await sleep(this.context.clock, READ_BACK_MS, this.context.lifetime.signal);
    }
    this.#pending.delete(row);
    row.status = "done";
    delete row.text;
  }

  #stop(failed: MatchedRow, { message }: ProfinetError): void {
    for (const [row, now] of this.#pending) {
      const state = sameSettings(now, row.before) ? "" : `. It last confirmed ${words(now)}`;
      if (row === failed) row.status = "failed";
      row.text = (row === failed ? message : `not done, since row ${failed.row} failed`) + state;
    }
  }
}

/** Each listens to the port for as long as its station runs, so a page that asks often keeps one pair. */
const clients = new WeakMap<Context, [Commissioner, DcpRequester]>();

export async function assign(
  context: Context,
  { wishes, notes }: WishList,
  { apply, temporary }: AssignSettings = {},
): Promise<Assignment> {
  requireLink(context);
  if (!clients.has(context)) clients.set(context, [new Commissioner(context), new DcpRequester(context)]);
  const [dcp, requester] = clients.get(context)!;
  const rows = await preview(context, dcp, wishes);
  const changes = rows.filter(isChange);
  const digest = createHash("sha256")
    .update(JSON.stringify(changes.map(({ mac, before, after }) => [mac, before, after])))
    .digest("hex")
    .slice(0, 16);
  const ok = (): boolean => rows.every(({ status }) => status !== "problem" && status !== "failed");
  if (typeof apply === "string" && apply !== digest && ok())
    throw new ProfinetError(
      "conflict",
      "the network or the file has changed since the preview, so nothing was changed. Preview it again",
    );
  const applied = Boolean(apply) && ok();
  if (applied) await new Applier(context, requester, changes, !temporary).apply();
  return { ok: ok(), applied, rows, notes, digest };
}
