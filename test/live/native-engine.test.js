import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { LinuxHost } from "../../src/base/platform/linux/host.js";
import { LinuxLink } from "../../src/base/platform/linux/link.js";
import { engineContract } from "../base/platform/engine-contract.js";
import { hex } from "../support/files.js";
import { eventually } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { closing, vethPair } from "../support/veth.js";
import { parsed } from "../support/world.js";

const ACCEPT_ALL = hex("0600 00 00 ffff0000");

function setUp(options) {
  const [near, far] = vethPair();
  const host = closing(new LinuxHost(near));
  const peer = closing(new LinuxLink(far, [ACCEPT_ALL]));
  const sent = [];
  peer.received.subscribe((data) =>
    [parsed(data)].forEach((frame) => frame.cyclic && frame.source === host.link.mac && sent.push(frame)),
  );
  return {
    engine: closing(host.startEngine(options)),
    mac: host.link.mac,
    peerMac: peer.mac,
    sent: () => sent,
    inject: (frame) => peer.send(frame),
    wait: sleep,
    until: (done) => eventually(() => expect(done(), String(done)).toBe(true)),
  };
}

for (const mode of ["economy", "balanced", "strict"])
  needing("namespaces")(`the native engine, ${mode}`, () => engineContract(setUp, mode));
