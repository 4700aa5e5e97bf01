// Plays a mirror port of a large plant for a bounded time, and prints how many frames it sent: mirror.js INTERFACE RATE SECONDS
import { setTimeout as sleep } from "node:timers/promises";

const { LinuxLink } = await import(new URL("../../dist/base/platform/linux/link.js", import.meta.url).href);

const DEVICES = 400;
const TICKS_PER_MS = 32;
const COUNTER_AT = 60;
/** A sender that has fallen behind must still look at the clock. */
const MAX_BURST = 5000;
const MAX_SECONDS = 3600;
const [name, rate, seconds] = process.argv.slice(2);
const cycleMs = (2 * DEVICES * 1000) / Number(rate);

const frames = Array.from({ length: 2 * DEVICES }, (_, at) => {
  const device = `02bb00${(at >> 1).toString(16).padStart(4, "0")}00`;
  const ends = at % 2 ? `02aa00000001${device}` : `${device}02aa00000001`;
  return Buffer.from(`${ends}8100c0008892${(0x8000 + at).toString(16)}${"80".repeat(40)}00003500`, "hex");
});

const link = new LinuxLink(name);
const total = Number(rate) * Math.min(Number(seconds), MAX_SECONDS);
const start = performance.now();
let sent = 0;
while (sent < total && performance.now() - start < 1100 * Number(seconds)) {
  for (
    const due = Math.min(((performance.now() - start) * Number(rate)) / 1000, total, sent + MAX_BURST);
    sent < due;
    sent++
  ) {
    const frame = /** @type {Buffer} */ (frames[sent % frames.length]);
    frame.writeUInt16BE((Math.floor(sent / frames.length) * cycleMs * TICKS_PER_MS) & 0xffff, COUNTER_AT);
    link.send(frame);
  }
  await sleep(1);
}
console.log(JSON.stringify({ sent, seconds: (performance.now() - start) / 1000 }));
link.close();
