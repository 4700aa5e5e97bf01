import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { formatIpSettings, ipToNumber, prefixOf } from "../../support/address.js";
import { systemClock } from "../clock.js";
import type { CyclicEngine, EngineOptions } from "../engine.js";
import type { Host, InterfaceAddress, Link, UdpListener, UdpSocket } from "../host.js";
import { addon, errnoOf, systemCall } from "./addon.js";
import { confineOnBridge } from "./bridge.js";
import { LinuxEngine } from "./engine.js";
import { lldpFilter } from "./filters.js";
import { addressesOf } from "./interfaces.js";
import { LinuxLink } from "./link.js";

export class LinuxHost implements Host {
  readonly clock = systemClock;
  readonly link: LinuxLink;

  #members: LinuxLink[] | undefined;

  constructor(interfaceName: string) {
    this.link = new LinuxLink(interfaceName);
  }

  ports(): readonly LinuxLink[] {
    if (!this.#members) {
      this.#members = [];
      for (const name of addon().bridgeMembers(this.link.name)) this.#members.push(new LinuxLink(name, lldpFilter()));
    }
    return this.#members.length > 0 ? this.#members : [this.link];
  }

  async confineMulticast(mac: string, blocked: readonly Link[]): Promise<void> {
    const ports: readonly Link[] = this.ports();
    if (ports.length > 1)
      await confineOnBridge(
        this.link.name,
        mac,
        ports.map((port) => ({ name: port.name, blocked: blocked.includes(port) })),
      );
  }

  random(length: number): Buffer {
    return randomBytes(length);
  }

  addresses(): InterfaceAddress[] {
    return addressesOf(this.link.name);
  }

  claimAddress(address: InterfaceAddress): () => void {
    if (this.#has(address)) return () => {};
    systemCall(`add ${formatIpSettings(address)} to ${this.link.name}`, "CAP_NET_ADMIN", () =>
      this.#change(true, address),
    );
    return () => this.#remove(address);
  }

  openUdp(ip: string, port: number, listener: UdpListener): UdpSocket {
    const fd = systemCall(`listen on UDP ${ip}:${port}`, port < 1024 ? "CAP_NET_BIND_SERVICE" : "CAP_NET_RAW", () =>
      addon().openUdp(this.link.name, ipToNumber(ip), port),
    );
    // With this look-up, a datagram has left by the time that send returns.
    const socket = createSocket({ type: "udp4", lookup: (address, _, done) => done(null, address, 4) });
    socket.on("message", (data, from) => listener(data, { ip: from.address, port: from.port }));
    // A datagram that cannot be sent is lost like any other, and retransmission deals with it.
    socket.on("error", () => {});
    socket.bind({ fd, exclusive: true });
    let open = true;
    return {
      send(data, to) {
        if (open && to.port > 0) socket.send(data, to.port, to.ip);
      },
      close() {
        if (open) socket.close();
        open = false;
      },
    };
  }

  startEngine(options: EngineOptions): CyclicEngine {
    return new LinuxEngine(this.link, options);
  }

  close(): void {
    for (const link of [this.link, ...(this.#members ?? [])]) link.close();
  }

  #has({ ip, netmask }: InterfaceAddress): boolean {
    return this.addresses().some((other) => other.ip === ip && other.netmask === netmask);
  }

  #change(add: boolean, { ip, netmask }: InterfaceAddress): void {
    addon().changeAddress(add, this.link.index, ipToNumber(ip), prefixOf(netmask));
  }

  #remove(address: InterfaceAddress): void {
    const others = this.addresses().filter(({ ip }) => ip !== address.ip);
    try {
      this.#change(false, address);
      // Linux takes later addresses of the same subnet along with the first.
      for (const other of others) if (!this.#has(other)) this.#change(true, other);
    } catch (error) {
      // The address or the interface may be gone already.
      if (!errnoOf(error)) throw error;
    }
  }
}
