// From a failed read to the reason that is shown in its place.
import type { Context } from "../../base/platform/context.js";
import { NO_ADDRESS } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { linkHint } from "../../protocols/dcp/requester.js";
import type { Station } from "../../protocols/dcp/station.js";
import type { Reading, Unknown } from "./api.js";

const REASONS: Record<Unknown["cause"], string> = {
  "no-address": "no IP address",
  "other-subnet": "in another subnet",
  "duplicate-address": "its IP address is used twice",
  "no-answer": "no answer",
  "not-offered": "not offered",
  failed: "unreadable",
};

export function unknown(cause: Unknown["cause"], detail: string, reason = REASONS[cause]): { unknown: Unknown } {
  return { unknown: { cause, reason, detail } };
}

export function unknownAfter(error: unknown, { ip }: Station): { unknown: Unknown } {
  if (!(error instanceof ProfinetError) || error.code === "closed") throw error;
  if (ip === NO_ADDRESS) return unknown("no-address", "It has no IP address yet, so it can only be found and named");
  const causes = { interface: "other-subnet", timeout: "no-answer", refused: "not-offered" } as const;
  return unknown(error.code in causes ? causes[error.code as keyof typeof causes] : "failed", error.message);
}

export function reading<T>(station: Station, read: Promise<Reading<NoInfer<T>>>): Promise<Reading<T>> {
  return read.catch((error: unknown) => unknownAfter(error, station));
}

/** Without a link, every station would seem to be missing. */
export function requireLink(context: Context): void {
  const { link } = context.port;
  if (!link.state.up) throw new ProfinetError("interface", `nothing can answer on ${link.name}${linkHint(context)}`);
}
