// A host for commissioning where the addon is absent: frames through libpcap, and UDP through Node.
import { type ChildProcess, fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { networkInterfaces } from "node:os";
import { ZERO_MAC } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { Topic } from "../../support/events.js";
import { listed, quoted } from "../../support/text.js";
import { buildCommand } from "../building.js";
import { every, systemClock } from "../clock.js";
import type { Host, InterfaceAddress, UdpListener, UdpSocket, Verdict } from "../host.js";
import { MemoryLink } from "../memory/link.js";
import type { WorkerMessage } from "./worker.js";

const RETRY_MS = 1000;

/** Node shows only those that are up, and have an address of some kind. */
export function activeInterfaces(): string[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses]) =>
    addresses?.some(({ mac }) => mac !== ZERO_MAC) ? name : [],
  );
}

function refusal(name: string, problem: string): ProfinetError {
  if (/permission|not permitted/i.test(problem))
    return new ProfinetError("permission", `cannot open ${name}: run as root (sudo), or as an administrator`);
  if (!/cannot find module|cap\.node/i.test(problem))
    return new ProfinetError("interface", `cannot open ${name}: ${problem}`);
  return new ProfinetError(
    "unsupported",
    `this needs the native addon or the package cap, and neither is built. Install a C++ compiler and libpcap (Npcap on Windows), then run: ${buildCommand()}`,
  );
}

function needsAddon(): never {
  throw new ProfinetError("unsupported", "this needs the native addon");
}

export class PcapHost implements Host {
  readonly clock = systemClock;
  readonly inMemory = false;
  readonly notices = new Topic<[string]>();
  readonly addressRestored = new Topic<[InterfaceAddress]>();
  readonly claimAddress = needsAddon;
  readonly moveIn = needsAddon;
  readonly confineMulticast = needsAddon;
  readonly startEngine = needsAddon;
  readonly random = (length: number): Buffer => randomBytes(length);
  #worker: ChildProcess | undefined;
  #stopRetrying: (() => void) | undefined;

  private constructor(readonly link: MemoryLink) {
    link.sent.subscribe((frame) => this.#worker?.send(frame, () => {}));
  }

  static async open(name: string): Promise<PcapHost> {
    const names = activeInterfaces();
    if (!names.includes(name))
      throw new ProfinetError(
        "interface",
        `there is no interface ${quoted(name)} that is up and has an address. The candidates are: ${listed(names)}`,
      );
    const host = new PcapHost(new MemoryLink(name, networkInterfaces()[name]![0]!.mac));
    await host.#startWorker();
    host.#stopRetrying = every(systemClock, RETRY_MS, "reopen", () => {
      if (!host.#worker && activeInterfaces().includes(name)) host.#startWorker().catch(() => {});
    });
    return host;
  }

  ports(): MemoryLink[] {
    return [this.link];
  }

  addresses(): InterfaceAddress[] {
    return (networkInterfaces()[this.link.name] ?? []).flatMap(({ family, address: ip, netmask }) =>
      family === "IPv4" ? { ip, netmask } : [],
    );
  }

  interfaceWith(mac: string): string | undefined {
    return Object.entries(networkInterfaces()).find(([, addresses]) => addresses?.[0]?.mac === mac)?.[0];
  }

  useOf(ip: string): string | undefined {
    const found = Object.entries(networkInterfaces()).find(([, all]) => all?.some(({ address }) => address === ip));
    return found && `this computer, on ${found[0]}`;
  }

  /** The checks read Linux's settings through the addon. */
  examine(): Promise<Verdict[]> {
    return Promise.resolve([]);
  }

  /** Node binds later, so a port that is taken shows as a peer that does not answer. */
  openUdp(ip: string, port: number, listener: UdpListener): UdpSocket {
    const socket = createSocket("udp4", (data, from) => listener(data, { ip: from.address, port: from.port }));
    socket.on("error", () => {}).bind(port, ip);
    let open = true;
    return {
      send: (data, to) => void (open && to.port > 0 && socket.send(data, to.port, to.ip)),
      close() {
        if (open) socket.close();
        open = false;
      },
    };
  }

  close(): void {
    this.#stopRetrying?.();
    this.link.close();
    const worker = this.#worker;
    // It sends what it has been given before it sees the end of the channel.
    if (worker?.connected) worker.disconnect();
  }

  #startWorker(): Promise<void> {
    const { link } = this;
    const worker = fork(new URL("worker.js", import.meta.url), [link.name, this.addresses()[0]?.ip ?? ""], {
      serialization: "advanced",
      execArgv: [],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    this.#worker = worker;
    return new Promise((resolve, reject) => {
      worker.on("message", (message: WorkerMessage) => {
        if ("frame" in message) return link.deliver(Buffer.from(message.frame), Date.now());
        if ("ready" in message) return resolve(link.setUp(true));
        reject(refusal(link.name, message.error));
        worker.kill("SIGKILL");
      });
      worker.on("error", reject).on("exit", () => {
        this.#worker = undefined;
        link.setUp(false);
        reject(refusal(link.name, "libpcap gave up"));
      });
    });
  }
}
