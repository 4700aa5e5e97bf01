import { shellWord } from "../../../support/text.js";
import type { Verdict } from "../../host.js";

export type Judgement = Omit<Verdict, "check">;

export const ok = (text: string): Judgement => ({ status: "ok", text });
export const warning = (text: string, fix: string): Judgement => ({ status: "warning", text, fix });
export const problem = (text: string, fix: string): Judgement => ({ status: "problem", text, fix });

/** With slashes, since an interface's name may have dots. */
export function sysctl(...settings: [name: string, setting: string][]): string {
  return `sudo sysctl ${settings.map(([name, setting]) => shellWord(`net/ipv4/conf/${name}/${setting}`)).join(" ")}`;
}

/** A check that returns nothing does not apply. */
export function judge<Facts>(checks: Record<string, (facts: Facts) => Judgement | undefined>, facts: Facts): Verdict[] {
  return Object.entries(checks).flatMap(([check, run]) => {
    const judgement = run(facts);
    return judgement ? { check, ...judgement } : [];
  });
}
