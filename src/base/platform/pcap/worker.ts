// The process that holds libpcap. The package `cap` aborts when its interface goes down, so it is kept out of ours.
import { createRequire } from "node:module";
import { messageOf } from "../../support/errors.js";

interface Capture {
  open(device: string, filter: string, bufferBytes: number, into: Buffer): string;
  setMinBytes?(bytes: number): void;
  send(frame: Buffer, length: number): void;
  on(event: "packet", listener: (length: number) => void): void;
}

export type WorkerMessage = { ready: true } | { error: string } | { frame: Uint8Array };

const FILTER = "ether proto 0x8892 or arp or (vlan and ether proto 0x8892)";
const MAX_UNSENT = 1024;

let unsent = 0;
const tell = (message: WorkerMessage): void =>
  void (unsent < MAX_UNSENT && (unsent++, process.send!(message, () => unsent--)));

// Ctrl-C is for the parent, whose end is this one's.
process.on("SIGINT", () => {}).on("disconnect", () => process.kill(process.pid, "SIGKILL"));
try {
  const [name = "", ip = ""] = process.argv.slice(2);
  const { Cap } = createRequire(import.meta.url)("cap") as {
    Cap: { new (): Capture; findDevice(ip: string): string | undefined };
  };
  const [capture, buffer] = [new Cap(), Buffer.alloc(2048)];
  // Npcap has names of its own for the interfaces.
  capture.open(process.platform === "win32" ? (Cap.findDevice(ip) ?? name) : name, FILTER, 2 ** 20, buffer);
  capture.setMinBytes?.(0);
  capture.on("packet", (length) => tell({ frame: Buffer.from(buffer.subarray(0, length)) }));
  process.on("message", (frame: Uint8Array) => capture.send(Buffer.from(frame), frame.length));
  tell({ ready: true });
} catch (error) {
  tell({ error: messageOf(error).split("\n")[0]! });
}
