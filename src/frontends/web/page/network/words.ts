// How a station is put into words, for the table, the details and the picture alike.
import type { PortView, ScannedStation, StationView } from "../../network-state.js";

/** A scan comes first, and the rest some seconds later. */
export type Row = ScannedStation & Partial<StationView>;

export const NO_ADDRESS = "0.0.0.0";

const prefixOf = (netmask: string): number =>
  netmask
    .split(".")
    .map((byte) => Number(byte).toString(2))
    .join("")
    .replaceAll("0", "").length;

export const addressOf = ({ ip, netmask }: Row): string => (ip === NO_ADDRESS ? "" : `${ip}/${prefixOf(netmask)}`);

/** A station says that it has none with either of two values. */
export const gatewayOf = ({ ip, gateway }: Row): string => (gateway === ip || gateway === NO_ADDRESS ? "" : gateway);

export const shortPort = (name: string): string => name.replace(/^port-0*(?=\d)/, "P").replace(/-0*(?=\d+$)/, "/");

export const errorsOf = ({ counters: { value } }: PortView): number => (value ? value.inErrors + value.outErrors : 0);

export const counted = (count: number, thing: string): string =>
  `${count.toLocaleString("en", { notation: "compact" })} ${thing}${count === 1 ? "" : "s"}`;

export const toneOf = (severity: string): string => (severity === "fault" ? "bad" : "warn");

/** Green only for a station that was asked, and has no diagnosis. */
export function healthOf({ diagnoses }: Row): { tone: string; text: string } {
  if (!diagnoses?.value) return { tone: "unsure", text: diagnoses ? `unknown: ${diagnoses.unknown!.reason}` : "…" };
  const all = diagnoses.value;
  const worst = all.find(({ severity }) => severity === "fault") ?? all[0];
  if (!worst) return { tone: "good", text: "none" };
  return { tone: toneOf(worst.severity), text: worst.text + (all.length > 1 ? `, and ${all.length - 1} more` : "") };
}

export const ringWords = ({ role, state }: NonNullable<Row["ring"]>): string =>
  state ? `Ring manager: ${state}` : `Ring ${role === "auto" ? "client (auto)" : role}`;
