import { Topic } from "../../support/events.js";
import { decode, encode, mac } from "../../wire/schema.js";
import { every, systemClock } from "../clock.js";
import type { Link, LinkCounters, LinkState } from "../host.js";
import { addon, type NativePacketSocket, systemCall } from "./addon.js";
import { acyclicFilter } from "./filters.js";
import { countersOf, describeInterface, requireInterface } from "./interfaces.js";

const STATE_POLL_MS = 250;
/** Frames for one turn of the event loop, so that a flood cannot starve timers and other sockets. */
const FRAMES_PER_TURN = 64;

export class LinuxLink implements Link {
  readonly mac: string;
  readonly stateChanged = new Topic();
  readonly received = new Topic<[Buffer, number]>();
  readonly index: number;
  state: LinkState;
  #socket: NativePacketSocket | undefined;
  readonly #stopPolling: () => void;
  readonly #frame = Buffer.alloc(2048);
  readonly #time = new Float64Array(1);

  constructor(
    readonly name: string,
    filter = acyclicFilter(false),
  ) {
    const description = requireInterface(name);
    this.mac = decode(mac, description.mac);
    this.index = description.index;
    this.state = this.#readState(description.running);
    try {
      systemCall(`open a raw socket on ${name}`, "CAP_NET_RAW", () => {
        this.#socket = new (addon().PacketSocket)(() => this.#drain());
        this.#socket.setFilter(filter);
        this.#socket.bind(this.index);
      });
    } catch (error) {
      this.#socket?.close();
      throw error;
    }
    this.#stopPolling = every(systemClock, STATE_POLL_MS, "link state", () => this.refreshState());
  }

  send(frame: Buffer): void {
    this.#socket?.send(frame);
  }

  join(multicastMac: string): void {
    systemCall(`join ${multicastMac}`, "CAP_NET_RAW", () => this.#socket?.join(this.index, encode(mac, multicastMac)));
  }

  counters(): LinkCounters {
    return countersOf(this.name);
  }

  hearArp(wanted: boolean): void {
    this.#socket?.setFilter(acyclicFilter(wanted));
  }

  close(): void {
    this.#stopPolling();
    this.#socket?.close();
    this.#socket = undefined;
  }

  #drain(): void {
    for (let count = 0; count < FRAMES_PER_TURN; count++) {
      const length = this.#socket?.receive(this.#frame, this.#time);
      if (!length) return;
      this.received.publish(Buffer.from(this.#frame.subarray(0, length)), this.#time[0]!);
    }
  }

  refreshState(): void {
    const up = describeInterface(this.name)?.running ?? false;
    if (up === this.state.up) return;
    this.state = this.#readState(up);
    this.stateChanged.publish();
  }

  /** Asks the driver only when the link comes up, since USB adapters take milliseconds to answer. */
  #readState(up: boolean): LinkState {
    const {
      speed = 0,
      fullDuplex = true,
      autoNegotiation = true,
    } = (up ? addon().linkSettings(this.name) : undefined) ?? {};
    return { up, speed: speed > 0 ? speed : undefined, fullDuplex, autoNegotiation };
  }
}
