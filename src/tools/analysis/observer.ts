// Decodes a capture's frames in order, and keeps what later frames need to be understood.
import { MalformedError } from "../../base/wire/cursor.js";
import { decodeFrame, type Frame } from "../../base/wire/frame.js";
import { decodeRpc, isProfinetRpc, type RpcPacket } from "../../base/wire/rpc.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { type Call, CallReader } from "./calls.js";
import { Connections } from "./connections.js";
import { Findings } from "./findings.js";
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
  readonly findings = new Findings();
  readonly stations = new Stations(this.findings);
  readonly connections = new Connections(this.findings);
  readonly streams = new Streams(this.connections, this.findings);
  readonly #calls = new CallReader();

  constructor() {
    this.connections.opening.subscribe((connection, moment) => this.stations.connecting(connection, moment));
  }

  /** For all but cyclic frames, which go to `streams`. */
  observe({ number, timeMs, data, cut }: RecordedFrame): Observation {
    const moment = { number, timeMs };
    const seen: Observation = {};
    try {
      const frame = (seen.frame = decodeFrame(data));
      if (frame.protocol === "dcp") this.stations.dcp(moment, frame);
      else if (frame.protocol === "lldp") this.stations.lldp(moment, frame);
      else if (frame.protocol === "arp") this.stations.arp(moment, frame);
      else if (frame.protocol === "alarm") this.connections.alarm(moment, frame);
      else if (frame.protocol === "udp" && isProfinetRpc(frame.udp.data)) {
        this.stations.note(moment, { mac: frame.source, ip: frame.udp.sourceIp });
        seen.rpc = decodeRpc(frame.udp.data);
        seen.call = this.#calls.read(seen.rpc);
        this.connections.rpc(moment, frame, seen.rpc, seen.call);
      }
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      seen.error = error.message;
      if (cut === 0) this.findings.add("malformed", `A frame cannot be decoded: ${error.message}.`, moment);
    }
    return seen;
  }
}
