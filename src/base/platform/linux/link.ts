import { Topic } from "../../support/events.js";
import { Lifetime } from "../../support/lifetime.js";
import { encode, mac } from "../../wire/schema.js";
import type { Link, LinkCounters, LinkState, PortControl } from "../host.js";
import { addon, errnoOf, type NativePacketSocket, systemCall } from "./addon.js";
import { alarmFilter, discoveryFilter } from "./filters.js";
import { countersOf, describeInterface, type InterfaceDescription, requireInterface } from "./interfaces.js";
import { watchInterfaces } from "./monitor.js";
import { applyPortSetting, fixableModes } from "./port-control.js";

/** Frames for one turn of the event loop, so that a flood cannot starve timers and other sockets. */
const FRAMES_PER_TURN = 64;
const BUFFER_BYTES = 2 ** 19;
const TAP_BUFFER_BYTES = 2 ** 23;

export class LinuxLink implements Link {
  readonly stateChanged = new Topic();
  readonly received = new Topic<[Buffer, number]>();
  /** The kernel has news of the interface or its addresses. It may even be a new interface of the same name. */
  readonly touched = new Topic<[recreated: boolean]>();
  readonly renamed = new Topic<[before: string]>();
  readonly control: PortControl = {
    modes: () => fixableModes(this.index),
    apply: (setting) => {
      if (this.gone) return;
      systemCall(`change the port ${this.name}`, "CAP_NET_ADMIN", () => applyPortSetting(this.index, setting));
      // Not every driver drops the link for a new speed.
      this.state = this.#readState(this.state.up);
    },
  };
  name: string;
  mac: string;
  index: number;
  state: LinkState;
  gone = false;
  readonly #lifetime = new Lifetime();
  readonly #sockets: NativePacketSocket[] = [];
  readonly #groups = new Set<string>();
  readonly #frame = Buffer.alloc(2048);
  readonly #time = new Float64Array(1);

  /**
   * Each filter has a socket, so that a flood of DCP or LLDP cannot push alarms out of the queue.
   * A tap also sees the frames that leave.
   */
  constructor(
    private readonly givenName: string,
    filters = [discoveryFilter([]), alarmFilter()],
    tap = false,
  ) {
    const description = requireInterface(givenName);
    ({ name: this.name, mac: this.mac, index: this.index } = description);
    this.state = this.#readState(description.running);
    try {
      for (const filter of filters)
        systemCall(`open a raw socket on ${givenName}`, "CAP_NET_RAW", () => this.#open(filter, tap));
      this.#lifetime.defer(watchInterfaces((concerns) => (this.gone || concerns(this.index)) && this.refreshState()));
      this.refreshState();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  send(frame: Buffer): void {
    this.#sockets[0]?.send(frame);
  }

  join(multicastMac: string): void {
    this.#groups.add(multicastMac);
    systemCall(`join ${multicastMac}`, "CAP_NET_RAW", () =>
      this.#sockets[0]?.join(this.index, encode(mac, multicastMac)),
    );
  }

  counters(): LinkCounters {
    return countersOf(this.name);
  }

  hearArp(senders: readonly string[]): void {
    this.#sockets[0]?.setFilter(discoveryFilter(senders));
  }

  /** How many frames the kernel has had no room for since the last call. */
  takeDrops(): number {
    return this.#sockets.reduce((sum, socket) => sum + socket.takeDrops(), 0);
  }

  refreshState(): void {
    if (this.#lifetime.ended) return;
    const staying = this.#sockets.every((socket) => socket.attached()) ? describeInterface(this.index) : undefined;
    const description = staying ?? this.#successor();
    const recreated = !staying && description !== undefined && this.#moveTo(description.index);
    this.gone = !staying && !recreated;
    if (description && !this.gone) {
      const before = this.name;
      ({ name: this.name, mac: this.mac } = description);
      if (this.name !== before) this.renamed.publish(before);
      this.touched.publish(recreated);
    }
    const up = !this.gone && description!.running;
    if (up === this.state.up) return;
    this.state = this.#readState(up);
    this.stateChanged.publish();
  }

  /** Hands over the frames that are waiting, up to `limit` from each socket. */
  drain(limit = FRAMES_PER_TURN): void {
    for (const socket of this.#sockets) {
      for (let count = 0; count < limit && !this.#lifetime.ended; count++) {
        const length = socket.receive(this.#frame, this.#time);
        if (length === 0) break;
        this.received.publish(Buffer.from(this.#frame.subarray(0, length)), this.#time[0]!);
      }
    }
  }

  close(): void {
    this.#lifetime.end();
    for (const socket of this.#sockets.splice(0)) socket.close();
  }

  #open(filter: Buffer, tap: boolean): void {
    const socket = new (addon().PacketSocket)(() => this.drain(), tap ? TAP_BUFFER_BYTES : BUFFER_BYTES, tap);
    this.#sockets.push(socket);
    socket.setFilter(filter);
    socket.bind(this.index);
  }

  /** A USB adapter that is plugged in again is a new interface. One that was in another namespace keeps its index. */
  #successor(): InterfaceDescription | undefined {
    const sameIndex = describeInterface(this.index);
    if (sameIndex?.mac === this.mac) return sameIndex;
    return [this.name, this.givenName].map(describeInterface).find((one) => one?.ethernet);
  }

  /** Returns false if the interface has gone again already. */
  #moveTo(index: number): boolean {
    try {
      for (const socket of this.#sockets) socket.bind(index);
      for (const group of this.#groups) this.#sockets[0]!.join(index, encode(mac, group));
      this.index = index;
      return true;
    } catch (error) {
      if (!errnoOf(error)) throw error;
      return false;
    }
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
