// RPC on one IP address: a port for our calls and, where services are offered, port 34964.
import type { Context } from "../../base/platform/context.js";
import type { UdpPeer, UdpSocket } from "../../base/platform/host.js";
import { guarded } from "../../base/platform/port.js";
import { hasCode } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { decodeRpc, encodeRpc, PacketType, RPC_PORT, type RpcPacket } from "../../base/wire/rpc.js";
import { Activity, type ClientChannel, type RpcTarget } from "./client.js";
import { RpcServer, type RpcService } from "./server.js";

/** PROFINET wants calls to come from here up, which Linux's own choice does not ensure. */
const FIRST_CLIENT_PORT = 0xc000;
const PORT_ATTEMPTS = 20;

export class RpcEndpoint {
  readonly #lifetime = new Lifetime();
  readonly #channel: ClientChannel;
  #server: RpcServer | undefined;
  clientPort = 0;

  constructor(
    private readonly context: Context,
    readonly ip: string,
    services?: ReadonlyMap<string, RpcService>,
  ) {
    try {
      if (services) {
        const socket = this.#open(RPC_PORT);
        this.#server = new RpcServer(context, services, (packet, to) => socket.send(encodeRpc(packet), to));
      }
      const socket = this.#openClientPort();
      this.#channel = {
        transmit: (packet, to) => socket.send(encodeRpc(packet), to),
        listeners: new Map(),
        closed: this.#lifetime.signal,
      };
    } catch (error) {
      this.close();
      throw error;
    }
  }

  activity(target: RpcTarget): Activity {
    return new Activity(this.context, this.#channel, target);
  }

  close(): void {
    this.#server?.close();
    this.#lifetime.end();
  }

  #open(port: number): UdpSocket {
    const { host, log } = this.context;
    const socket = host.openUdp(this.ip, port, (data, from) =>
      guarded(log, "RPC packet", () => this.#route(decodeRpc(data), from)),
    );
    this.#lifetime.defer(() => socket.close());
    return socket;
  }

  #openClientPort(attempt = 1): UdpSocket {
    try {
      this.clientPort = FIRST_CLIENT_PORT | this.context.host.random(2).readUInt16BE();
      return this.#open(this.clientPort);
    } catch (error) {
      if (!hasCode(error, "conflict") || attempt === PORT_ATTEMPTS) throw error;
      return this.#openClientPort(attempt + 1);
    }
  }

  /** By activity, not by port: peers differ in which of our ports they answer to. */
  #route(packet: RpcPacket, from: UdpPeer): void {
    const asks = packet.type === PacketType.request || packet.type === PacketType.ping;
    const listener = asks ? undefined : this.#channel.listeners.get(packet.activity);
    if (listener) listener(packet, from);
    else this.#server?.receive(packet, from);
  }
}
