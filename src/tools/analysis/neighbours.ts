// What LLDP says about the tapped cable: who is at its ends, and how the link runs.
import { formatDuration } from "../../base/support/quantities.js";
import { Recent } from "../../base/support/recent.js";
import { printable, quoted } from "../../base/support/text.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { valueOf } from "../../base/wire/schema.js";
import { macAsName, neighbourFrom } from "../../protocols/lldp/neighbour.js";
import type { Entry, Findings, Moment, Report } from "./findings.js";

interface Port {
  source: string;
  station: string;
  name: string;
  label: string;
  first: Moment;
  last: Moment;
  timeToLiveMs: number;
  mauType?: number | undefined;
  cableNs?: number | undefined;
  /** It has been reported as gone. */
  gone?: Entry | undefined;
  unfit?: Entry | undefined;
  arrival?: Entry;
  /** Two programs on one computer take turns on it. */
  shared?: boolean;
  renamed?: { from: string; entry: Entry } | undefined;
}

const MAX_PORTS = 256;
/** PROFINET sends every 5 s with a time to live of 20 s, and other equipment keeps about the same ratio. */
const SENDS_PER_LIFE = 4;
/** About 10 m of cable. */
const CABLE_NS = 50;
/** Of IEEE 802.3's twisted-pair and fibre types, those that PROFINET cannot use. */
const UNFIT_TYPES: Record<number, string> = {
  5: "10 Mbit/s",
  10: "10 Mbit/s, half duplex",
  11: "10 Mbit/s, full duplex",
  15: "100 Mbit/s, half duplex",
  17: "100 Mbit/s over fibre, half duplex",
  29: "1 Gbit/s, half duplex",
};
const FIT_TYPES: Record<number, string> = { 16: "100 Mbit/s", 18: "100 Mbit/s over fibre", 30: "1 Gbit/s" };
const [FIRST_GIGABIT_TYPE, LAST_GIGABIT_TYPE] = [21, 30];

const linkWords = (mauType: number): string => UNFIT_TYPES[mauType] ?? FIT_TYPES[mauType] ?? `MAU type ${mauType}`;
const intervalMs = ({ timeToLiveMs }: Port): number => timeToLiveMs / SENDS_PER_LIFE;

export class Neighbours {
  readonly #ports = new Recent<string, Port>(MAX_PORTS);
  #releasedMs = -Infinity;
  #blindUntilMs = -Infinity;

  constructor(
    private readonly findings: Findings,
    private readonly nameOf: (mac: string) => string | undefined,
  ) {}

  /** Whether every port that has said so runs at a gigabit. */
  get gigabit(): boolean {
    const types = [...this.#ports.values()].flatMap(({ mauType, gone }) => (gone ? [] : (mauType ?? [])));
    return types.length > 0 && types.every((type) => type >= FIRST_GIGABIT_TYPE && type <= LAST_GIGABIT_TYPE);
  }

  /** A station that signs off after a release has only been shut down. */
  released({ timeMs }: Moment): void {
    this.#releasedMs = timeMs;
  }

  /** Before the station's name is taken from this frame. */
  add(moment: Moment, { source, lldp }: FrameOf<"lldp">): void {
    const { station: name, port: portName } = neighbourFrom(source, lldp);
    const station = valueOf(lldp, "chassisMac") ?? source;
    const timeToLiveMs = 1000 * valueOf(lldp, "timeToLive")!;
    const key = `${source} ${portName}`;
    const known = this.#ports.get(key);
    if (timeToLiveMs === 0) return known && this.#signedOff(known, key, moment);
    const label = `${printable(portName.slice(0, 40))} of ${station}`;
    const port = known ?? { source, station, name, label, first: moment, last: moment, timeToLiveMs };
    if (!known || known.gone) this.#arrived(port, moment);
    if (name !== port.name && !port.shared) this.#renamed(port, name, moment);
    if (!port.shared) this.#judgeLink(port, moment, valueOf(lldp, "macPhy")?.mauType, valueOf(lldp, "delay")?.cable);
    this.#ports.set(key, Object.assign(port, { name, last: moment, timeToLiveMs }));
  }

  judge(nowMs: number, blindUntilMs: number): void {
    this.#blindUntilMs = blindUntilMs;
    for (const port of this.#ports.values()) {
      const quietMs = nowMs - Math.max(port.last.timeMs, blindUntilMs);
      if (port.gone || quietMs < 1.2 * intervalMs(port)) continue;
      const others = this.#others(port).sort((a, b) => b.first.timeMs - a.first.timeMs);
      const [heir] = others;
      // The newest may also be the cable's other end, which had not spoken yet.
      if (heir && heir.first.timeMs > port.last.timeMs && (others.length > 1 || this.#isLate(heir)))
        port.gone = heir.arrival ?? this.#replaced(port, heir, heir.first);
      else if (quietMs > port.timeToLiveMs) {
        const text = `LLDP from ${port.label} has ceased for more than its time to live of ${formatDuration(port.timeToLiveMs)}.`;
        port.gone = this.#raise(port, { kind: "neighbour-lost", text, at: [port.last], lasting: true });
      }
    }
  }

  #others(port: Port): Port[] {
    return [...this.#ports.values()].filter((other) => other !== port && !other.gone);
  }

  #raise(port: Port, report: Report): Entry {
    return this.findings.raise({ stations: [port.station], slackMs: intervalMs(port), ...report });
  }

  #arrived(port: Port, moment: Moment): void {
    const returned = port.gone !== undefined;
    port.gone = this.findings.end(port.gone, moment.timeMs);
    port.first = moment;
    const others = this.#others(port);
    const lost = [...this.#ports.values()].find(({ gone }) => gone?.active);
    const before = lost ?? others.find(({ source }) => source === port.source);
    if (before) {
      this.findings.end(before.gone, moment.timeMs);
      return void (before.gone = this.#replaced(before, port, moment));
    }
    if (returned || !this.#isLate(port) || others.length < 2) return;
    const text = `LLDP shows ${port.label} at this link, where ${others
      .slice(0, 2)
      .map(({ label }) => label)
      .join(" and ")} were. A cable has been moved, or a station added.`;
    port.arrival = this.#raise(port, { kind: "neighbour-changed", text, at: [moment] });
  }

  /** Whoever was there from the start had spoken by then. */
  #isLate(port: Port): boolean {
    return port.first.timeMs - Math.max(this.#blindUntilMs, 0) > 1.1 * intervalMs(port);
  }

  #replaced(old: Port, heir: Port, moment: Moment): Entry {
    const text = `LLDP shows ${heir.label} in the place of ${old.label}. A cable has been moved, or a station replaced.`;
    return this.#raise(old, { kind: "neighbour-changed", text, at: [moment] });
  }

  #renamed(port: Port, name: string, moment: Moment): void {
    const { renamed, station } = port;
    port.mauType = undefined;
    port.shared = renamed?.from === name;
    if (port.shared) return this.findings.withdraw(renamed!.entry);
    if ([port.name, name].includes(macAsName(station)) || this.nameOf(station) === name) return;
    const text = `LLDP from ${port.label} has the name ${quoted(name)} instead of ${quoted(port.name)}.`;
    port.renamed = { from: port.name, entry: this.#raise(port, { kind: "neighbour-changed", text, at: [moment] }) };
  }

  #judgeLink(port: Port, moment: Moment, mauType = 0, cableNs = 0): void {
    const changed = (text: string): void => void this.#raise(port, { kind: "link-changed", text, at: [moment] });
    if (cableNs && port.cableNs && Math.abs(cableNs - port.cableNs) > CABLE_NS)
      changed(
        `The delay of the cable at ${port.label} changed from ${port.cableNs} to ${cableNs} ns, so it is another cable.`,
      );
    if (cableNs) port.cableNs = cableNs;
    if (!mauType || mauType === port.mauType) return;
    if (port.mauType)
      changed(`The link at ${port.label} changed from ${linkWords(port.mauType)} to ${linkWords(mauType)}.`);
    port.mauType = mauType;
    port.unfit = this.findings.end(port.unfit, moment.timeMs);
    if (!UNFIT_TYPES[mauType]) return;
    const text = `The link at ${port.label} runs at ${linkWords(mauType)}. PROFINET needs 100 Mbit/s or more, in full duplex.`;
    port.unfit = this.#raise(port, { kind: "link-unfit", text, at: [moment], lasting: true });
  }

  #signedOff(port: Port, key: string, moment: Moment): void {
    this.#ports.delete(key);
    this.findings.end(port.unfit, moment.timeMs);
    if (moment.timeMs - this.#releasedMs < intervalMs(port)) return;
    this.#raise(port, {
      kind: "neighbour-lost",
      severity: "note",
      text: `LLDP from ${port.label} has signed off.`,
      at: [moment],
    });
  }
}
