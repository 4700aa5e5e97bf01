// Runs our controller against p-net's sample application. PROFINET_PNET_COMMAND is the command that starts it.
// The peer is not ours to install, so without that variable vitest.config.js leaves this file out.
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { corpusGsdml, tempFile } from "../support/files.js";
import { cabledPair, eventually } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { complaints } from "../support/tshark.js";

const command = process.env.PROFINET_PNET_COMMAND;

needing(
  "namespaces",
  "shared",
  "tshark",
)("p-net", () => {
  test("data, parameters, a record read and alarms", async () => {
    const { plc, dev } = await cabledPair();
    const stopRecording = await plc.record("plc0");
    const button = tempFile("button", "0");
    dev.start(["sh", "-c", `exec ${command} -i dev0 -s dev -p "$0" -d "$1"`, dirname(button), button], {
      cwd: dirname(button),
    });
    const gsdml = corpusGsdml("GSDML-V2.4-RT-Labs-P-Net-Sample-App-20220324.xml");
    const slots = { 1: "IDM_32", 2: { module: "IDM_40", parameters: { Gain: 3 } } };
    const plant = { devices: [{ name: "dev", ip: "192.168.7.2/24", gsdml, watchdog: 100, slots }] };
    const controller = plc.controller("plc0", "--config", tempFile("plant.json", JSON.stringify(plant)));
    expect(await controller.event("connect")).toMatchObject({ differences: [] });
    controller.send({ slot: 2, data: "3fc00000 00000007" });
    // Its echo module multiplies both values by the gain.
    await controller.event("input", ({ slot, data }) => slot === 2 && data === "4090000000000015");
    expect((await plc.profinet("info", "-i", "plc0", "dev", "--json")).json).toMatchObject({
      identity: { vendorId: 0x493 },
      submodules: { length: 5 },
      ports: [{ up: true }],
    });
    expect(
      (await plc.profinet("read", "-i", "plc0", "dev", "--slot", "0", "--subslot", "1", "--index", "0xaff0")).stdout,
    ).toMatch(/^0020003801000493/);

    // Each press of the button takes it one step: a process alarm first, and later a diagnosis.
    let presses = 0;
    const pressUntil = (done) =>
      eventually(async () => {
        writeFileSync(button, String(++presses % 2));
        await new Promise((resolve) => setTimeout(resolve, 300));
        expect(controller.lines.some(done)).toBe(true);
      });
    await pressUntil(({ event, type }) => event === "alarm" && type === "process");
    await pressUntil(({ event, diagnoses }) => event === "diagnosis" && diagnoses[0]?.text.startsWith("short circuit"));
    expect([controller.events("disconnect"), (await controller.stop()).status]).toEqual([[], 0]);
    expect(complaints(await stopRecording(), `eth.src == ${plc.mac("plc0")}`)).toEqual([]);
  });
});
