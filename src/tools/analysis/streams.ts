// Sorts cyclic frames into streams. A new connection begins new ones, even where it uses the old frame IDs.
import { Direction } from "../../base/wire/blocks/connect.js";
import { TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { DESTINATION_AT, macTextAt, SOURCE_AT } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { goes, nearestTo } from "./addresses.js";
import type { Connections, Ending, SeenConnection } from "./connections.js";
import { Continuity } from "./continuity.js";
import type { Findings, Moment } from "./findings.js";
import { UNTAGGED } from "./form.js";
import { MissingStreams } from "./missing.js";
import { pairUp } from "./partners.js";
import type { Paths } from "./paths.js";
import { Stream } from "./stream.js";

const MAX_STREAMS = 4096;
/** Live, so many streams are kept after their end. */
const MAX_PAST_STREAMS = 256;
/** Of both addresses. */
const ADDRESS_BYTES = 12;

/** Mixes both addresses and the frame ID into a small integer, so that a look-up allocates nothing. */
function hashOf(data: Buffer, idOffset: number): number {
  let hash = (data[idOffset]! << 8) | data[idOffset + 1]!;
  for (let at = 0; at < ADDRESS_BYTES; at++) hash = (Math.imul(hash, 16777619) ^ data[at]!) | 0;
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

function startsWith(data: Buffer, addresses: Uint8Array): boolean {
  for (let at = 0; at < ADDRESS_BYTES; at++) if (data[at] !== addresses[at]) return false;
  return true;
}

export class Streams {
  all: Stream[] = [];
  blindUntilMs = -Infinity;
  /** Those that no new connection has replaced, each with its hash. */
  readonly #current = new Map<Stream, number>();
  readonly #byHash = new Map<number, { addresses: Uint8Array; stream: Stream }[]>();
  readonly #continuity: Continuity;
  readonly #missing: MissingStreams;
  readonly #fresh: Stream[] = [];
  readonly #unproven = new Set<Stream>();

  constructor(
    private readonly connections: Connections,
    private readonly findings: Findings,
    private readonly paths: Paths,
  ) {
    this.#continuity = new Continuity(findings, this.#current);
    this.#missing = new MissingStreams(findings);
    connections.opening.subscribe((connection, moment) => this.#opening(connection, moment));
    connections.ended.subscribe((ending) => this.#ended(ending));
  }

  get current(): Stream[] {
    return [...this.#current.keys()];
  }

  of(frame: RecordedFrame, idOffset: number): Stream | undefined {
    const hash = hashOf(frame.data, idOffset);
    return this.find(frame, idOffset, hash) ?? this.#begin(frame, idOffset, hash);
  }

  find({ data }: RecordedFrame, idOffset: number, hash = hashOf(data, idOffset)): Stream | undefined {
    const known = this.#byHash.get(hash);
    for (let at = 0; known && at < known.length; at++) {
      const { addresses, stream } = known[at]!;
      if (stream.frameId === data.readUInt16BE(idOffset) && startsWith(data, addresses)) return stream;
    }
    return undefined;
  }

  add(frame: RecordedFrame, idOffset: number): Stream | undefined {
    let stream = this.of(frame, idOffset);
    if (stream?.silent && stream.ended) {
      // The capture lacks the Connect of the connection that follows.
      this.#retire(stream);
      stream = this.of(frame, idOffset);
    }
    if (!stream) return undefined;
    this.#continuity.heard(stream, frame);
    stream.add(frame, idOffset);
    return stream;
  }

  /** With `final`, the capture has ended. */
  judge(nowMs: number, final: boolean): void {
    this.#introduce();
    this.#notePaths();
    const streams = this.current;
    const tagsAreShown = this.#tagsAreShown;
    for (const stream of streams) {
      if (stream.silent) continue;
      const ceased = this.#continuity.hasCeased(stream, nowMs, final);
      if (ceased || final || stream.last.timeMs > stream.reviewedMs) stream.review(ceased || final, tagsAreShown);
      if (ceased) this.#continuity.cease(stream, nowMs);
    }
    this.#missing.judge(streams, this.connections.awaitingData, { nowMs, final, blindUntilMs: this.blindUntilMs });
  }

  overlook(untilMs: number): void {
    this.blindUntilMs = untilMs;
    for (const stream of this.#current.keys()) stream.blindUntilMs = untilMs;
  }

  get #tagsAreShown(): boolean {
    for (const { form } of this.#current.keys()) if ((form.priority ?? UNTAGGED) !== UNTAGGED) return true;
    return false;
  }

  #begin(frame: RecordedFrame, idOffset: number, hash: number): Stream | undefined {
    if (this.all.length >= MAX_STREAMS) return void this.findings.overflow(`${MAX_STREAMS} streams`, frame);
    const { data, cut } = frame;
    const stream = new Stream(
      macTextAt(data, SOURCE_AT),
      macTextAt(data, DESTINATION_AT),
      data.readUInt16BE(idOffset),
      data.length + cut - idOffset - 2 - TRAILER_BYTES,
      frame,
      this.findings,
    );
    stream.blindUntilMs = this.blindUntilMs;
    const addresses = Uint8Array.from(data.subarray(0, ADDRESS_BYTES));
    this.#byHash.set(hash, [...(this.#byHash.get(hash) ?? []), { addresses, stream }]);
    this.#current.set(stream, hash);
    this.all.push(stream);
    this.#fresh.push(stream);
    this.#bind(stream);
    return stream;
  }

  /** Finds the partners of new streams, in one go for all that began together. */
  #introduce(): void {
    if (this.findings.live) this.#forgetPast();
    if (this.#fresh.length === 0) return;
    pairUp(this.current);
    for (const stream of this.#fresh.splice(0)) {
      this.#unproven.add(stream);
      this.#continuity.begun(stream);
    }
    this.#notePaths();
  }

  /** Frames that a switch sends everywhere for a moment do not put this tap on their way. */
  #notePaths(): void {
    for (const stream of this.#unproven) {
      if (!stream.flooded) this.paths.note(stream.ends.from, stream.ends.to);
      if (!stream.flooded || stream.silent) this.#unproven.delete(stream);
    }
  }

  #forgetPast(): void {
    if (this.all.length <= MAX_PAST_STREAMS) return;
    const past = this.all.filter((stream) => stream.silent || !this.#current.has(stream));
    // A stream that has stopped stands for a device that is away, so it goes last.
    past.sort((a, b) => Number(this.#current.has(a)) - Number(this.#current.has(b)));
    const surplus = past.slice(0, Math.max(past.length - MAX_PAST_STREAMS, 0));
    const forgotten = new Set(surplus.filter((one) => !this.#current.has(one) || this.all.length > MAX_STREAMS / 2));
    for (const stream of forgotten) this.#retire(stream);
    if (forgotten.size > 0) this.all = this.all.filter((stream) => !forgotten.has(stream));
  }

  #retire(stream: Stream): void {
    const hash = this.#current.get(stream);
    if (hash === undefined) return;
    if (!stream.silent) stream.review(true, this.#tagsAreShown);
    this.#continuity.replaced(stream);
    stream.silent = true;
    stream.close();
    this.#current.delete(stream);
    if (stream.partner?.partner === stream && this.#current.has(stream.partner)) stream.partner.partner = undefined;
    const others = this.#byHash.get(hash)!.filter((entry) => entry.stream !== stream);
    if (others.length > 0) this.#byHash.set(hash, others);
    else this.#byHash.delete(hash);
  }

  #between(one: string, other: string): Stream[] {
    this.#introduce();
    return nearestTo([one, other], this.#current.keys(), ({ ends }) => [ends.from, ends.to]);
  }

  #bind(stream: Stream): void {
    stream.agree(this.connections.carrying(stream, stream.frameId));
    if (!stream.agreement) return void (stream.awaitsAnswer = this.connections.isOpening(stream));
    const { connection, iocr } = stream.agreement;
    connection.steps[iocr.direction === Direction.input ? "firstInput" : "firstOutput"] ??= stream.first;
  }

  #ended({ by, peer, moment: { timeMs }, released }: Ending): void {
    for (const stream of this.#between(by, peer)) {
      if (stream.ended) continue;
      if (!stream.silent) {
        stream.review(true, this.#tagsAreShown);
        if (this.#continuity.ceasedBefore(stream, timeMs, released)) this.#continuity.cease(stream, timeMs, true);
      }
      stream.endedMs = timeMs;
      stream.released = released;
      stream.close();
    }
  }

  #opening(connection: SeenConnection, moment: Moment): void {
    const { controller, device, iocrs, steps } = connection;
    if (iocrs.length === 0) return;
    const { timeMs } = moment;
    const earlier = this.current.filter((stream) => {
      const { from, to } = stream.ends;
      if (stream.agreement || stream.partner) return [from, to].every((mac) => mac === controller || mac === device);
      return goes(stream, controller, device) || goes(stream, device, controller);
    });
    for (const stream of earlier) {
      const replaced = this.connections.carrying(stream, stream.frameId)?.connection === connection;
      // Its first frames may overtake the answer to the Connect.
      if (stream.first.timeMs >= steps.connect!.timeMs) {
        if (replaced) this.#bind(stream);
      } else if (replaced || stream.ended || stream.silent || timeMs - stream.last.timeMs > 3 * stream.cycleMs) {
        if (!stream.silent && this.#continuity.hasCeased(stream, timeMs, true)) this.#continuity.cease(stream, timeMs);
        this.#retire(stream);
      }
    }
    if (steps.accepted) this.#continuity.connected(connection, moment);
  }
}
