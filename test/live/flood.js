// Floods a device with one kind of frame for a bounded time: flood.js INTERFACE DEVICE_MAC KIND SECONDS
import { LinuxLink } from "../../dist/base/platform/linux/link.js";
import { floodFrames } from "./flood-frames.js";

const FAST_ETHERNET_FRAMES = 148_800;
const [name, destination, kind, seconds] = process.argv.slice(2);
const link = new LinuxLink(name);
const frames = floodFrames(kind, {
  source: link.mac,
  destination,
  sourceIp: "192.168.7.1",
  destinationIp: "192.168.7.2",
});
const start = performance.now();
let sent = 0;
for (let elapsed = 0; elapsed < Math.min(Number(seconds), 60); elapsed = (performance.now() - start) / 1000) {
  for (let burst = 0; burst < 64 && sent < elapsed * FAST_ETHERNET_FRAMES; burst++)
    link.send(frames[sent++ % frames.length]);
}
console.log(Math.round(sent / Number(seconds)));
link.close();
