import { expect, test } from "vitest";
import { ioLinkMasterGsdml } from "../../src/formats/gsdml/load.js";
import { loadIodd } from "../../src/formats/iodd/load.js";
import { messagesOf } from "../../src/frontends/mqtt/topics.js";
import { Writes } from "../../src/frontends/mqtt/writes.js";
import { LiveView } from "../../src/plant/live-view.js";
import { applyRequest } from "../../src/plant/outside-writes.js";
import { LivePort } from "../../src/profiles/iolink/live-port.js";
import { SoftMaster } from "../../src/profiles/iolink/soft-master.js";
import { corpusGsdml } from "../support/files.js";
import { edited, THERMOMETER, VALVE } from "../support/iolink.js";
import { needing, SHARED } from "../support/needs.js";
import { newWorld } from "../support/world.js";

const MASTER = { gsdml: ioLinkMasterGsdml() };
const PLACE = { slot: 1, subslot: 2 };

/** The valve with a setting, which swaps its outputs for one signed number. */
const switchable = () =>
  edited(VALVE, [
    [
      "</VariableCollection>",
      `<Variable id="V_Mode" index="64" accessRights="rw" defaultValue="0">
         <Datatype xsi:type="UIntegerT" bitLength="8"/></Variable>$&`,
    ],
    [
      '<ProcessData id="PD">',
      `<ProcessData id="PD2"><Condition variableId="V_Mode" value="1"/>
         <ProcessDataOut id="Speed" bitLength="16"><Datatype xsi:type="IntegerT" bitLength="16"/></ProcessDataOut>
       </ProcessData>$&<Condition variableId="V_Mode" value="0"/>`,
    ],
  ]);

/** The port is open, and its first check is under way. */
async function bench(path = VALVE, master = MASTER) {
  const [world, iodd] = [newWorld(), await loadIodd(path)];
  const { device, remote, controller } = await world.pair(master, { ...master, cycle: "32ms" });
  const plug = (one) => SoftMaster.of(device).attach({ port: 1 }, one).sensor;
  const actuator = plug(iodd);
  await world.advance(100);
  const port = new LivePort(remote, { port: 1 }, iodd);
  controller.context.lifetime.defer(() => void port.close());
  const view = LiveView.ofController(controller);
  view.interpret(remote, port.submodule, port);
  const { output } = device.slot(1, 2);
  /** What the master has after a while. */
  const arrived = async (ms = 300) => {
    await world.advance(ms);
    return output.valid ? output.read().toString("hex", 0, 3) : output.reason;
  };
  return { world, iodd, plug, actuator, port, view, arrived };
}

test("outputs go by name, scaled, and all or none", async () => {
  const { actuator, port, arrived } = await bench();
  port.set({ Opening: 42.5, Enabled: true });
  expect(await arrived()).toBe("01a901");
  expect([actuator.outputs(), port.outputs()]).toEqual(Array(2).fill({ Opening: 42.5, Enabled: true }));
  expect(port.outputUnits()).toEqual({ Opening: "%" });
  expect(() => port.set({ Enabled: false, Opening: 100.1 })).toThrow(/takes 0 to 100 % in steps of 0.1/);
  expect(() => port.set({ Enabled: false, Openin: 1 })).toThrow(/did you mean "Opening"/);
  expect(await arrived()).toBe("01a901");
});

test("another device on the port never gets them as valid, and the right one does again", async () => {
  const { iodd, plug, actuator, port, arrived } = await bench();
  port.set({ Opening: 100 });
  expect(await arrived()).toBe("03e800");
  actuator.present = false;
  expect(await arrived()).toBe("bad");
  const other = plug({ ...iodd, deviceId: 1 });
  for (let step = 0; step < 20; step++) expect(await arrived(16)).toBe("bad");
  expect(port.reason).toBe("wrong-sensor");
  other.present = false;
  await arrived();
  const again = plug(iodd);
  expect(await arrived()).toBe("03e800");
  // A swap between two cycles shows only in the check.
  again.present = false;
  plug({ ...iodd, deviceId: 1 });
  expect(await arrived(5500)).toBe("bad");
  await port.close();
  expect(await arrived()).toBe("000000");
  expect(() => port.set({ Opening: 1 })).toThrow(/closed/);
});

test("what the application has marked bad stays bad", async () => {
  const { actuator, port, arrived } = await bench();
  actuator.present = false;
  await arrived();
  port.submodule.output.valid = false;
  actuator.present = true;
  expect([await arrived(), port.valid]).toEqual(["bad", true]);
});

test("a setting that keeps the layout interrupts nothing, and another layout starts as zeros", async () => {
  const { world, port, view, arrived } = await bench(switchable());
  expect(() => port.set({ Opening: 1 })).toThrow(/settings, which have not been read \(unchecked\)/);
  await arrived();
  port.set({ Opening: 50 });
  const writing = port.write(64, 0);
  await arrived(64);
  for (let step = 0; step < 20; step++) expect(await arrived(16)).toBe("01f400");
  await writing;
  await world.run(port.write(64, 1));
  expect([await arrived(), world.logs.at(-1).message]).toEqual(["000000", expect.stringMatching(/another layout/)]);
  port.set({ Speed: -2 });
  expect(await arrived()).toBe("fffe00");
  expect(() => new Writes(view, [{ ...PLACE, name: "Speed", safe: 5 }])).toThrow(/can only be zero bits/);
  new Writes(view, [
    { ...PLACE, name: "Speed" },
    { ...PLACE, name: "Opening" },
  ]);
  expect(await arrived()).toBe("000000");
});

test("the page, stdin and MQTT take the names, and bits as before", async () => {
  const { view, arrived } = await bench();
  const writes = new Writes(view, [{ ...PLACE, name: "Opening", safe: 10 }]);
  const publish = (values) => writes.apply("dev/1/2/set", Buffer.from(JSON.stringify(values)));
  expect(await arrived()).toBe("006400");
  publish({ Opening: "20 %" });
  for (const name of ["Enabled", "2.0"]) expect(() => publish({ [name]: true })).toThrow(/does not allow/);
  applyRequest(view, { ...PLACE, values: { "2.0": true } });
  expect(await arrived()).toBe("00c801");
  expect(JSON.parse(messagesOf(view.state()).get("dev/1/2/output"))).toEqual({
    valid: true,
    values: { Opening: 20, Enabled: true },
    units: { Opening: "%" },
  });
  expect(() => applyRequest(view, { ...PLACE, values: { "2.0": true, Opening: 1 } })).toThrow(/cannot mix/);
  applyRequest(view, { ...PLACE, values: { Enabled: false } });
  writes.makeAllSafe();
  expect(await arrived()).toBe("006400");
});

test("a sensor has no outputs to set", async () => {
  const { port } = await bench(THERMOMETER);
  expect(() => port.set({ Opening: 1 })).toThrow(/thermometer.xml has no outputs/);
});

needing("shared")("vendors' files", () => {
  const coreTigo = (submodule) => ({
    gsdml: corpusGsdml("GSDML-V2.41-CoreTigo-TigoGateway1TE-Expert-20230421.xml"),
    slots: { 1: { module: "IOLM Expert", submodules: { 2: `IOLD Expert ${submodule}` } } },
  });

  test("Balluff's hub has its outputs at its IODD's bit offsets", async () => {
    const hub = `${SHARED}/corpus/iodd/Balluff-BNI_IOL-727-S51-P012-20220211-IODD1.1.xml`;
    const { port, arrived } = await bench(hub, coreTigo("16I/16O"));
    const names = Object.keys(port.outputs());
    // Its first item is at offset 4, and its fourth at 1.
    port.set({ [names[0]]: true, [names[3]]: true });
    expect([names.length, await arrived()]).toEqual([8, "120000"]);
  });

  test("a submodule with too few outputs is refused", async () => {
    await expect(bench(VALVE, coreTigo("2O"))).rejects.toThrow(/needs 3 bytes of output, .* has 2/);
  });
});
