// One station in a ring. It runs the client's or the manager's machine, and changes between them.
import type { Clock, Countdown } from "../../base/platform/clock.js";
import type { RingGate, RingPort } from "../../base/platform/ring.js";
import { Topic } from "../../base/support/events.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { mainTlvOf } from "../../base/wire/mrp.js";
import { RingClient } from "./client.js";
import { RingManager } from "./manager.js";
import { RingPorts } from "./ring-ports.js";
import type { RingRole, RingSettings } from "./settings.js";

export interface RingStatus {
  role: RingRole;
  domain: string;
  /** A client knows it from the manager's tests, and not without them. */
  state: "open" | "closed" | "unknown";
  /** Whether this station is the one that manages the ring just now. */
  managing: boolean;
  /** The MAC address of the one that does. */
  manager: string | undefined;
  /** This station's port that has a link, but passes no data. */
  blockedPort: number | undefined;
  /** A mistake in the ring's configuration. With "no-manager", this client stands in. */
  fault: "several-managers" | "no-manager" | undefined;
}

const RENEWAL_MS = 20;
const MAX_FLUSH_DELAY_MS = 200;

export class RingNode {
  status: RingStatus;
  readonly changed = new Topic<[before: RingStatus]>();
  readonly lapsed: Topic;
  readonly #ports: RingPorts;
  readonly #flush: Countdown;
  readonly #lifetime = new Lifetime();
  #machine: RingClient | RingManager;

  constructor(clock: Clock, gate: RingGate, station: string, settings: RingSettings) {
    const ports = (this.#ports = new RingPorts(clock, gate, station, settings));
    this.lapsed = ports.lapsed;
    this.#flush = ports.countdown("MRP flush", () => gate.flush());
    const renewal: Countdown = ports.countdown("MRP lease", () => {
      renewal.start(RENEWAL_MS);
      ports.renew();
    });
    renewal.start(RENEWAL_MS);
    ports.readLinks();
    this.#machine = this.#machineFor(settings.role !== "client");
    this.#restart();
    this.status = this.#status();
    const cleanUps = [
      ...gate.links.flatMap((link, port) => [
        link.stateChanged.subscribe(() => ports.step(() => this.#linksChanged())),
        link.received.subscribe((frame) => ports.step(() => this.#hear(frame, port as RingPort))),
      ]),
      gate.disturbed.subscribe(() => ports.voidLease()),
      ports.lapsed.subscribe(() => this.#restart()),
      ports.stepped.subscribe(() => this.#report()),
      () => renewal.stop(),
    ];
    for (const cleanUp of cleanUps) this.#lifetime.defer(cleanUp);
  }

  get settings(): RingSettings {
    return this.#ports.settings;
  }

  /** Other timers and another domain leave the ports as they are. */
  configure(settings: RingSettings): void {
    const ports = this.#ports;
    ports.step(() => {
      const sameDuty = settings.role === ports.settings.role && settings.priority === ports.settings.priority;
      ports.settings = settings;
      ports.self.priority = settings.priority;
      if (sameDuty) return;
      this.#machine.stop();
      this.#machine = this.#machineFor(settings.role !== "client");
      this.#restart();
    });
  }

  /** To the others, the station is a cut cable from now on. */
  stop(): void {
    this.#lifetime.end();
    this.#machine.stop();
    this.#flush.stop();
    this.#ports.pass({ data: false, relay: false });
  }

  #machineFor(managing: boolean): RingClient | RingManager {
    const ports = this.#ports;
    const change = (): void => {
      this.#machine.stop();
      (this.#machine = this.#machineFor(!managing)).takeUp();
    };
    if (!managing) return new RingClient(ports, (closed) => (closed || ports.settings.role !== "client") && change());
    return new RingManager(ports, (winner) => {
      change();
      ports.sendElection("testPropagate", winner);
    });
  }

  #restart(): void {
    this.#machine.restart();
    this.#ports.gate.flush();
  }

  #linksChanged(): void {
    const ports = this.#ports;
    const before = ports.linked;
    ports.readLinks();
    this.#machine.restart(ports.linked < before);
  }

  // The domain is not compared: a manager of another one is a manager all the same, and a flush never harms.
  #hear(frame: Buffer, port: RingPort): void {
    const tlv = mainTlvOf(frame);
    if (!tlv) return;
    if (tlv.kind === "topologyChange" && tlv.value.station !== this.#ports.self.station && !this.#flush.running)
      this.#flush.start(Math.min(tlv.value.intervalMs, MAX_FLUSH_DELAY_MS));
    this.#machine.hear(tlv, port);
  }

  #status(): RingStatus {
    const { settings, self, linked, secondary, secondaryOpen } = this.#ports;
    const { role } = settings;
    const own = {
      role,
      domain: settings.domain.name,
      blockedPort: linked === 2 && !secondaryOpen ? secondary + 1 : undefined,
    };
    const machine = this.#machine;
    if (machine instanceof RingManager) {
      const fault = role === "client" ? "no-manager" : machine.rivalled ? "several-managers" : undefined;
      return { ...own, state: machine.ring, managing: true, manager: self.station, fault };
    }
    const { manager } = machine;
    return {
      ...own,
      state: linked < 2 ? "open" : !manager ? "unknown" : manager.closed ? "closed" : "open",
      managing: false,
      manager: manager?.station,
      fault: role === "manager" ? "several-managers" : undefined,
    };
  }

  #report(): void {
    const [before, status] = [this.status, this.#status()];
    if ((Object.keys(status) as (keyof RingStatus)[]).every((key) => status[key] === before[key])) return;
    this.status = status;
    this.changed.publish(before);
  }
}
