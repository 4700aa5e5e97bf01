import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { compareWithPlan, inventoryCsv, readPlan, takeInventory } from "../../../src/plant/inventory/jobs.js";
import { cabinet, configured, macOf } from "./cabinet.js";

async function planned(names = ["a", "b", "c"]) {
  const site = cabinet();
  const devices = await site.line(...names.map(configured));
  const look = async () => (
    await site.world.advance(100),
    site.world.run(takeInventory(site.tool, { community: false }))
  );
  const found = await look();
  const csv = inventoryCsv(found);
  const compare = async (text = csv) => compareWithPlan(readPlan(Buffer.from(text), "plan.csv"), await look());
  const differences = async (text) =>
    (await compare(text)).differences.map(({ kind, station, text }) => `${kind} ${station}: ${text}`);
  return { ...site, devices, found, csv, compare, differences };
}

test("an inventory has a row for each station, and is its own plan wherever the computer is plugged in", async () => {
  const { csv, compare, plug, tool, devices } = await planned();
  expect(csv).toMatch(/^\ufeffname,mac,ip,.*\r\n/);
  expect(parse(csv, { bom: true, columns: true })[0]).toMatchObject({
    name: "a",
    mac: macOf(1),
    ip: "10.0.0.1/24",
    "serial number": "'02AB00000100",
    diagnosis: "none",
    neighbours: "port-001 = this computer | port-002 = port-001.b",
  });
  plug(tool, 1, devices[2], 3);
  expect(await compare()).toEqual({ matches: true, planned: 3, asPlanned: 3, differences: [], notes: [] });
});

test("no text of a station becomes a formula or another cell, and each still matches its plan", async () => {
  const { found } = await planned(["a"]);
  for (const text of [
    "=1+1",
    "@SUM(A1)",
    "-2",
    "+cmd|x",
    "\t=1",
    'a";=1,"b',
    "x\r\n=1",
    "'quoted'",
    "1E5",
    "007",
    "Ü  ß",
  ]) {
    const [station] = structuredClone(found.stations);
    Object.assign(station, { name: text, id: text, stationType: text });
    Object.assign(station.identity.value, {
      orderId: text,
      serialNumber: text,
      softwareRevision: text,
      location: text,
    });
    const survey = { ...found, stations: [station], links: [] };
    const csv = inventoryCsv(survey);
    expect(parse(csv, { bom: true }).map(({ length }) => length)).toEqual([19, 19]);
    expect(csv).not.toMatch(/[,;\n][\s"]*[=+\-@]/);
    expect(compareWithPlan(readPlan(Buffer.from(csv), "plan.csv"), survey).differences, text).toEqual([]);
  }
});

test("missing, unplanned, recabled and other firmware", async () => {
  const { devices, device, plug, remove, differences, csv } = await planned(["a", "b", "c", "d"]);
  await remove(devices[3]);
  plug(devices[0], 3, devices[1], 1);
  await device(5, { name: "new" });
  const [firmware] = /V\d+\.\d+\.\d+/.exec(csv);
  expect(await differences(csv.replace(firmware, "V9.1.0"))).toEqual([
    "missing d: it does not answer",
    "recabled a: port-002 is down, planned port-001.b",
    "recabled a: port-003 leads to port-001.b, planned free",
    "recabled b: port-001 leads to port-003.a, planned port-002.a",
    `firmware a: ${firmware}, planned V9.1.0`,
    `unplanned new: ${macOf(5)}, Soft device, is not in the plan`,
  ]);
});

test("a spare part is recognised by its name, or by its place while it has none", async () => {
  const { devices, device, plug, remove, differences } = await planned();
  for (const one of devices.slice(1)) await remove(one);
  const spares = [await device(7), await device(8, configured("c", 2))];
  plug(devices[0], 2, spares[0], 1);
  plug(spares[0], 2, spares[1], 1);
  expect(await differences()).toEqual([
    `swapped b: another unit: MAC address ${macOf(7)}, planned ${macOf(2)}`,
    `swapped c: another unit: MAC address ${macOf(8)}, planned ${macOf(3)}; serial number 02AB00000800, planned 02AB00000300`,
    "name b: it has no name",
    "address b: none, planned 10.0.0.2/24",
    "unchecked b: order number, serial number, firmware: no IP address",
    "unchecked b: cables: no IP address",
  ]);
});

test("a renamed station does not make its neighbours look recabled", async () => {
  const { world, differences } = await planned();
  await world.run(world.dcp().setName("b", "x"));
  expect(await differences()).toEqual(["name b: it is named x"]);
});

test("a typed plan is compared in what it says, and no further", async () => {
  const { differences } = await planned();
  expect(await differences("name,place,ip\na,this computer,10.0.0.1\nB,port-002.a\nc,port-003.b,10.0.0.3/16")).toEqual([
    "recabled c: it is not at port-003.b",
    "address c: 10.0.0.3/24, planned 10.0.0.3/16",
  ]);
});

test("a station that cannot be read is neither fine nor missing", async () => {
  const { world, compare, tool, differences } = await planned();
  world.drop(
    ({ udp, protocol, source }) => udp?.destinationIp === "10.0.0.1" || (protocol === "dcp" && source === macOf(3)),
  );
  expect(await compare()).toMatchObject({ matches: false, asPlanned: 1 });
  expect(await differences()).toEqual([
    "unchecked a: order number, serial number, firmware: no answer",
    "unchecked a: cables: no answer",
    "unchecked c: it does not answer DCP, but is heard by port-002.b",
  ]);
  const csv = inventoryCsv(await world.run(takeInventory(tool)));
  expect(parse(csv, { bom: true, columns: true })[0]).toMatchObject({
    firmware: "unknown (no answer)",
    diagnosis: "unknown (no answer)",
  });
  expect((await compare(csv)).notes).toContain("The plan does not know the firmware of a");
  tool.port.link.setUp(false);
  await expect(compare()).rejects.toThrow(/link is down/);
});

const TABLE = [
  ["Name", "MAC address", "IP address", "Subnet mask", "Location"],
  ["pump", "02-AB-00-00-01-00", "10.0.0.5", "255.255.255.0", '"Halle Süd, 1; links"'],
];
const saved = (separator, end = "\r\n") => TABLE.map((row) => row.join(separator) + end).join("");

test.each([
  ["semicolons in Windows-1252", Buffer.from(saved(";"), "latin1")],
  ["tabs in UTF-16", Buffer.from(`\ufeff${saved("\t")}`, "utf16le")],
  ["a Mac's line ends", saved(",", "\r")],
  ["a title, empty rows and an empty column", `sep=;\nCabinet 7, left;;\n;;;\n${saved(";", ";\n")};;;;;\n`],
  ["padding and text formulas", saved(" , ").replace("pump", '="pump"')],
])("a sheet with %s", (_, content) => {
  expect(readPlan(Buffer.from(content), "plan.csv").stations).toMatchObject([
    { name: "pump", mac: macOf(1), address: { ip: "10.0.0.5", netmask: "255.255.255.0" } },
  ]);
});

test.each([
  ["PK\x03\x04", /Save the sheet as CSV/],
  ["a,b\n1,2", /has the heading "name", "mac" or "place"/],
  ["name,mac\n", /no station/],
  ["name,station name\na,b", /"name" and "station name" mean the same/],
  ["name,firmware\na,4,2", /row 2 has more cells/],
  ['name,type\na,"5 inch\nb,7 inch"\n', /quotation mark in row 2/],
  ['name,type\na,"5 inch', /Quote Not Closed/],
  ["name;mac\na;1,23457E+11", /row 2: .*made a number of it/],
  ["name,serial number\na,1.23457E+15", /row 2: a spreadsheet has rounded/],
  ["name,ip,netmask\na,10.0.0.1/24,255.0.0.0", /does not go with the netmask/],
  [`name,mac\na,${macOf(1)}\nb,${macOf(1)}`, /row 3: row 2 has/],
])("%j is refused", (text, message) => {
  expect(() => readPlan(Buffer.from(text), "plan.csv")).toThrow(message);
});
