// What a ring manager's tests say: that the ring has opened or closed, or that it has a second manager.
import { Recent } from "../../base/support/recent.js";
import { MRP_ETHER_TYPE, mrpMessage } from "../../base/wire/mrp.js";
import { decode, valueOf } from "../../base/wire/schema.js";
import { outranks } from "../../protocols/mrp/ring-ports.js";
import type { Entry, Findings, Moment } from "./findings.js";

const [MAX_RINGS, MAX_STATIONS] = [64, 16];
/** A manager starts with an open ring, and automatic managers all test until they have agreed on one. */
const SETTLING_MS = 1000;
/** Six tests of the slower set of timers. */
const GONE_MS = 300;

interface Test {
  priority: number;
  station: string;
  closed: number;
  transitions: number;
  timeMs: number;
}

interface Manager {
  first: Moment;
  lastMs: number;
  test: Test;
}

interface Ring {
  managers: Recent<string, Manager>;
  /** When each client last reported that it had lost a link. */
  linksDown: Recent<string, number>;
  wasClosed: boolean;
  openSince?: Moment | undefined;
  open?: Entry | undefined;
  rivalry?: Entry | undefined;
}

const transitionsSince = (test: Test, before: Test): number => ((test.transitions - before.transitions) << 16) >> 16;

/** A tap sees each test from both sides, so an older one may come second. */
function isOvertaken(test: Test, before: Test): boolean {
  const laterMs = (test.timeMs - before.timeMs) | 0;
  return laterMs === 0 ? transitionsSince(test, before) <= 0 : laterMs < 0 && laterMs > -GONE_MS;
}

export class Rings {
  readonly #rings = new Recent<string, Ring>(MAX_RINGS);

  constructor(private readonly findings: Findings) {}

  /** Two rings may have one domain's name, so each tap is taken by itself. */
  add(moment: Moment, { etherType, payload }: { etherType: number; payload: Buffer }, tap: number): void {
    if (etherType !== MRP_ETHER_TYPE) return;
    const { tlvs } = decode(mrpMessage, payload);
    const [domain, test, linkDown] = [
      valueOf(tlvs, "common")?.domain,
      valueOf(tlvs, "test"),
      valueOf(tlvs, "linkDown"),
    ];
    if (!domain || !(test ?? linkDown)) return;
    const key = `${domain} ${tap}`;
    const ring = this.#rings.get(key) ?? {
      managers: new Recent(MAX_STATIONS),
      linksDown: new Recent(MAX_STATIONS),
      wasClosed: false,
    };
    this.#rings.set(key, ring);
    if (linkDown) ring.linksDown.set(linkDown.station, moment.timeMs);
    if (test) this.#test(ring, test, moment);
  }

  #test(ring: Ring, test: Test, moment: Moment): void {
    const present = ({ lastMs }: Manager): boolean => moment.timeMs - lastMs <= GONE_MS;
    const known = ring.managers.get(test.station);
    if (known && present(known) && isOvertaken(test, known.test)) return;
    const first = known && present(known) ? known.first : moment;
    ring.managers.set(test.station, { first, lastMs: moment.timeMs, test });
    const managers = [...ring.managers.values()].filter(present);
    this.#judgeRivalry(ring, managers, moment);
    if (managers.some((other) => outranks(other.test, test))) return;
    if (test.closed !== 1) return this.#opened(ring, test, moment);
    // The tap may have been behind the break.
    if (known?.test.closed === 1 && transitionsSince(test, known.test) >= 2) this.#opened(ring, test, moment);
    this.#closed(ring, test, moment);
  }

  #judgeRivalry(ring: Ring, managers: Manager[], moment: Moment): void {
    const settled = managers.filter(({ first, lastMs }) => lastMs - first.timeMs > SETTLING_MS);
    if (settled.length < 2) return void (ring.rivalry = this.findings.end(ring.rivalry, moment.timeMs));
    const stations = settled.map(({ test }) => test.station).sort();
    ring.rivalry ??= this.findings.raise({
      kind: "ring-managers",
      key: stations.join(),
      text: `${stations.join(" and ")} each manage the same ring, which may loop or split. Make all but one a client, or all automatic.`,
      at: [settled.reduce((a, b) => (a.first.timeMs > b.first.timeMs ? a : b)).first, moment],
      stations,
      lasting: true,
    });
  }

  #opened(ring: Ring, { station }: Test, moment: Moment): void {
    const since = (ring.openSince ??= moment);
    if (ring.open || (!ring.wasClosed && moment.timeMs - since.timeMs < SETTLING_MS)) return;
    const ends = [...ring.linksDown].flatMap(([mac, timeMs]) => (since.timeMs - timeMs < SETTLING_MS ? mac : []));
    const where = ends.length > 0 ? ` A link is down at ${ends.sort().join(" and ")}.` : "";
    const news = ring.wasClosed ? "has opened, and frames may now take a way round this tap" : "is open";
    ring.open = this.findings.raise({
      kind: "ring-open",
      key: `${station}${where}`,
      text: `The ring that ${station} manages ${news}. One more fault would split it.${where}`,
      at: [since],
      stations: [station, ...ends],
      lasting: true,
      // The manager notices only when its tests have stayed away.
      slackMs: GONE_MS,
    });
  }

  #closed(ring: Ring, { station }: Test, moment: Moment): void {
    if (ring.open) {
      const text = `The ring that ${station} manages has closed.`;
      this.findings.raise({ kind: "ring-closed", text, at: [moment], stations: [station], slackMs: GONE_MS });
    }
    ring.open = ring.openSince = this.findings.end(ring.open, moment.timeMs);
    ring.wasClosed = true;
  }
}
