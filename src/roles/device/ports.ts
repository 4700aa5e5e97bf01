// The interface and its ports: LLDP, the records that configure them, and the diagnosis that follows.
import { isSystemSubslot, portNumberOf } from "../../base/model/address.js";
import type { Context } from "../../base/platform/context.js";
import { SerialQueue } from "../../base/support/async.js";
import { messageOf } from "../../base/support/errors.js";
import type { Announcer } from "../../base/support/events.js";
import { type Block, blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
import { HELLO_MAC, IDENTIFY_MAC } from "../../base/wire/dcp.js";
import { Index } from "../../base/wire/records.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import type { HelloSchedule } from "../../protocols/dcp/hello.js";
import { type LldpAgent, type LldpStation, startLldp } from "../../protocols/lldp/agent.js";
import { aliasOf, type Neighbour } from "../../protocols/lldp/neighbour.js";
import type { Device, DeviceEvents } from "./api.js";
import { helloScheduleIn } from "./fast-start-up.js";
import { PortAdjuster, portSettingIn } from "./port-adjuster.js";
import { PORT_DIAGNOSES, portFaults } from "./port-checks.js";
import type { Rack } from "./rack.js";
import type { DeviceRing } from "./ring.js";
import type { StoredState } from "./state.js";
import type { Submodule } from "./submodule.js";

const INTERFACE = 0;
const numberOf = ({ subslot }: Submodule): number => portNumberOf(subslot) ?? INTERFACE;
const keyFor = (port: number, index: number): string => `${port}/${index}`;

function neighbourOf({ neighbour }: LldpAgent): Neighbour | undefined {
  return neighbour && { station: neighbour.station, port: neighbour.port, mac: neighbour.mac, ip: neighbour.ip };
}

export class Ports {
  readonly agents: readonly LldpAgent[];
  /** In force, as hex under "port/index". */
  #records: Record<string, string> = {};
  /** What a starting connection has written so far, by port. It replaces that port's records at PrmEnd. */
  readonly #drafts = new Map<number, Record<string, string>>();
  readonly #bridgeChanges = new SerialQueue("bridge changes", 2);
  readonly #adjuster: PortAdjuster;
  #confined: string | undefined;

  constructor(
    private readonly context: Context,
    private readonly rack: Rack,
    private readonly state: StoredState,
    readonly ring: DeviceRing,
    events: Announcer<DeviceEvents>,
    /** False for a stand-in, whose ports are not those that the controller means. */
    readonly adjustable: boolean,
    station: () => Omit<LldpStation, "legacyForm">,
  ) {
    const { member } = ring;
    this.agents = startLldp(context, () => ({
      ...station(),
      legacyForm: this.#legacyForm,
      ringDomain: member.settings?.domain.uuid,
    }));
    member.configured.subscribe(() => {
      this.announce();
      this.#check();
    });
    member.changed.subscribe(() => {
      events.announce("ring", { status: member.status });
      this.#check();
    });
    this.#adjuster = new PortAdjuster(
      context,
      this.agents.map(({ port }) => port.link),
      (port) => (adjustable ? this.#blocks(port, Index.portAdjust) : []),
      () => this.#check(),
    );
    for (const agent of this.agents) {
      const {
        number: port,
        port: { link },
      } = agent;
      agent.neighbourChanged.subscribe(() => {
        const neighbour = neighbourOf(agent);
        context.log.debug({ port, neighbour }, neighbour ? "a neighbour appeared" : "the neighbour is gone");
        events.announce("neighbour", { port, neighbour });
        this.#check();
      });
      link.stateChanged.subscribe(() => {
        context.log[link.state.up ? "info" : "warn"](
          { port },
          `the link of ${link.name} is ${link.state.up ? "up" : "down"}`,
        );
        events.announce("link", { port, up: link.state.up });
        this.#check();
      });
    }
  }

  get summary(): Device["ports"] {
    return this.agents.map((agent) => ({
      number: agent.number,
      mac: agent.port.mac,
      up: agent.port.link.state.up,
      neighbour: neighbourOf(agent),
    }));
  }

  get aliases(): string[] {
    return this.agents.flatMap(({ neighbour }) => (neighbour ? [aliasOf(neighbour)] : []));
  }

  get helloAllowed(): boolean {
    return this.agents.some(({ number }) => !this.#dcpBoundary(number).hello);
  }

  /** As a controller has set it for fast start-up. */
  get helloSchedule(): HelloSchedule | undefined {
    return helloScheduleIn(this.#blocks(INTERFACE, Index.interfaceFastStartUp));
  }

  agentOf(submodule: Submodule): LldpAgent | undefined {
    return this.agents[numberOf(submodule) - 1];
  }

  /** Whether a port other than this one stays on, with what has been written so far. */
  othersStayOn(submodule: Submodule): boolean {
    return this.agents.some(({ number }) => {
      const other = this.rack.all.find(({ subslot }) => portNumberOf(subslot) === number);
      const records = other && this.#draftOf(other);
      return other !== submodule && !portSettingIn(this.#blocks(number, Index.portAdjust, records)).off;
    });
  }

  announce(): void {
    for (const agent of this.agents) agent.announce();
  }

  /** Takes the stored records: at the start, and after a reset. */
  load(): void {
    this.#records = { ...this.state.current.ports };
    this.#apply();
  }

  record(submodule: Submodule, index: number): Buffer {
    const port = numberOf(submodule);
    return Buffer.from((this.#draftOf(submodule) ?? this.#records)[keyFor(port, index)] ?? "", "hex");
  }

  write(submodule: Submodule, index: number, data: Buffer): void {
    const draft = this.#draftOf(submodule);
    (draft ?? this.#records)[keyFor(numberOf(submodule), index)] = data.toString("hex");
    if (!draft) this.#commit();
  }

  claimed(submodule: Submodule): void {
    if (isSystemSubslot(submodule.subslot)) this.#drafts.set(numberOf(submodule), {});
  }

  parameterised(submodules: readonly Submodule[], advancedStartup: boolean): void {
    const ports = submodules.filter(({ subslot }) => isSystemSubslot(subslot)).map(numberOf);
    if (ports.length === 0) return;
    // A controller with legacy start-up knows only the old form of LLDP, unless it says otherwise.
    const legacyNames = encodeBlocks({ kind: "interfaceAdjust", mode: { standardNames: 0 } }).toString("hex");
    for (const port of ports) {
      const kept = Object.entries(this.#records).filter(([key]) => !key.startsWith(`${port}/`));
      const implied =
        port === INTERFACE && !advancedStartup ? { [keyFor(port, Index.interfaceAdjust)]: legacyNames } : {};
      this.#records = { ...Object.fromEntries(kept), ...implied, ...this.#drafts.get(port) };
      this.#drafts.delete(port);
    }
    this.#commit();
  }

  /** Leaves the bridge as it was found. */
  async close(): Promise<void> {
    this.#records = {};
    await this.#bridgeChanges.idle();
    await this.#confine();
  }

  #draftOf(submodule: Submodule): Record<string, string> | undefined {
    return submodule.owner && this.#drafts.get(numberOf(submodule));
  }

  #blocks(port: number, index: number, records = this.#records): Block[] {
    const inner = (block: Block): Block[] =>
      block.kind === "portCheck" || block.kind === "portAdjust" || block.kind === "interfaceFastStartUp"
        ? decodeBlocks(block.blocks)
        : [block];
    return (
      unlessMalformed(() => decodeBlocks(Buffer.from(records[keyFor(port, index)] ?? "", "hex")).flatMap(inner)) ?? []
    );
  }

  get #legacyForm(): boolean {
    return blocksOf(this.#blocks(INTERFACE, Index.interfaceAdjust), "interfaceAdjust")[0]?.mode.standardNames === 0;
  }

  #dcpBoundary(port: number): { identify?: number; hello?: number } {
    return blocksOf(this.#blocks(port, Index.portAdjust), "dcpBoundary")[0]?.boundary ?? {};
  }

  #commit(): void {
    this.#apply();
    const sorted = Object.entries(this.#records).sort(([a], [b]) => a.localeCompare(b));
    // In the background: a slow SD card must not hold up a start-up.
    this.state
      .update({ ports: sorted.length > 0 ? Object.fromEntries(sorted) : undefined })
      .catch((error: unknown) =>
        this.context.log.warn({}, `the ports' settings will not survive a restart: ${messageOf(error)}`),
      );
  }

  #apply(): void {
    for (const agent of this.agents) {
      agent.sending = !blocksOf(this.#blocks(agent.number, Index.portAdjust), "peerBoundary")[0]?.boundary.lldp;
    }
    this.ring.follow(this.#records);
    this.announce();
    this.#check();
    this.#adjuster.update();
    // A change that is waiting already will see the newest records.
    if (!this.#bridgeChanges.full) void this.#bridgeChanges.run(() => this.#confine());
  }

  async #confine(): Promise<void> {
    const [identify, hello] = (["identify", "hello"] as const).map((kind) =>
      this.agents.filter(({ number }) => this.#dcpBoundary(number)[kind]),
    );
    const signature = JSON.stringify([identify, hello].map((agents) => agents!.map(({ number }) => number)));
    if (signature === this.#confined) return;
    this.#confined = signature;
    try {
      await this.context.host.confineMulticast(
        IDENTIFY_MAC,
        identify!.map(({ port }) => port.link),
      );
      await this.context.host.confineMulticast(
        HELLO_MAC,
        hello!.map(({ port }) => port.link),
      );
    } catch (error) {
      this.context.log.warn({}, `DCP boundaries are not in force: ${messageOf(error)}`);
    }
  }

  #check(): void {
    for (const submodule of this.rack.all) {
      this.ring.diagnose(submodule, this.agentOf(submodule));
      const port = portNumberOf(submodule.subslot);
      if (!port) continue;
      const faults = portFaults(this.#blocks(port, Index.portCheck), this.agentOf(submodule));
      const failed = this.#adjuster.failures(port);
      faults.linkState ||= failed.linkState;
      faults.mauType ||= failed.mauType;
      for (const [name, diagnosis] of Object.entries(PORT_DIAGNOSES)) {
        if (faults[name as keyof typeof faults]) submodule.addDiagnosis(diagnosis);
        else submodule.removeDiagnosis(diagnosis);
      }
    }
  }
}
