// Sorts cyclic frames into streams. A new connection begins new ones, even where it uses the old frame IDs.
import { Direction } from "../../base/wire/blocks/connect.js";
import { TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { DESTINATION_AT, macAt, macTextAt, SOURCE_AT } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { type Connections, goes, type SeenConnection } from "./connections.js";
import type { Findings, Moment } from "./findings.js";
import { Stream } from "./stream.js";

const MAX_STREAMS = 4096;

export class Streams {
  readonly all: Stream[] = [];
  /** By frame ID, since that needs no text to be made for each frame. */
  readonly #live = new Map<number, { source: number; destination: number; stream: Stream }[]>();

  constructor(
    private readonly connections: Connections,
    private readonly findings: Findings,
  ) {
    connections.opening.subscribe((connection, moment) => this.#opening(connection, moment));
    connections.ended.subscribe((by, peer, { timeMs }) => {
      for (const stream of this.#between(by, peer)) if (stream.endedMs < stream.first.timeMs) stream.endedMs = timeMs;
    });
  }

  of(frame: RecordedFrame, idOffset: number): Stream | undefined {
    const { data } = frame;
    const [frameId, source, destination] = [
      data.readUInt16BE(idOffset),
      macAt(data, SOURCE_AT),
      macAt(data, DESTINATION_AT),
    ];
    const known = this.#live.get(frameId) ?? [];
    for (const entry of known) if (entry.source === source && entry.destination === destination) return entry.stream;
    if (this.all.length >= MAX_STREAMS) return void this.findings.overflow(`${MAX_STREAMS} streams`, frame);
    const stream = new Stream(
      macTextAt(data, SOURCE_AT),
      macTextAt(data, DESTINATION_AT),
      frameId,
      data.length + frame.cut - idOffset - 2 - TRAILER_BYTES,
      frame,
    );
    this.#live.set(frameId, [...known, { source, destination, stream }]);
    this.all.push(stream);
    this.#bind(stream);
    return stream;
  }

  #between(one: string, other: string): Stream[] {
    return [...this.#live.values()]
      .flat()
      .map(({ stream }) => stream)
      .filter((stream) => goes(stream, one, other) || goes(stream, other, one));
  }

  #bind(stream: Stream): void {
    stream.agreement = this.connections.carrying(stream, stream.frameId);
    if (stream.agreement)
      stream.agreement.connection.steps[
        stream.agreement.iocr.direction === Direction.input ? "firstInput" : "firstOutput"
      ] ??= stream.first;
  }

  #opening(connection: SeenConnection, { timeMs }: Moment): void {
    const asked = connection.steps.connect!.timeMs;
    for (const stream of this.#between(connection.controller, connection.device)) {
      const replaced = this.connections.carrying(stream, stream.frameId)?.connection === connection;
      // Its first frames may overtake the answer to the Connect.
      if (replaced && stream.first.timeMs >= asked) this.#bind(stream);
      else if (
        replaced ||
        stream.endedMs >= stream.first.timeMs ||
        (!connection.steps.accepted && timeMs - stream.last.timeMs > 3 * stream.rhythm().cycleMs)
      ) {
        this.#live.set(
          stream.frameId,
          this.#live.get(stream.frameId)!.filter((entry) => entry.stream !== stream),
        );
      }
    }
  }
}
