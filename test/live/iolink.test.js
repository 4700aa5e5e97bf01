import { relative } from "node:path";
import { expect, test } from "vitest";
import { ioLinkMasterGsdml } from "../../src/formats/gsdml/load.js";
import { THERMOMETER, VALVE } from "../support/iolink.js";
import { cabledPair, profinet, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

test("the master's GSDML passes the check", async () => {
  expect((await profinet("gsdml", "check", ioLinkMasterGsdml(), "--json")).json).toMatchObject({
    errors: [],
    warnings: [],
  });
});

test("a unit names the IODD by its whole path", async () => {
  const { stdout } = await profinet("unit", "-i", "no-such-if", "--", "--iodd", `1=${relative(".", THERMOMETER)}`);
  expect(stdout).toContain(`1=${THERMOMETER}`);
});

needing("namespaces")("IO-Link from the command line", () => {
  test("the soft master's sensor gives JSON lines, and is listed, written and read beside the controller", async () => {
    const { plc, dev } = await cabledPair();
    const iodds = ["--iodd", `1=${THERMOMETER}`, "--iodd", `3=${VALVE}`];
    const device = await dev.device("dev0", "--name", "dev", ...iodds);
    const controller = plc.controller("plc0", ...TARGET, ...iodds);
    device.send({ slot: 1, subslot: 2, values: { Temperature: 23.5 } });
    await controller.event(
      "input",
      ({ valid, values, units }) => valid && values.Temperature === 23.5 && units.Temperature === "°C",
    );
    controller.send({ slot: 1, subslot: 4, values: { Opening: 12.5 } });
    await device.event(
      "output",
      ({ valid, values, units }) => valid && values.Opening === 12.5 && units.Opening === "%",
    );
    const iolink = async (verb, ...args) => {
      const { stdout, stderr } = await plc.profinet("iolink", verb, "-i", "plc0", "dev", ...args);
      return stdout + stderr;
    };
    const port = ["--port", "1", "--iodd", THERMOMETER];
    expect(await iolink("list")).toMatch(
      /1 +1 +65535 +70001 +profinet-io, Thermometer, SIM-1-1\n1 +2 +- +- +no sensor/,
    );
    expect(await iolink("write", "Switch point", "-2,5 °C", ...port, "--borrow-ip")).toMatch(/^Wrote .* = -2.5 °C/);
    expect(await iolink("write", ...port, "Switch point", "-12.5")).toBe(
      "Wrote Switch point = -12.5 °C to index 65 on port 1\n",
    );
    expect(await iolink("read", "--port", "1", "65")).toBe("ff83\n");
  });
});
