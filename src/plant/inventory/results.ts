// What a comparison and an assignment result in. The page reads these types too, so this file imports nothing.

export interface PlanDifference {
  kind: "missing" | "unplanned" | "swapped" | "recabled" | "firmware" | "name" | "address" | "unchecked";
  /** Its name in the plan, or else the name or the MAC address that it has. */
  station: string;
  /** In the plan, where it has one. */
  row: number | undefined;
  /** Of the station that is there. */
  mac: string | undefined;
  text: string;
}

export interface PlanComparison {
  /** True if there is no difference, and all that the plan says could be checked. */
  matches: boolean;
  /** How many stations the plan has, and how many of those are as planned. */
  planned: number;
  asPlanned: number;
  differences: PlanDifference[];
  /** What the plan itself leaves open. */
  notes: string[];
}

export interface StationSettings {
  name: string;
  ip: string;
  netmask: string;
  gateway: string;
}

export interface AssignedRow {
  row: number;
  /** `change` has not been carried out; `done` has, and was read back. */
  status: "unchanged" | "change" | "problem" | "done" | "failed";
  /** Of the station that the row means, like the next four. */
  mac?: string;
  stationType?: string;
  /** `MAC`, or the place. */
  matchedBy?: string;
  before?: StationSettings;
  after?: StationSettings;
  /** What the problem or the failure is, or what could not be checked. */
  text?: string;
}

export interface Assignment {
  /** False if a row has a problem, or has failed. */
  ok: boolean;
  /** Whether it went on to change stations. */
  applied: boolean;
  rows: AssignedRow[];
  notes: string[];
  /** Stands for this preview. Given as `apply`, it lets exactly these changes through. */
  digest: string;
}
