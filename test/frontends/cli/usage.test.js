import { expect, test } from "vitest";
import { tempFile } from "../../support/files.js";
import { PROFINET, profinet, Program } from "../../support/namespace.js";

// Each of these fails before the interface is opened, and it has a name that no interface has.
const ON = ["-i", "no-such-if"];

test.each([
  [["scan"], /say which network interface to use, with -i\. The candidates are: /],
  [
    ["set-name", ...ON, "pump", "Pump_1"],
    /"Pump_1" is not a legal station name: a name has no capital letters\. Try "pump-1"/,
  ],
  [["set-ip", ...ON, "pump", "192.168.0.255/24"], /broadcast address/],
  [["device", ...ON, "--slot", "di-8"], /is not like 1=MODULE/],
  [["device", ...ON, "--vendor-id", "70000"], /vendorId: "70000" is not a whole number from 0 to 65535/],
  [["controller", ...ON, "--name", "x"], /--name and --ip, or with --config/],
  [["controller", ...ON, "--name", "x", "--ip", "10.0.0.2/8", "--cycle", "fast"], /"fast" is not a time like/],
  [["controller", ...ON, "--name", "x", "--ip", "10.0.0.2/8", "--gateway", "11.0.0.1"], /in another subnet/],
  [["controller", ...ON, "--discover", "--parameter", "1:Gain=2"], /cannot be used with option '--discover'/],
  [
    ["controller", ...ON, "--name", "x", "--ip", "10.0.0.2/8", "--gsdml", "a", "--gsdml", "b"],
    /--gsdml is given twice/,
  ],
  [["info", ...ON, "pump", "--gsdml", "a", "--gsdml", "b"], /--gsdml is given twice/],
  [["controller", ...ON, "--name", "x", "--ip", "10.0.0.2/8", "--port", "off"], /is not like 2=off or 1=100/],
  [["controller", ...ON, "--name", "x", "--ip", "10.0.0.2/8", "--supervisor"], /a supervisor needs slots/],
  [["read", ...ON, "pump"], /required option '--slot/],
  [["scan", ...ON, "—name", "pump"], /"—name" has a typographic dash/],
  [["scan", "-i\u00a0no-such-if"], /no-break space beside "-i"/],
  [["scna"], /Did you mean scan/],
])("%j is wrong usage", async (args, message) => {
  const { status, stdout, stderr } = await profinet(...args);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test.each([
  ["device", "name: pump\nslost:\n  1: di-8\n", /device.yaml:2: unknown key "slost"; did you mean "slots"\?/],
  ["device", "name: pump\nip: 10.0.0.300/8\n", /device.yaml:2: ip: "10.0.0.300\/8" is not an address/],
  ["device", "name: a\nname: b\n", /device.yaml:2: Map keys must be unique/],
  [
    "controller",
    "devices:\n  - name: a\n    ip: 10.0.0.2/8\n    slots:\n      1: process\n      2: di-9\n",
    /device.yaml:6: a: slot 2: there is no module "di-9"; did you mean "di-8"/,
  ],
  [
    "controller",
    "devices:\n  - { name: a, ip: 10.0.0.2/8 }\n  - name: b\n    ip: 10.0.0.2/8\n",
    /device.yaml:4: b: "b" and "a" both have the address/,
  ],
])("a mistake in a %s file names file, line and key", async (command, content, message) => {
  expect(await profinet(command, ...ON, "--config", tempFile("device.yaml", content))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

test("with --json, an error is a log line with its code", async () => {
  const { status, stderr } = await profinet("device", ...ON, "--gsdml", "missing.xml", "--json");
  expect([status, JSON.parse(stderr)]).toMatchObject([
    1,
    { code: "invalid-file", msg: "cannot read missing.xml: no such file or folder" },
  ]);
});

test.each([
  ["18.20.4", "20.19 or later"],
  ["20.18.3", "20.19 or later"],
  ["21.7.3", "22.2 or later, or Node 20 from 20.19"],
  ["22.1.0", "22.2 or later, or Node 20 from 20.19"],
])("Node %s is refused in words", async (version, needed) => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions, "node", { value: "${version}" })`;
  expect(await new Program([PROFINET[0], "--import", pretend, PROFINET[1], "demo"]).ended).toMatchObject({
    status: 1,
    stderr: `error: profinet needs Node ${needed}, and this is ${version}\n`,
  });
});
