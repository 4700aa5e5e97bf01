import { expect, test } from "vitest";
import { topologyGraphviz, topologyTree } from "../../../src/frontends/cli/commands/topology.js";
import { analyzeCapture, readDiagnosis, readTopology, simulate } from "../../../src/index.js";
import { tempFolder } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { recorded } from "../../support/scenarios.js";
import { complaints, tshark } from "../../support/tshark.js";

const [CUT, REPAIR] = [false, true].map((up) => (at, link = ["d1", "d2"]) => ({ at, link, up }));

/** plc ── sw ── d1 ── d2 ── d3 ── plc, and a laptop at the switch. */
function ring(roles = {}, more = {}, device = {}) {
  const { plc = "manager", sw = "client", d1 = "client", d2 = "client", d3 = "client" } = roles;
  const cables = ["plc sw", "sw d1", "d1 d2", "d2 d3", "d3 plc", "laptop sw"];
  return {
    warmup: "1500ms",
    duration: "2s",
    nodes: {
      plc: { type: "controller", mrp: plc },
      sw: { type: "switch", mrp: sw, switching: { delay: "5us", cutThrough: true } },
      ...Object.fromEntries(
        Object.entries({ d1, d2, d3 }).map(([name, mrp]) => [name, { type: "device", cycle: "16ms", mrp, ...device }]),
      ),
      laptop: { type: "computer" },
    },
    links: cables.map((cable) => ({ between: cable.split(" ") })),
    ...more,
  };
}

async function analysed(scenario, options) {
  const pcap = `${tempFolder()}/ring.pcap`;
  const result = await simulate(scenario, { pcap, ...options });
  const { findings } = await analyzeCapture(pcap);
  return { ...result, pcap, findings, ofRing: findings.filter(({ kind }) => kind.startsWith("ring")) };
}

test("a cut and its repair cost no connection, and the analysis names both", async () => {
  const { connections, warnings, findings, ofRing } = await analysed(
    ring({}, { events: [CUT("300ms"), REPAIR("1500ms")] }),
  );
  expect(warnings).toEqual([]);
  expect(connections).toMatchObject(Array(3).fill({ watchdogMs: 224, connected: true, aborts: [] }));
  const gaps = connections.map(({ longestGapMs }) => longestGapMs);
  expect(Math.max(...gaps)).toBeGreaterThan(48);
  expect(Math.max(...gaps)).toBeLessThan(200);
  expect(ofRing).toMatchObject([
    { kind: "ring-open", active: false, text: expect.stringMatching(/has opened.*down at 02:00:00:00:03:00/) },
    { kind: "ring-closed", count: 1 },
  ]);
  const lost = findings.filter(({ kind }) => kind === "frames-lost");
  expect(new Set(lost.map(({ incident }) => incident))).toEqual(new Set([ofRing[0].id]));
});

test("a short watchdog loses the devices behind a cut", async () => {
  const { connections } = await simulate(ring({}, { duration: "1s", events: [CUT("300ms")] }, { watchdog: 3 }));
  expect(connections.map(({ aborts }) => aborts.length)).toEqual([0, 1, 1]);
});

test("a watchdog that a change of the ring would outlast gets a warning, also without a cut", async () => {
  const { warnings } = await simulate(ring({}, { duration: "100ms" }, { watchdog: 3 }));
  expect(warnings).toEqual(["d1", "d2", "d3"].map((name) => expect.stringMatching(`^${name}: .*48 ms.*14 cycles`)));
});

test("an election is no finding, and two managers are one", async () => {
  const whole = { warmup: "0s", duration: "2s" };
  expect((await analysed(ring({ plc: "auto", d1: "auto", d3: "auto" }, whole))).ofRing).toEqual([]);
  const { ofRing, connections, warnings } = await analysed(ring({ sw: "manager" }, whole));
  expect(warnings).toEqual(["one ring has several managers: plc, sw"]);
  expect(ofRing).toMatchObject([{ kind: "ring-managers", severity: "error", active: true, stations: { length: 2 } }]);
  expect(connections.map(({ connected }) => connected)).toEqual([true, true, true]);
});

needing("tshark")("a device that manages the ring", () => {
  test("shows its state in the topology and as a diagnosis, in frames that Wireshark reads", async () => {
    const seen = [];
    const looking = (wait) => async (node) => {
      await node.sleep(wait);
      const topology = await readTopology({ interface: node.interface });
      seen.push({ topology, diagnoses: await readDiagnosis({ interface: node.interface, target: "d2" }) });
    };
    const auto = (priority) => ({ role: "auto", priority });
    const scenario = ring(
      { plc: { role: "client", domain: "mrpdomain-1" }, d1: auto(0xb000), d2: auto(0x9000) },
      {
        warmup: "0s",
        duration: "12s",
        tap: "all",
        events: [CUT("5500ms", ["d3", "plc"]), REPAIR("11500ms", ["d3", "plc"])],
      },
      { cycle: "128ms" },
    );
    scenario.nodes.tablet = { type: "computer" };
    scenario.links.push({ between: ["tablet", "sw"] });
    const pcap = await recorded(scenario, { programs: { laptop: looking("1s"), tablet: looking("6s") } });
    const [closed, open] = seen;
    expect(
      topologyTree(closed.topology)
        .join("\n")
        .replaceAll(/ {2}Soft device[^[]*/g, " "),
    ).toMatchInlineSnapshot(`
      "plc  10.0.0.1  profinet-io controller
      └─ port-002 ── port-002  d3  10.0.0.5 [MRP client]
         └─ port-001 ── port-002 (blocked)  d2  10.0.0.4 [MRP automatic manager, ring closed]
            └─ port-001 ── port-002  d1  10.0.0.3 [MRP automatic]"
    `);
    expect(topologyGraphviz(closed.topology).filter((line) => line.includes("dashed"))).toHaveLength(1);
    expect(closed.topology.stations.find(({ id }) => id === "d2")).toMatchObject({
      ring: { role: "auto", domain: "mrpdomain-1", state: "closed" },
      ports: [{ up: true }, { blocked: true }],
    });
    expect(JSON.stringify(open.topology)).toMatch(/"state":"open"/);
    expect(JSON.stringify(open.topology)).not.toMatch(/blocked/);
    expect(seen.map(({ diagnoses }) => diagnoses.filter(({ errorType }) => errorType === 0x8002))).toMatchObject([
      [],
      [{ subslot: 0x8000, extendedType: 0x8001, text: expect.stringContaining("the ring is open") }],
    ]);

    expect(complaints(pcap)).toEqual([]);
    const distinct = (...query) => [...new Set(tshark(pcap, ...query).map((row) => row.join(" ")))].sort();
    expect(distinct("pn_mrp", "eth.dst", "pn_mrp.type", "pn_mrp.sub_type")).toMatchInlineSnapshot(`
      [
        "01:15:4e:00:00:01 0x02,0x02,0x01,0x01,0x00,0x00 ",
        "01:15:4e:00:00:01 0x7f,0x7f,0x01,0x01,0x00,0x00 0x01",
        "01:15:4e:00:00:01 0x7f,0x7f,0x01,0x01,0x00,0x00 0x02",
        "01:15:4e:00:00:02 0x03,0x03,0x01,0x01,0x00,0x00 ",
        "01:15:4e:00:00:02 0x04,0x04,0x01,0x01,0x00,0x00 ",
        "01:15:4e:00:00:02 0x05,0x05,0x01,0x01,0x00,0x00 ",
      ]
    `);
    // The UUID that TIA Portal gives this name.
    const uuid = "c3d687fe-789e-03a1-acdb-e5bfcbbc27b6";
    expect(distinct("lldp.profinet.mrp_domain_uuid", "lldp.profinet.mrp_domain_uuid")).toEqual([uuid]);
    const real = ["mrp_role", "mrp_prio", "mrp_tstdefaultt", "mrp_ring_state"].map((field) => `pn_io.${field}`);
    expect(distinct("pn_io.block_type == 0x0212", ...real)).toMatchInlineSnapshot(`
      [
        "0x0001   ",
        "0x0003 0x9000 20 0x0000",
        "0x0003 0x9000 20 0x0001",
        "0x0003 0xb000 20 ",
      ]
    `);
  });
});

test.each([
  [(plant) => delete plant.nodes.d2.mrp, /links\.4: this link closes a loop, so these need a role in mrp: "?d2/],
  [(plant) => (plant.nodes.plc.mrp = "client"), /a ring of clients/],
  [(plant) => (plant.nodes.d1.mrp = "manager"), /the ring has a manager already/],
  [(plant) => plant.links.splice(2, 1), /nodes\.plc\.mrp: the node is in no ring/],
  [(plant) => plant.links.push({ between: ["sw", "d2"] }), /only one ring/],
  [(plant) => (plant.nodes.d1.mrp = { role: "client", recovery: "30ms" }), /must be 200ms or 500ms/],
  [(plant) => (plant.nodes.d1.dap = "standard"), /cannot be a ring's client. These can: .*standard two-port/],
])("a ring that cannot work is refused: %#", async (spoil, message) => {
  const plant = ring();
  spoil(plant);
  await expect(simulate(plant)).rejects.toThrow(message);
});
