// Decodes a capture's frames in order, and keeps what later frames need to be understood.
import type { Catalogue } from "../../base/model/catalogue.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { decodeFrame, type Frame, type FrameOf } from "../../base/wire/frame.js";
import { decodeRpc, isProfinetRpc, type RpcPacket } from "../../base/wire/rpc.js";
import { valueOf } from "../../base/wire/schema.js";
import { FragmentJoiner } from "../../formats/capture/fragments.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { Alarms } from "./alarms.js";
import { type Call, CallReader } from "./calls.js";
import { Connections } from "./connections.js";
import { DriveCalls } from "./drive-calls.js";
import { Findings, type Moment } from "./findings.js";
import { Neighbours } from "./neighbours.js";
import { Paths } from "./paths.js";
import { Rings } from "./rings.js";
import { Searches } from "./searches.js";
import { Stations } from "./stations.js";
import { Streams } from "./streams.js";

export interface Observation {
  frame?: Frame;
  rpc?: RpcPacket;
  call?: Call;
  /** Why the rest could not be decoded. */
  error?: string;
}

export class Observer {
  readonly findings: Findings;
  readonly stations: Stations;
  readonly connections: Connections;
  readonly streams: Streams;
  readonly neighbours: Neighbours;
  readonly driveCalls = new DriveCalls();
  readonly #paths = new Paths();
  readonly #searches: Searches;
  readonly #alarms: Alarms;
  readonly #rings: Rings;
  readonly #calls = new CallReader();
  readonly #fragments = new FragmentJoiner();

  constructor(live = false, catalogues: readonly Catalogue[] = []) {
    const findings = (this.findings = new Findings(live));
    const stations = (this.stations = new Stations(findings));
    const connections = (this.connections = new Connections(findings, this.#paths));
    this.streams = new Streams(connections, findings, this.#paths);
    this.neighbours = new Neighbours(findings, stations.nameOf);
    this.#searches = new Searches(findings, stations, this.#paths);
    this.#alarms = new Alarms(connections, findings, catalogues);
    this.#rings = new Rings(findings);
    connections.opening.subscribe((connection, moment) => {
      stations.connecting(connection, moment);
      if (connection.steps.accepted) this.#searches.answered(stations.nameOf(connection.device), moment);
    });
    connections.ended.subscribe(({ released, moment }) => released && this.neighbours.released(moment));
  }

  /** Judges what has failed to come by now. With `final`, the capture has ended. */
  judge(nowMs: number, final: boolean): void {
    const { blindUntilMs } = this.streams;
    this.streams.judge(nowMs, final);
    this.connections.overdue.judge(nowMs, blindUntilMs);
    this.#searches.judge(nowMs, final, blindUntilMs);
    this.neighbours.judge(nowMs, blindUntilMs);
  }

  /** For all but cyclic frames, which go to `streams`. */
  observe({ number, timeMs, tap, data, cut }: RecordedFrame): Observation {
    const moment = { number, timeMs };
    const seen: Observation = {};
    try {
      const frame = (seen.frame = this.#fragments.complete(decodeFrame(data), timeMs));
      if (frame.protocol === "dcp") this.#dcp(moment, frame);
      else if (frame.protocol === "lldp") this.#lldp(moment, frame);
      else if (frame.protocol === "arp") this.stations.arp(moment, frame);
      else if (frame.protocol === "alarm") this.#alarms.add(moment, frame);
      else if (frame.protocol === "other") this.#rings.add(moment, frame, tap);
      else if (frame.protocol === "udp" && isProfinetRpc(frame.udp.data)) {
        this.stations.note(moment, { mac: frame.source, ip: frame.udp.sourceIp });
        this.#paths.note(frame.source, frame.destination);
        seen.rpc = decodeRpc(frame.udp.data);
        seen.call = this.#calls.read(seen.rpc);
        if (seen.call) this.driveCalls.annotate(moment, frame.source, seen.call);
        this.connections.rpc(moment, frame, seen.rpc, seen.call);
      }
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      seen.error = error.message;
      if (cut === 0) this.findings.add("malformed", `A frame cannot be decoded: ${error.message}.`, moment);
    }
    return seen;
  }

  #dcp(moment: Moment, frame: FrameOf<"dcp">): void {
    this.#paths.note(frame.source, frame.destination);
    this.stations.dcp(moment, frame);
    this.#searches.add(moment, frame);
  }

  #lldp(moment: Moment, frame: FrameOf<"lldp">): void {
    this.#paths.noteNeighbour(valueOf(frame.lldp, "chassisMac") ?? frame.source);
    this.neighbours.add(moment, frame);
    this.stations.lldp(moment, frame);
  }
}
