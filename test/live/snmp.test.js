import { chmodSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { tempFile, tempFolder } from "../support/files.js";
import { cabledPair, eventually, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

const LLDP = ".1.0.8802.1.1.2.1";
const [CONTACT, NAME, LOCATION] = [4, 5, 6].map((arc) => `.1.3.6.1.2.1.1.${arc}.0`);

async function rig(...args) {
  const { plc, dev } = await cabledPair();
  const start = () => dev.device("dev0", ...TARGET, ...args);
  const snmp = (tool, version, community, ...rest) =>
    plc.start([tool, `-v${version}`, "-c", community, "-On", "-m", "", "-r", "0", "-t", "2", "192.168.7.2", ...rest])
      .ended;
  return { plc, dev, start, device: await start(), snmp };
}

needing("namespaces", "snmp")("Debian's SNMP tools", () => {
  test("walk every MIB with v1, v2c and bulk requests", async () => {
    const { plc, device, snmp } = await rig();
    plc.controller(
      "plc0",
      "--config",
      tempFile("plant.yaml", "name: plc\ndevices: [{name: absent, ip: 192.168.7.9/24}]"),
    );
    await device.event("neighbour");
    const walks = [
      await snmp("snmpwalk", "1", "public", ".1"),
      await snmp("snmpwalk", "2c", "public", ".1"),
      await snmp("snmpbulkwalk", "2c", "public", "-Cr500", ".1"),
    ];
    const oids = walks.map(({ stdout }) =>
      stdout
        .split("\n")
        .filter((line) => /^\.1\S+ = (?!No more)/.test(line))
        .map((line) => line.split(" ")[0]),
    );
    expect(walks.map(({ status }) => status)).toEqual([0, 0, 0]);
    expect([oids[1], oids[2]]).toEqual([oids[0], oids[0]]);
    for (const line of [
      ".1.3.6.1.2.1.1.2.0 = OID: .1.3.6.1.4.1.24686",
      ".1.3.6.1.2.1.1.7.0 = INTEGER: 78",
      // A port has the same number and name in both MIBs, and the address is on an interface of its own.
      ".1.3.6.1.2.1.2.2.1.1.1 = INTEGER: 1\n",
      '.1.3.6.1.2.1.2.2.1.2.1 = STRING: "port-001.dev"',
      `${LLDP}.3.7.1.4.1 = STRING: "port-001.dev"`,
      '.1.3.6.1.2.1.2.2.1.2.1000 = STRING: "PROFINET interface (dev0)"',
      `${LLDP}.3.8.1.5.1.4.192.168.7.2 = INTEGER: 1000`,
      `${LLDP}.1.7.1.1.1.4.192.168.7.2 = Hex-STRING: 80`,
      `${LLDP}.3.7.1.3.1 = STRING: "port-001.dev"`,
      `${LLDP}.3.8.1.3.1.4.192.168.7.2 = INTEGER: 5`,
      `${LLDP}.4.1.1.7.0.1.1 = STRING: "port-001.plc"`,
      `${LLDP}.4.2.1.3.0.1.1.1.4.192.168.7.1 = INTEGER: 2`,
      `${LLDP}.5.3791.1.2.1.1.6.1 = STRING: "dev"`,
      `${LLDP}.5.3791.1.3.1.1.6.0.1.1 = STRING: "plc"`,
      `${LLDP}.5.4623.1.2.1.1.4.1 = INTEGER: 30`,
      `${LLDP}.5.4623.1.3.1.1.4.0.1.1 = INTEGER: 30`,
    ])
      expect(walks[0].stdout).toContain(line);
    expect((await snmp("snmpget", "1", "public", ".1.3.6.1.2.1.99.0")).stderr).toContain("noSuchName");
    expect((await snmp("snmpget", "2c", "public", ".1.3.6.1.2.1.99.0")).stdout).toContain("No Such Object");
  });

  test("by default nobody may write, and only the PROFINET address listens", async () => {
    const { dev, snmp } = await rig();
    expect((await snmp("snmpset", "2c", "public", CONTACT, "s", "x")).stderr).toContain("noAccess");
    expect((await snmp("snmpset", "2c", "private", CONTACT, "s", "x")).stderr).toContain("Timeout");
    expect(dev.sh("ss -Hlun sport 161").trim().split(/\s+/)[3]).toBe("192.168.7.2%dev0:161");
  });

  test("with a write community, contact, name and location persist, and the location is I&M1's", async () => {
    const config = tempFile("device.yaml", "stateDir: state\nsnmp: { readCommunity: look, writeCommunity: touch }");
    const { plc, device, start, snmp } = await rig("--config", config);
    const location = "Hall 2, behind the second press";
    expect(
      (await snmp("snmpset", "1", "touch", CONTACT, "s", "Maintenance", NAME, "s", "Pump", LOCATION, "s", location))
        .status,
    ).toBe(0);
    for (const [args, error] of [
      [[".1.3.6.1.2.1.1.1.0", "s", "x"], "notWritable"],
      [[NAME, "i", "1"], "wrongType"],
      [[CONTACT, "s", "lost", NAME, "s", "x".repeat(256)], "wrongLength"],
    ]) {
      expect((await snmp("snmpset", "2c", "touch", ...args)).stderr).toContain(error);
    }
    await device.stop();
    await start();
    expect((await snmp("snmpget", "2c", "look", "-Oqv", CONTACT, NAME, LOCATION)).stdout).toBe(
      `"Maintenance"\n"Pump"\n"${location}"\n`,
    );
    expect((await plc.profinet("info", "-i", "plc0", "dev", "--json")).json.identity.location).toBe(
      location.slice(0, 22),
    );
  });

  test("a busy port is a warning, and the agent can be turned off", async () => {
    const { dev, device } = await rig("--no-snmp");
    expect(dev.sh("ss -Hlun sport 161")).toBe("");
    await device.stop();
    await dev
      .script('import { createSocket } from "node:dgram"; createSocket("udp4").bind(161, () => console.log("bound"));')
      .says(/bound/);

    await (
      await dev.device("dev0", ...TARGET)
    ).says(/SNMP is off: cannot listen on UDP 192.168.7.2:161: another program has that port/);
  });
});

needing(
  "namespaces",
  "root",
  "lldpd",
)("lldpd", () => {
  test("it and the device see each other", async () => {
    const { plc, dev } = await cabledPair();
    const folder = tempFolder();
    chmodSync(folder, 0o755);
    const socket = `${folder}/lldpd.socket`;
    const config = tempFile(
      "lldpd.conf",
      "configure system chassisid switch-1\nconfigure lldp portidsubtype local port-007\nconfigure lldp tx-interval 1\n",
    );
    chmodSync(dirname(config), 0o755);
    plc.start(["lldpd", "-d", "-u", socket, "-I", "plc0", "-O", config]);
    const device = await dev.device("dev0", ...TARGET);
    await device.event(
      "neighbour",
      ({ neighbour }) =>
        neighbour?.station === "switch-1" && neighbour.port === "port-007" && neighbour.mac === plc.mac("plc0"),
    );
    await eventually(() =>
      expect(plc.sh(`lldpcli -u ${socket} -f keyvalue show neighbors`)).toMatch(
        /chassis.name=dev\n[^]*mgmt-ip=192.168.7.2\n[^]*port.local=port-001.dev\n/,
      ),
    );
    expect((await plc.profinet("scan", "-i", "plc0", "--alias", "port-007.switch-1", "--json")).json).toMatchObject([
      { name: "dev" },
    ]);
  });
});
