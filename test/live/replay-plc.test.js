import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { corpusCapture, corpusGsdml } from "../support/files.js";
import { PROFINET, Program } from "../support/namespace.js";
import { needing, SHARED } from "../support/needs.js";

const START_UPS = [
  ["s7-1200_festo.pcap", 1],
  ["s7-1200_i-device.pcap", 1],
  ["s7-1500_et200s.pcap", 1],
  ["s7-1500_et200sp.pcap", 12],
  ["pcworx_versamax.pcapng", 459],
  ["s7-1500_p-net_alarms.pcap", 4],
  ["codesys_p-net.pcap", 1],
  ["s7-300_et200s_2005.pcap", 8],
  ["s7-1200_advanced_assembled.pcap", 1],
  ["shared-device.pcap", 1],
];

async function replay(capture, frame, ...options) {
  const device = [...PROFINET, ..."device -i dev0 --state-dir {state}".split(" "), ...options];
  const tool = [`${SHARED}/tools/replay-plc`, corpusCapture(capture), String(frame)];
  const { status, stdout, stderr } = await new Program([...tool, "--", ...device]).ended;
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/^ok: /m)]);
  expect(stdout).not.toContain("refused");
  rmSync(/capture and logs: (.*)/.exec(stdout)[1], { recursive: true });
}

needing(
  "shared",
  "root",
  "namespaces",
  "tshark",
  "tcpdump",
)("recorded PLCs against the live device", () => {
  test.each(START_UPS)("%s", (capture, frame) =>
    replay(capture, frame, ..."--adopt --vendor-id {vendor} --device-id {device}".split(" ")),
  );

  test("s7-1500_et200s.pcap against that device's GSDML", () =>
    replay("s7-1500_et200s.pcap", 1, "--gsdml", corpusGsdml("GSDML-V2.25-Siemens-ET200S-20140317.xml")));
});
