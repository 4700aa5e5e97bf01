import { zipSync } from "fflate";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { openInterface } from "../../src/base/platform/open.js";
import { defineDevice, startController, startDevice, startPlant } from "../../src/index.js";
import { exported } from "../../src/plant/io-test/protocol.js";
import { IoTester } from "../../src/plant/io-test/tester.js";
import { createTestNetwork } from "../../src/testing.js";
import { TERMINAL_ADVICE } from "../support/advice.js";
import { corpusGsdml, tempFile } from "../support/files.js";
import { LONG, needing } from "../support/needs.js";

const SLOTS = { 1: "dio-8", 2: "scaled", 3: "in-1" };
const [KEY, LAMP] = ["1/1/input/0.2", "1/1/output/0.5"];

/** Those whose ID starts with "twin" share an ident number, which `defineDevice` would refuse. */
function vendorFile(modules) {
  const numbered = modules.map((one, at) => ({ ident: (one.id.startsWith("twin") ? 0x7700 : 0x100) + at, ...one }));
  const description = { vendor: "ACME", product: "Box", deviceId: 7, date: "2026-01-01", modules: numbered };
  const { xml, fileName } = defineDevice(description).gsdml();
  const bytes = Buffer.from(xml.replace(/0x000077\w\w/g, "0x00007700"));
  return { fileName, bytes, path: tempFile(fileName, bytes) };
}

async function bench(options = { slots: SLOTS }) {
  const network = createTestNetwork();
  const [port, socket] = [network.attach(), network.attach()];
  const device = await startDevice({ interface: socket, name: "box", ip: "10.0.0.2/24", ...options });
  const hosts = [];
  const { clock } = openInterface(network.attach());
  const tester = new IoTester(() => hosts[hosts.push(openInterface(port)) - 1], { clock });
  onTestFinished(async () => {
    await network.until(tester.close());
    await network.close();
    expect(clock.pending.filter((name) => name !== "frame in flight")).toEqual([]);
  });
  const state = () => {
    const { test: shown } = tester.state();
    if (shown) expect(JSON.stringify({ ...shown, modules: [] })).not.toMatch(TERMINAL_ADVICE);
    return shown;
  };
  const session = () => tester.session(state().id);
  const settled = async () => {
    const running = network.until(() => state().connected || state().phase === "ended");
    let over = false;
    const note = () => (over = true);
    running.then(note, note);
    // Virtual time stands still while a question is open.
    do await setImmediate();
    while (!over && !state().question);
    if (over) await running.then(() => network.advance("50ms"));
    return state();
  };
  const channels = () => state().modules.flatMap(({ blocks }) => blocks.flatMap((block) => block.channels));
  return {
    ...{ network, device, port, socket, tester, hosts, state, session, settled, channels },
    start: async () => (await tester.start("box"), settled()),
    end: () => network.until(session().end("done")),
    rack: () => session().running,
    channel: (id) => channels().find((one) => one.id === id),
    ticked: () => channels().flatMap(({ id, changes }) => (changes > 0 ? id : [])),
  };
}

/** A test whose lamp is on. */
async function lit(options) {
  const made = await bench(options);
  await made.start();
  const lease = made.rack().arming.arm();
  made.rack().write(lease, LAMP, true);
  await made.network.advance("50ms");
  const lamp = () => made.device.slot(1).output.get("Output 5");
  expect(lamp()).toBe(true);
  return { ...made, lease, lamp };
}

test("inputs are live and are ticked off, while the outputs are never valid without arming", async () => {
  const { network, device, start, rack, channel, channels, ticked } = await bench();
  const seen = [];
  device.on("output", ({ valid }) => seen.push(valid));
  device.slot(1).input.set("Input 7", true);
  device.slot(2).input.set("Value", 40);
  await start();
  expect([channels().length, channel("1/1/input/0.7").value, ticked()]).toEqual([19, true, []]);
  for (const value of [true, false]) {
    device.slot(1).input.set("Input 2", value);
    device.slot(2).input.set("Value", value ? -5 : 900);
    await network.advance("20ms");
  }
  expect(ticked()).toEqual([KEY, "2/1/input/0"]);
  expect(channel(KEY)).toMatchObject({ name: "Input 2", value: false, changes: 2 });
  expect(channel("2/1/input/0")).toMatchObject({ value: "900", lowest: "-5", highest: "900" });
  rack().mark("2/1/input/0", { untick: true });
  expect(channel("2/1/input/0")).toMatchObject({ changes: 0, lowest: "900" });
  expect(() => rack().write("guess", LAMP, true)).toThrow("not armed");
  expect([seen.includes(true), device.slot(1).output.reason]).toEqual([false, "stopped"]);
});

test("data that turns invalid shows no value, and neither its going nor its return is a change", async () => {
  const { network, device, start, state, channel, ticked } = await bench();
  device.slot(1).input.set("Input 2", true);
  await start();
  device.slot(1).input.valid = false;
  await network.advance("200ms");
  expect([channel(KEY).value, state().modules[0].blocks[0].problem]).toEqual([undefined, "the device marks it bad"]);
  device.slot(1).input.valid = true;
  await network.advance("200ms");
  expect([channel(KEY).value, ticked()]).toEqual([true, []]);
});

test("plain bytes can be split into bits, which keep their comments", async () => {
  const { network, device, start, rack, ticked } = await bench();
  await start();
  rack().mark("3/1/input/0", { split: true });
  device.slot(3).input.write(Buffer.of(0x10));
  await network.advance("20ms");
  expect(ticked()).toEqual(["3/1/input/0", "3/1/input/0.4"]);
  rack().mark("3/1/input/0.4", { comment: "door" });
  expect(() => rack().mark("3/1/input/0", { split: false })).toThrow("would be lost");
});

test("the lease holds while it is renewed, serves one page, and is gone for good after 2 s of silence", async () => {
  const { network, device, rack, state, lease, lamp, ticked } = await lit();
  for (let beat = 0; beat < 3; beat++) {
    await network.advance("1900ms");
    rack().arming.hold(lease);
  }
  expect([lamp(), ticked()]).toEqual([true, [LAMP]]);
  expect(() => rack().arming.arm()).toThrow("another page");
  await network.advance("1900ms");
  expect(() => rack().write("other", LAMP, false)).toThrow("another page");
  await network.advance("130ms");
  expect([lamp(), state().armed, state().disarmed]).toEqual([false, false, "the page was silent for 2 s"]);
  await network.advance("300ms");
  expect(device.slot(1).output.reason).toBe("stopped");
  expect(() => rack().arming.hold(lease)).toThrow("silent");
  rack().arming.arm();
  await network.advance("50ms");
  expect([device.slot(1).output.valid, lamp()]).toEqual([true, false]);
  expect(() => rack().write(lease, LAMP, true)).toThrow("another page");
});

test.each([
  ["silence", ({ network }) => network.advance("3s")],
  ["the end of the test", ({ end }) => end()],
  ["the end of the program", ({ network, tester }) => network.until(tester.close())],
])("a module that holds its last value is switched off by %s", async (_, cause) => {
  const made = await lit();
  made.device.slot(1).output.safeValue = "hold";
  await cause(made);
  expect([made.device.slot(1).output.valid, made.lamp()]).toEqual([false, false]);
});

test("an output does not come on again when the device comes back", async () => {
  const { network, device, rack, state, lease, lamp, settled } = await lit();
  network.cut(device);
  await network.advance("1s");
  rack().arming.hold(lease);
  await network.until(() => !state().connected);
  expect(state()).toMatchObject({ armed: false, disarmed: "the connection was lost" });
  expect(() => rack().arming.arm()).toThrow("not connected");
  network.mend(device);
  await settled();
  expect([lamp(), device.slot(1).output.reason]).toEqual([false, "stopped"]);
});

test.each([
  ["while armed", () => {}],
  ["unnoticed, just before disarming", ({ rack }) => rack().arming.disarm("by hand")],
])("an output that is held after a cut %s is warned of until the next arming", async (_, meanwhile) => {
  const made = await lit();
  const { network, device, tester, rack, state, session, lamp, settled, end } = made;
  device.slot(1).output.safeValue = "hold";
  network.cut(device);
  meanwhile(made);
  await network.until(() => !state().connected);
  network.mend(device);
  expect([await settled(), lamp()]).toMatchObject([{ connected: true, armed: false, mayBeOn: true }, true]);
  await end();
  expect(exported(session(), "protocol").text).toContain("may still be on");
  await tester.resume(state().id);
  expect([(await settled()).warnings, lamp()]).toEqual([[expect.stringContaining("may still be on")], true]);
  rack().arming.arm();
  await network.advance("50ms");
  await end();
  expect([state(), lamp()]).toMatchObject([{ mayBeOn: false, warnings: [] }, false]);
});

test("a cut long after disarming brings no warning, and its advice needs no terminal", async () => {
  const { network, port, rack, state } = await lit();
  rack().arming.disarm("by hand");
  await network.advance("1s");
  network.cut(port);
  await network.until(() => /switched on/.test(state().reason));
  expect(state().mayBeOn).toBe(false);
});

test("a name that nobody has, or two have, is explained in the page's terms", async () => {
  const { network, start } = await bench({ name: undefined });
  expect((await start()).reason).toMatch(/^no station has the name "box" on \w+$/);
  for (const port of [network.attach(), network.attach()]) await startDevice({ interface: port, name: "box" });
  expect((await start()).reason).toMatch(/^several stations .*Rename one under Network$/);
});

test("a pulled module disarms, and takes no value for its return", async () => {
  const { network, device, rack, state } = await lit();
  await device.pull(1);
  await network.advance("100ms");
  expect(state().disarmed).toBe("a module was pulled from slot 1");
  expect(() => rack().write(rack().arming.arm(), LAMP, true)).toThrow("out of use");
});

test("a device that a PLC runs is left alone", async () => {
  const { network, start, hosts } = await bench();
  const plc = await startController({ interface: network.attach(), name: "line-plc", ip: "10.0.0.1/24" });
  const running = await plc.connect({ name: "box", ip: "10.0.0.2/24", slots: SLOTS });
  running.on("disconnect", ({ reason }) => expect(reason).toBe("released"));
  expect(await start()).toMatchObject({
    phase: "ended",
    reason: '"box" is being run by the controller "line-plc", so it is left alone',
  });
  expect([running.connected, hosts[0].addresses(), hosts[0].link.closed]).toEqual([true, [], true]);
});

test("a test that nobody looks at releases the device, and can go on later with all that it had", async () => {
  const { network, device, tester, hosts, start, state, rack, settled, channel } = await bench({
    slots: SLOTS,
    ip: undefined,
  });
  const { id } = await start();
  expect([device.ip, hosts[0].addresses().length]).toEqual(["192.168.249.250", 1]);
  await rack().setParameter(rack().arming.arm(), { slot: 2, subslot: 1 }, "Offset", "7");
  rack().mark(KEY, { comment: "B12" });
  device.slot(1).input.set("Input 2", true);
  await network.advance("20ms");
  // Without frames, the minutes pass quickly.
  network.cut(device);
  await network.advance("601s");
  network.mend(device);
  expect([state().reason, hosts[0].addresses()]).toEqual(["no page has shown the test for 10 minutes", []]);
  await expect(tester.start("box")).rejects.toThrow("has results");
  await tester.resume(id);
  expect(await settled()).toMatchObject({ connected: true, armed: false });
  expect(channel(KEY)).toMatchObject({ changes: 1, comment: "B12" });
  expect(rack().parameters({ slot: 2, subslot: 1 })[1]).toMatchObject({ name: "Offset", value: "7", edited: true });
  expect(() => tester.session(id)).toThrow("is over");
});

test("another device under the same name does not inherit the ticks", async () => {
  const { network, device, tester, start, state, settled } = await bench();
  await start();
  await device.close();
  await startDevice({ interface: network.attach(), name: "box", slots: SLOTS });
  await network.until(() => state().phase === "ended");
  expect(state().reason).toMatch("another device has the name now");
  await network.until(tester.resume(state().id));
  expect((await settled()).reason).toMatch("is another device now");
});

test("modules in doubt are offered, and the plant file runs what was chosen and set", async () => {
  const parameters = {
    Gain: { type: "Float32", default: 1 },
    Mode: { type: "Unsigned8", default: 0, choices: { 0: "2", 2: "4" } },
  };
  const file = vendorFile([
    { id: "level", inputs: { Level: "Unsigned16" }, parameters },
    { id: "twin-a", outputs: { Valve: "Unsigned8" } },
    { id: "twin-b", outputs: { Motor: "Unsigned8" } },
  ]);
  const made = await bench({ gsdml: file.path, slots: { 1: "level", 2: "twin-b", 3: "twin-b" } });
  const { network, device, tester, start, session, settled, rack, end } = made;
  expect((await start()).reason).toMatch(/^box needs the GSDML of vendor 0xffff, device 0x0007.*Add that file$/);
  const zip = Buffer.from(zipSync({ [`en/${file.fileName}`]: file.bytes }));
  await tester.shelf.add("box files.zip", zip);
  const { question } = await start();
  expect(question.answers).toEqual([expect.stringMatching(/^Slot 2: .*twin-a/), expect.stringMatching(/twin-b/)]);
  expect(device.connections).toEqual([]);
  expect(() => session().answer(question.id, 2)).toThrow("has 2 answers");
  session().answer(question.id, 1);
  const second = (await settled()).question;
  expect(() => session().answer(question.id, 0)).toThrow("no longer open");
  session().answer(second.id, undefined);
  const { warnings, modules } = await settled();
  expect(modules.map(({ slot, blocks }) => `${slot} ${blocks[0].channels[0].name}`)).toEqual(["1 Level", "2 Motor"]);
  expect(warnings).toEqual([expect.stringMatching(/^slot 3 is left out: .* data or parameters$/)]);

  const set = (lease, name, value) => rack().setParameter(lease, { slot: 1, subslot: 1 }, name, value);
  await expect(set(undefined, "Gain", "0.1")).rejects.toThrow("not armed");
  const lease = rack().arming.arm();
  await expect(set(lease, "Mode", "2")).rejects.toThrow("also a value itself");
  await expect(set(lease, "Mode", 1)).rejects.toThrow("must be");
  await set(lease, "Mode", 2);
  await set(lease, "Gain", "0.1");
  const wanted = { Gain: Math.fround(0.1), Mode: 2 };
  expect(device.slot(1).parameters()).toEqual(wanted);
  await end();

  const { name, text } = exported(session(), "plant");
  expect(text).toMatch(/# slot 3 is left out.*Gain: 0.1\n/s);
  const config = tempFile(name, text);
  writeFileSync(join(dirname(config), "box files.zip"), zip);
  await device.close();
  const fresh = await startDevice({ interface: made.socket, name: "box", gsdml: file.path });
  const [remote] = (await startPlant(config, { interface: network.attach() })).devices;
  await network.until(() => remote.connected);
  expect([fresh.slot(1).parameters(), remote.slot(2).output.values()]).toEqual([wanted, { Motor: 0 }]);
});

test("a test does not go on with a file that has been replaced by one with other data", async () => {
  const [file, other] = ["Unsigned8", "Unsigned16"].map((Level) => vendorFile([{ id: "level", inputs: { Level } }]));
  const { tester, start, end, state, settled, channels } = await bench({ gsdml: file.path, slots: { 1: "level" } });
  await tester.shelf.add(file.fileName, file.bytes);
  await start();
  await end();
  await tester.shelf.add(file.fileName, other.bytes);
  await tester.resume(state().id);
  expect([(await settled()).reason, channels()[0].type]).toEqual([expect.stringMatching("other data"), "Unsigned8"]);
});

test("a question that is left open ends the test without a list of flags", async () => {
  const file = vendorFile(["a", "b"].map((id) => ({ id: `twin-${id}`, inputs: { [id]: "Unsigned8" } })));
  const { tester, start, session, settled } = await bench({ gsdml: file.path, slots: { 1: "twin-a" } });
  await tester.shelf.add(file.fileName, file.bytes);
  const { question } = await start();
  session().answer(question.id, undefined);
  expect(await settled()).toMatchObject({ phase: "ended", reason: question.text });
});

test("a test can be ended while it asks", async () => {
  const file = vendorFile(["a", "b"].map((id) => ({ id: `twin-${id}`, inputs: { [id]: "Unsigned8" } })));
  const { tester, start, state, end, hosts } = await bench({ gsdml: file.path, slots: { 1: "twin-a" } });
  await tester.shelf.add(file.fileName, file.bytes);
  expect((await start()).question).toBeDefined();
  await end();
  expect([state().question, state().reason, hosts[0].addresses()]).toEqual([undefined, "done", []]);
});

test("the protocol and the CSV have every channel, and text stays text", async () => {
  const { network, device, session, rack, end } = await lit();
  device.slot(2).input.set("Value", -3);
  device.slot(2).addDiagnosis({ errorType: 6, channel: 0 });
  await network.advance("100ms");
  rack().mark(LAMP, { comment: '=1+1, "H3" <script>' });
  await end();
  const lines = exported(session(), "csv").text.trimEnd().split("\r\n");
  expect(lines).toHaveLength(20);
  expect(lines.filter((line) => line.includes(",yes,")).map((line) => line.replace(/\d{4}-[\d :-]+/, "T"))).toEqual([
    `box,1,1,'8 digital inputs and outputs,output,0,5,Output 5,Bit,yes,1,T,,,"'=1+1, ""H3"" <script>"`,
    "box,2,1,Scaled value,input,0,,Value,Integer16,yes,1,T,-3,0,",
  ]);
  const { text } = exported(session(), "protocol");
  expect(text.match(/<td>not changed/g)).toHaveLength(17);
  for (const part of ["1 of 10 changed", "1 of 9 changed", "&#60;script&#62;", "diagnosis in slot 2/1 channel 0"])
    expect(text).toContain(part);
});

test("a bad upload names its fault and replaces nothing, and the files go at the end", async () => {
  const { tester } = await bench();
  const { shelf } = tester;
  const { bytes } = vendorFile([{ id: "level", inputs: { Level: "Unsigned16" } }]);
  await shelf.add("a.xml", bytes);
  for (const [name, content, error] of [
    ["a.xml", bytes.subarray(0, -40), /^a\.xml:\d+/],
    ["a.xml", "", /^a\.xml.*empty/],
    ["b.zip", zipSync({ "x.gsd": Buffer.from("#Profibus_DP") }), /^b\.zip: .*only PROFIBUS/],
    ["manual.pdf", bytes, /end in \.xml/],
    ...["../a.xml", "b/a.xml", "b\\a.xml", ".xml", "a\0.xml", ""].map((name) => [name, bytes, /plain file name/]),
  ])
    await expect(shelf.add(name, Buffer.from(content))).rejects.toThrow(error);
  expect([shelf.names, readFileSync(join(shelf.folder, "a.xml")).equals(bytes)]).toEqual([["a.xml"], true]);
  for (let more = 1; more < 32; more++) await shelf.add(`${more}.xml`, bytes);
  await expect(shelf.add("full.xml", bytes)).rejects.toThrow("room for 32 files");
  await shelf.remove("a.xml");
  await shelf.add("full.xml", bytes);
  await tester.close();
  expect(existsSync(shelf.folder)).toBe(false);
});

if (LONG)
  needing("shared")("with a vendor's file", () => {
    test("an ET 200SP has a row for each terminal, and a parameter set against the usual one is saved", async () => {
      const name = "GSDML-V2.31-Siemens-ET200SP-20150812.xml";
      const gsdml = corpusGsdml(name);
      const slots = {
        1: "DI 8x24VDC ST",
        2: "DQ 4x24VDC/2A ST V1.1, QI",
        3: "DQ 16x24VDC/0,5A ST",
        4: "Servermodule_without_io",
      };
      const made = await bench({ gsdml, dap: "DIM HF V3.1", slots });
      const { network, device, tester, start, rack, session, channels, end } = made;
      await tester.shelf.add(name, readFileSync(gsdml));
      expect(await start()).toMatchObject({ question: undefined, connected: true });
      expect(made.state().warnings).toEqual([expect.stringContaining("potential group")]);
      const rows = (place) => channels().flatMap(({ id, name }) => (id.startsWith(place) ? name : []));
      const terminals = (length) => Array.from({ length }, (_, channel) => `Channel ${channel}`);
      expect([rows("1/1/input"), rows("2/1/output")]).toEqual([terminals(8), terminals(4)]);
      expect(rows("2/1/input")).toContain("Value status: Bit 0");
      // The controller changes this one by itself, so the GSDML's default is a choice too.
      const place = { slot: 1, subslot: 1 };
      const group = rack()
        .parameters(place)
        .find((one) => /potential group/i.test(one.name));
      expect([group.value, group.choices.length]).toEqual(["1", 2]);
      await rack().setParameter(rack().arming.arm(), place, group.name, 0);
      await end();
      const config = tempFile("plant.yaml", exported(session(), "plant").text);
      writeFileSync(join(dirname(config), name), readFileSync(gsdml));
      const [remote] = (await startPlant(config, { interface: network.attach() })).devices;
      await network.until(() => remote.connected);
      expect([remote.differences, device.slot(1).parameters()[group.name]]).toEqual([[], false]);
    });
  });
