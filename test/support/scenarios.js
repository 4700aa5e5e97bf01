import { readFileSync } from "node:fs";
import { analyzeCapture, simulate } from "../../src/index.js";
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

export const departuresOf = ({ streams, flows }) =>
  [...streams, ...flows].flatMap(({ protocol, from, to, departure }) =>
    departure ? `${protocol} ${from} > ${to}: ${departure.text}` : [],
  );

/** The text of a capture's draft, and the comparison with it. */
export async function ownDraft(pcap) {
  const scenario = `${tempFolder()}/draft.yaml`;
  await analyzeCapture(pcap, { scenario });
  const { comparison } = await analyzeCapture(pcap, { expect: scenario });
  return { draft: readFileSync(scenario, "utf8"), comparison };
}
