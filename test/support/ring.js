import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Namespace, ROOT } from "./namespace.js";
import { tshark } from "./tshark.js";

/** The manual's rules for the time before a station runs. */
export const BOOT_RULES = /^```nft\n([^]*?)^```/m.exec(readFileSync(`${ROOT}docs/rings.md`, "utf8"))[1];

// A real link's rate bounds a storm. On veth pairs only this does.
const limits = ["broadcast", "multicast", "other"].map(
  (type) => `pkttype ${type} limit rate over 5000/second burst 200 packets drop`,
);
const RATE_LIMIT = `table bridge rate { chain limits { type filter hook prerouting priority -500; ${limits.join("; ")}; }; }`;

/** Namespaces with br0 on eth0 and eth1. Each eth1 is cabled to the next eth0. */
export async function cabledRing(size) {
  const nodes = await Promise.all(Array.from({ length: size }, () => Namespace.create()));
  nodes.forEach((node, at) => {
    node.sh(
      "echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6",
      ...[RATE_LIMIT, BOOT_RULES].map((rules) => `nft '${rules}'`),
    );
    node.sh(`ip link add name eth1 type veth peer name eth0 netns ${nodes[(at + 1) % size].pid}`);
  });
  nodes.forEach((node, at) =>
    node.sh(
      `ip link add name br0 address 02:00:00:00:${at + 10}:00 up type bridge`,
      ...["eth0", "eth1"].map((port) => `ip link set ${port} master br0 up`),
      `ip address add 10.9.0.${at + 1}/24 dev br0`,
    ),
  );
  return nodes;
}

const SENDER = `
  import { createSocket } from "node:dgram";
  const socket = createSocket("udp4").on("error", () => {});
  let number = 0;
  socket.bind(() => {
    socket.setBroadcast(true);
    setInterval(() => socket.send(String(number++), 9999, "10.9.0.255", () => {}), 4);
  });
  setTimeout(() => process.exit(), 240_000);`;

// Two copies of a broadcast can be the two ways round, during a change. More have circled.
const COUNTER = `
  import { createSocket } from "node:dgram";
  const copies = new Map();
  let [heard, loopMs, first, last] = [0, 0, 0, -Infinity];
  createSocket("udp4").on("message", (data) => {
    const [key, now] = [String(data), performance.now()];
    copies.set(key, (copies.get(key) ?? 0) + 1);
    heard++;
    if (copies.get(key) <= 2) return;
    if (now - last > 200) first = now;
    [last, loopMs] = [now, Math.max(loopMs, Math.ceil(now - first + 0.01))];
  }).bind(9999, () => console.log('{"event":"start"}'));
  process.stdin.on("data", () => {
    console.log(JSON.stringify({ event: "count", heard, loopMs }));
    heard = loopMs = 0;
  });`;

/** Broadcasts from one node. The result says what another has heard since the last call, and how long any circled. */
export async function broadcasts(from, to) {
  const counter = to.script(COUNTER);
  await counter.event("start");
  from.script(SENDER);
  return async (waitMs = 0) => {
    await sleep(waitMs);
    const before = counter.events("count").length;
    counter.send("");
    return counter.event("count", undefined, before);
  };
}

/** From each of these times to the next: the longest pause of any cyclic stream that ended then, in ms. */
export function longestGaps(capture, times) {
  const [gaps, last] = [times.map(() => 0), new Map()];
  for (const [seconds, ...stream] of tshark(capture, "pn_rt.cycle_counter", "frame.time_epoch", "eth.src", "eth.dst")) {
    const [key, now] = [stream.join(), 1000 * seconds];
    const at = times.findLastIndex((time) => time <= now);
    if (at >= 0) gaps[at] = Math.max(gaps[at], Math.round(now - (last.get(key) ?? now)));
    last.set(key, now);
  }
  return gaps;
}
