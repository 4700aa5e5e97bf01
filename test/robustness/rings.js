// Seeded faults in rings of 3 to 50 stations, on virtual time. The bridges here are a model of the kernel's: they go
// on relaying, learning and forwarding while a station's process is stalled or dead.
import assert from "node:assert/strict";
import { SYNCHRONOUS } from "../../dist/base/platform/clock.js";
import { MemoryLink } from "../../dist/base/platform/memory/link.js";
import { MemoryRingGate } from "../../dist/base/platform/memory/ring-gate.js";
import { VirtualClock } from "../../dist/base/platform/memory/virtual-clock.js";
import { LEASE_MS } from "../../dist/base/platform/ring.js";
import { numberToMac } from "../../dist/base/support/address.js";
import { Random } from "../../dist/base/support/random.js";
import { RingNode } from "../../dist/protocols/mrp/node.js";
import { ringSettingsOf, TIMER_SETS } from "../../dist/protocols/mrp/settings.js";

const HOP_MS = 0.02;
const PROBE_MS = 2;
const MAX_NOTICE_MS = 5;

/** Port 1 of each is cabled to port 0 of the next. */
class Station {
  learnt = new Map();
  /** What has come for a stalled process. */
  backlog;
  node;

  constructor(ring, at, address, settings) {
    Object.assign(this, { ring, at, settings, mac: numberToMac(address) });
    this.portMacs = [1, 2].map((port) => numberToMac(address + port));
  }

  /** Runs in the process, as soon as that runs. */
  inProcess(act) {
    const { node } = this;
    const ifAlive = () => node && this.node === node && act();
    if (this.backlog) this.backlog.push(ifAlive);
    else ifAlive();
  }

  start() {
    const { ring } = this;
    this.links = this.portMacs.map((mac, port) => {
      const link = new MemoryLink(`p${port}`, mac);
      link.setUp(ring.cableAt(this, port).up);
      link.sent.subscribe((frame) => ring.transmit(this, port, frame, mac));
      return link;
    });
    this.gate = new MemoryRingGate(ring.clock, this.links, () => this.learnt.clear());
    let node;
    const after = (ms, name, callback) => {
      let wanted = true;
      const fire = () => this.node === node && this.inProcess(() => wanted && callback());
      ring.clock.after(ms + ring.random.between(0, 1), name, fire, SYNCHRONOUS);
      return { cancel: () => (wanted = false) };
    };
    this.node = node = new RingNode({ now: () => ring.clock.now(), after }, this.gate, this.mac, this.settings);
  }

  kill() {
    this.node = this.backlog = undefined;
  }

  resume() {
    const { backlog = [] } = this;
    this.backlog = undefined;
    for (const act of backlog) act();
  }
}

class Ring {
  clock = new VirtualClock();
  longestLoopMs = 0;
  longestGapMs = 0;
  #loopSince;

  constructor(random, choices) {
    this.random = random;
    this.cables = choices.map(() => ({ up: true }));
    this.stations = choices.map(
      (choice, at) =>
        new Station(this, at, 0x020000000000 + random.below(2 ** 20) * 2 ** 16 + at * 4, ringSettingsOf(choice)),
    );
    // The manager of most seeds, the station opposite, and any two.
    const [first, opposite] = [0, choices.length >> 1].map((at) => this.stations[at]);
    const [one, other] = [random.pick(this.stations), random.pick(this.stations)];
    this.flows = [[first, opposite], ...(one === other ? [] : [[one, other]])]
      .flatMap((ends) => [ends, ends.toReversed()])
      .map(([from, to]) => ({ from, to, arrived: 0 }));
    for (const station of this.stations) station.start();
    this.#probe();
  }

  later(ms, act) {
    this.clock.after(ms, "fault", act, SYNCHRONOUS);
  }

  cableAt({ at }, port) {
    return this.cables.at(at + port - 1);
  }

  neighbour({ at }, port) {
    return this.stations.at(port ? (at + 1) % this.stations.length : at - 1);
  }

  transmit(from, port, frame, source) {
    if (!this.cableAt(from, port).up) return;
    const to = this.neighbour(from, port);
    this.later(HOP_MS, () => {
      if (to.gate.relays(source)) this.transmit(to, port, frame, source);
      to.inProcess(() => to.links[1 - port].deliver(frame, 0));
    });
  }

  /** A silent fault leaves both links up. */
  setCable(at, up, silent = false) {
    const cable = this.cables[at];
    cable.up = up;
    if (silent) return;
    const first = this.stations[at];
    for (const [station, port] of [
      [first, 1],
      [this.neighbour(first, 1), 0],
    ]) {
      if (!up) for (const [to, known] of station.learnt) if (known === port) station.learnt.delete(to);
      this.later(this.random.between(0, MAX_NOTICE_MS), () =>
        station.inProcess(() => station.links[port].setUp(cable.up)),
      );
    }
  }

  get shutPorts() {
    return this.stations.flatMap(({ gate }) => [0, 1].filter((port) => !gate.passesData(port))).length;
  }

  /** One frame to one station, through learning bridges. */
  #carry({ from, to }) {
    const leaves = (station, port) =>
      (station.learnt.get(to) ?? port) === port && station.gate.passesData(port) && this.cableAt(station, port).up;
    const arrives = (port) => {
      for (let station = from; leaves(station, port);) {
        station = this.neighbour(station, port);
        if (!station.gate.passesData(1 - port)) return false;
        station.learnt.set(from, 1 - port);
        if (station === to) return true;
      }
      return false;
    };
    return [0, 1].map(arrives).includes(true);
  }

  #probe() {
    const now = this.clock.now();
    const loops = this.cables.every(({ up }) => up) && this.shutPorts === 0;
    this.#loopSince = loops ? (this.#loopSince ?? now - PROBE_MS) : undefined;
    this.longestLoopMs = Math.max(this.longestLoopMs, now - (this.#loopSince ?? now));
    for (const flow of this.flows) {
      this.longestGapMs = Math.max(this.longestGapMs, now - flow.arrived);
      if (this.#carry(flow)) flow.arrived = now;
    }
    this.later(PROBE_MS, () => this.#probe());
  }

  /** The longest loop, and the longest time without data, from now on. */
  async watch(ms) {
    this.longestLoopMs = this.longestGapMs = 0;
    await this.clock.advance(ms);
    return { loopMs: this.longestLoopMs, gapMs: this.longestGapMs };
  }
}

const CASTS = {
  "one manager": (at) => (at === 0 ? "manager" : "client"),
  "all automatic": () => "auto",
  "some automatic": (at, random) => (at === 0 ? "auto" : random.pick(["auto", "client"])),
  "several managers": (at, random) => (at < 2 ? "manager" : random.pick(["manager", "auto", "client", "client"])),
  "no manager": () => "client",
};

function strike(ring) {
  const { random, stations, cables } = ring;
  const managing = stations.find(({ node }) => node?.status.managing);
  const station = (random.next() < 0.4 && managing) || random.pick(stations);
  const lastingMs = random.pick([10, 70, 120, 400, 1300]) * random.between(0.5, 1.5);
  const kind = random.pick(["cut", "cut", "silent cut", "stall", "stall", "stall all", "kill", "stop"]);
  if (kind.endsWith("cut")) {
    const at = random.below(cables.length);
    if (!cables[at].up) return;
    // Without a manager's tests, only a link that comes up can tell that the ring has closed.
    const managed = stations.some(({ settings }) => settings.role !== "client");
    ring.setCable(at, false, kind === "silent cut" && managed);
    ring.later(lastingMs, () => ring.setCable(at, true));
  } else if (kind.startsWith("stall")) {
    for (const one of kind === "stall" ? [station] : stations) {
      one.backlog ??= [];
      ring.later(lastingMs + random.between(0, 30), () => one.resume());
    }
  } else if (station.node) {
    if (kind === "stop") station.node.stop();
    station.kill();
    ring.later(lastingMs, () => station.start());
  }
}

export async function runRings(seed) {
  const random = new Random(seed);
  const size = random.pick([3, 4, 5, 8, 3 + random.below(48), seed % 10 === 0 ? 50 : 6]);
  const cast = Object.keys(CASTS)[seed % Object.keys(CASTS).length];
  const recovery = random.pick([200, 200, 500]);
  const ring = new Ring(
    random,
    Array.from({ length: size }, (_, at) => ({ role: CASTS[cast](at, random), recovery })),
  );
  const about = (what, ms) => `${what} for ${ms} ms, among ${size} stations with ${cast} and ${recovery} ms timers`;
  const settleMs = 5 * recovery;
  const requireWhole = async (when) => {
    const { loopMs, gapMs } = await ring.watch(100);
    assert.deepEqual([loopMs, gapMs, ring.shutPorts], [0, PROBE_MS, 1], about(`${when}, the ring is not whole`, gapMs));
    const statuses = ring.stations.map(({ node }) => node.status);
    assert.equal(statuses.filter(({ managing }) => managing).length, 1, about(`${when}, not one manager`, 100));
    assert.deepEqual(new Set(statuses.map(({ state }) => state)), new Set(["closed"]));
  };

  const start = await ring.watch(settleMs + 500);
  assert.equal(start.loopMs, 0, about("the start looped", start.loopMs));
  await requireWhole("after the start");

  // One fault at a time: no loop at all, and data within the recovery time.
  let recoveryMs = 0;
  const at = random.below(size);
  for (const up of [false, true]) {
    ring.setCable(at, up);
    const { loopMs, gapMs } = await ring.watch(2 * recovery + random.between(0, 50));
    assert.equal(loopMs, 0, about("a lone fault looped", loopMs));
    assert.ok(gapMs <= recovery, about(`a ${up ? "repair" : "cut"} stopped data`, gapMs));
    recoveryMs = Math.max(recoveryMs, gapMs);
  }

  const faults = 5 + random.below(20);
  for (let count = 0; count < faults; count++) ring.later(random.between(0, 2000), () => strike(ring));
  const { loopMs } = await ring.watch(4000 + settleMs);
  assert.ok(loopMs <= TIMER_SETS[recovery].testMs + LEASE_MS.short, about("the ring looped", loopMs));
  await requireWhole("after the faults");
  return { faults, [`longestLoopMs${recovery}`]: loopMs, [`longestRecoveryMs${recovery}`]: recoveryMs };
}
