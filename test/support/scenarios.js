import { simulate } from "../../src/index.js";
import { tempFolder } from "./files.js";

export { tree } from "../../scripts/bench/plants.js";

/** A controller and one device. */
export const cell = (device, more) => ({
  warmup: "500ms",
  duration: "1s",
  nodes: { plc: { type: "controller" }, dev: { type: "device", cycle: "4ms", ...device } },
  links: [{ between: ["plc", "dev"] }],
  ...more,
});

/** The path of a capture of it. */
export async function recorded(scenario, options) {
  const pcap = `${tempFolder()}/link.pcap`;
  await simulate(scenario, { pcap, ...options });
  return pcap;
}
