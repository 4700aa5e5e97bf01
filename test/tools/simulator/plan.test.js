import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseXml } from "../../../src/formats/gsdml/xml.js";
import { simulate } from "../../../src/index.js";
import { minimumCycles, realTimeLoad } from "../../../src/tools/simulator/cycle-time.js";
import { tempFolder } from "../../support/files.js";
import { profinet } from "../../support/namespace.js";

const line = (more) => ({ devices: 50, bytes: 16, rate: 100, cableDelayUs: 0.05, ...more });

test("50 devices of 16 bytes, with a plot", async () => {
  const plot = `${tempFolder()}/plot.svg`;
  const { json } = await profinet("plan", "--devices", "50", "--bytes", "16", "--json", "--plot", plot);
  expect(json).toMatchObject({
    profinetIrtUs: 339.05,
    ethernetIpUs: 403.1,
    modbusTcpUs: 898,
    ethercatUs: 253.85,
    warnings: [],
  });
  expect(json.realTime.shortestCycleMs).toBe(1);
  expect(parseXml(readFileSync(plot, "utf8")).name).toBe("svg");
  expect(readFileSync(plot, "utf8").match(/<polyline/g)).toHaveLength(4);
});

test("gigabit has its own latencies, and EtherCAT takes a second frame", async () => {
  const { json } = await profinet(
    "plan",
    "-n",
    "54",
    "-x",
    "16",
    "--rate",
    "1Gbit/s",
    "--cable-delay",
    "100ns",
    "--json",
  );
  expect(json.latenciesUs).toEqual({ profinetIrt: 0.6, ethernetIp: 0.6, modbusTcp: 1, ethercat: 0.85 });
  expect(json.ethercatUs).toBeCloseTo(107 * 0.85 + 10.8 + (8 * (80 + 53 * 28 + 44)) / 1000, 3);
});

test("outside a formula's range there is a warning", () => {
  const warned = (more) => minimumCycles(line(more)).map(({ warnings }) => warnings.length);
  expect([255, 256, 1454, 1455, 1486, 1487, 1494, 1495].map((bytes) => warned({ bytes }).join(""))).toEqual([
    "0000",
    "0010",
    "0010",
    "0110",
    "0110",
    "0111",
    "0111",
    "1111",
  ]);
  expect([6.6, 7, 8].map((latencyUs) => warned({ latencyUs }).join(""))).toEqual(["0000", "1000", "1100"]);
});

test("the load of RT is what the simulated stack puts on the link", async () => {
  const nodes = { plc: { type: "controller" }, dev: { type: "device", cycle: "1ms", inputBytes: 16, outputBytes: 16 } };
  const { ports } = await simulate({ duration: "1s", nodes, links: [{ between: ["plc", "dev"] }] });
  expect(ports[0].load).toBeCloseTo(
    realTimeLoad(line({ devices: 1 })).loads.find(({ cycleMs }) => cycleMs === 1).load,
    4,
  );
});
