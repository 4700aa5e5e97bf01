import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { corpusCapture } from "../support/files.js";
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
];

needing(
  "shared",
  "root",
  "namespaces",
  "tshark",
  "tcpdump",
)("recorded PLCs against the live device", () => {
  test.each(START_UPS)("%s", async (capture, frame) => {
    const device = [
      ...PROFINET,
      ..."device -i dev0 --adopt --vendor-id {vendor} --device-id {device} --state-dir {state}".split(" "),
    ];
    const { status, stdout, stderr } = await new Program([
      `${SHARED}/tools/replay-plc`,
      corpusCapture(capture),
      String(frame),
      "--",
      ...device,
    ]).ended;
    expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/^ok: /m)]);
    expect(stdout).not.toContain("refused");
    rmSync(/capture and logs: (.*)/.exec(stdout)[1], { recursive: true });
  });
});
