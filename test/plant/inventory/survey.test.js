import { expect, test } from "vitest";
import { cablingOf } from "../../../src/plant/inventory/cabling.js";
import { survey } from "../../../src/plant/inventory/survey.js";
import { newWorld } from "../../support/world.js";

const TOOL = { ip: "10.0.0.200/24" };

test("a survey has a station's identity, diagnosis, ports and counters, and the cable to this computer", async () => {
  const world = newWorld();
  const device = await world.device({ name: "dev", ip: "10.0.0.2/24", snmp: {} });
  device.slot(0, 1).addDiagnosis({ errorType: 1, channel: 3 });
  const counters = device.host.link.counters.bind(device.host.link);
  device.host.link.counters = () => ({ ...counters(), inErrors: 7, outErrors: 5, inDiscards: 3, outDiscards: 2 });
  const context = world.context(TOOL);
  const { stations, computer, links, gaps } = await world.run(survey(context));
  expect(stations).toMatchObject([
    {
      id: "dev",
      identity: { value: { softwareRevision: expect.stringMatching(/^V\d/), location: "" } },
      diagnoses: { value: [{ slot: 0, channel: 3, severity: "fault", text: expect.stringMatching(/short circuit/i) }] },
      ports: {
        value: [
          { speed: "100 Mbit/s", counters: { value: { inErrors: 7, outErrors: 5, inDiscards: 3, outDiscards: 2 } } },
        ],
      },
    },
  ]);
  expect(links).toEqual([
    { from: { station: computer.id, port: "port-001" }, to: { station: "dev", port: "port-001" } },
  ]);
  expect(gaps).toEqual([]);
  expect(world.seen("lldp", computer.mac)).toEqual([]);
  expect(context.host.openSockets).toEqual([]);
});

test("what cannot be read has a reason, and no value", async () => {
  const world = newWorld();
  await world.device({ name: "bare" });
  await world.device({ name: "far", ip: "10.9.0.2/24" });
  await world.device({ name: "mute", ip: "10.0.0.3/24" });
  await world.device({ name: "plain", ip: "10.0.0.4/24" });
  world.drop(({ udp }) => udp?.destinationIp === "10.0.0.3");
  const { stations, gaps } = await world.run(survey(world.context(TOOL)));
  for (const key of ["identity", "diagnoses", "ports"]) {
    expect(stations.map((one) => one[key].unknown?.cause)).toEqual([
      "no-address",
      "other-subnet",
      "no-answer",
      undefined,
    ]);
    expect(stations.map((one) => "value" in one[key])).toEqual([false, false, false, true]);
  }
  expect(stations[3].diagnoses).toEqual({ value: [] });
  expect(stations[3].ports.value[0].counters.unknown.reason).toBe("no SNMP answer");
  expect(gaps.join("\n")).toMatch(/no IP address\): bare\n.*another subnet\): far\n.*no answer\): mute\n.*unmanaged/s);
});

test("two stations with one address are not given each other's data", async () => {
  const world = newWorld();
  world.drop(({ protocol }) => protocol === "arp");
  for (const name of ["one", "two"]) await world.device({ name, ip: "10.0.0.2/24" });
  world.drop(() => false);
  const { stations } = await world.run(survey(world.context(TOOL)));
  expect(stations.map(({ identity }) => identity.unknown?.cause)).toEqual(["duplicate-address", "duplicate-address"]);
});

test("a ring's blocked port stays marked where the link's end is this computer", () => {
  const [from, to] = [
    { station: "dev", port: "port-001" },
    { station: "plc", port: "port-001", blocked: true },
  ];
  const computer = { id: "02-00-00-00-00-01", mac: "02:00:00:00:00:01", portMacs: [], ports: [{ name: "port-001" }] };
  const neighbour = { station: "plc", port: "port-001", mac: computer.mac };
  const stations = [{ id: "dev", ports: { value: [{ name: "port-001", neighbour }] } }];
  expect(cablingOf({ computer, stations }, [[]], [{ from, to }]).links).toEqual([
    { from, to: { ...to, station: computer.id } },
  ]);
});
