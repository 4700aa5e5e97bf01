// The device in a ring: which role is in force, and the diagnoses that follow.
import { isSystemSubslot, portNumberOf } from "../../base/model/address.js";
import { PortError } from "../../base/model/diagnosis-words.js";
import type { Diagnosis } from "../../base/model/diagnosis.js";
import type { Context } from "../../base/platform/context.js";
import { type Block, blocksOf } from "../../base/wire/blocks.js";
import { Index } from "../../base/wire/records.js";
import type { LldpAgent } from "../../protocols/lldp/agent.js";
import { RingMember } from "../../protocols/mrp/member.js";
import { ringBlocksIn, RingCheck, settingsIn } from "../../protocols/mrp/records.js";
import { type RingChoice, type RingSettings, ringSettingsOf } from "../../protocols/mrp/settings.js";
import type { State } from "./state.js";
import type { Submodule } from "./submodule.js";

type Records = State["ports"];

const { ring, neighbour } = PortError;
const DIAGNOSES = {
  roleFailed: { errorType: ring.errorType, extendedType: ring.roleFailed },
  open: { errorType: ring.errorType, extendedType: ring.open, severity: "maintenance-demanded" },
  severalManagers: { errorType: ring.errorType, extendedType: ring.severalManagers },
  otherDomain: { errorType: neighbour.errorType, extendedType: neighbour.domain },
} satisfies Record<string, Diagnosis>;

const blocksAt = (records: Records, index: number): Block[] =>
  ringBlocksIn(Buffer.from(records?.[`0/${index}`] ?? "", "hex"));

/** One port makes no ring, whatever an adopting device has stored. */
function storedRole({ host }: Context, records: Records): RingSettings | undefined {
  const blocks = host.ports().length > 1 ? blocksAt(records, Index.mrpAdjust) : [];
  const [block] = [...blocksOf(blocks, "mrpAdjust"), ...blocksOf(blocks, "mrpInstanceAdjust")];
  const settings = block && settingsIn(block);
  return typeof settings === "string" ? undefined : settings;
}

export class DeviceRing {
  #checks = 0;

  private constructor(
    private readonly context: Context,
    readonly member: RingMember,
    private readonly given: RingSettings | undefined,
  ) {}

  /** A stored role that cannot be taken up does not stop the start, or no PLC could ever change it. */
  static async start(context: Context, records: Records, choice: RingChoice | undefined): Promise<DeviceRing> {
    const [stored, given] = [storedRole(context, records), choice && ringSettingsOf(choice)];
    if (stored) context.log.info({}, `the role in the ring is stored${given ? ", and overrides the given one" : ""}`);
    return new DeviceRing(context, await RingMember.start(context, stored ?? given, given !== undefined), given);
  }

  /** PLCs write "off" wherever a project has no ring. That leaves a given role, as the cables may say otherwise. */
  follow(records: Records): void {
    const blocks = blocksAt(records, Index.mrpCheck);
    this.#checks = [...blocksOf(blocks, "mrpCheck"), ...blocksOf(blocks, "mrpInstanceCheck")][0]?.checks ?? 0;
    this.member.configure(storedRole(this.context, records) ?? this.given);
  }

  diagnose(submodule: Submodule, agent: LldpAgent | undefined): void {
    if (!isSystemSubslot(submodule.subslot)) return;
    const faults = portNumberOf(submodule.subslot) ? this.#portFaults(agent) : this.#managerFaults();
    for (const [name, present] of Object.entries(faults))
      submodule[present ? "addDiagnosis" : "removeDiagnosis"](DIAGNOSES[name as keyof typeof DIAGNOSES]);
  }

  #managerFaults(): Record<string, boolean> {
    const { status, failed } = this.member;
    const asked = (this.#checks & RingCheck.manager) !== 0;
    return {
      roleFailed: failed || (asked && status?.role === "manager" && !status.managing),
      open: asked && status?.managing === true && status.state === "open",
      severalManagers: asked && status?.fault === "several-managers",
    };
  }

  #portFaults(agent: LldpAgent | undefined): Record<string, boolean> {
    const own = this.#checks & RingCheck.domain ? this.member.settings?.domain.uuid : undefined;
    return { otherDomain: Boolean(own && agent?.neighbour && agent.neighbour.ringDomain !== own) };
  }
}
