import { onTestFinished } from "vitest";
import { parsed, World } from "../../support/world.js";
import { engineContract } from "./engine-contract.js";

engineContract((options) => {
  const world = new World();
  const [host, peer] = [world.host(), world.host()];
  const engine = host.startEngine(options);
  onTestFinished(() => (engine.close(), world.close()));
  const sent = [];
  peer.link.received.subscribe((frame) => sent.push(parsed(frame)));
  return {
    engine,
    mac: host.link.mac,
    peerMac: peer.link.mac,
    sent: () => sent,
    inject: (frame) => peer.link.send(frame),
    wait: world.advance,
    until: (done) => world.until(done),
  };
});
