// Vendors' files on both sides, and what real controllers have sent to real drives.
import { expect, test } from "vitest";
import { openInterface } from "../../../src/base/platform/open.js";
import { encodeBlocks } from "../../../src/base/wire/blocks.js";
import { Operation } from "../../../src/base/wire/rpc.js";
import { findDriveAxes, imitateDrive, openEncoder, startDevice, virtualDriveGsdml } from "../../../src/index.js";
import { withDriveAxis } from "../../../src/plant/drive-session.js";
import { parameterFlagsFrom } from "../../../src/plant/parameter-flags.js";
import { telegramOffers } from "../../../src/profiles/drive/offers.js";
import { lengthOf, TELEGRAMS } from "../../../src/profiles/drive/wire/telegrams.js";
import { createTestNetwork } from "../../../src/testing.js";
import { CallReader } from "../../../src/tools/analysis/calls.js";
import { connectedDrive, openedDrive, turningDrive } from "../../support/drive.js";
import { corpusCapture, corpusGsdml, readFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { catalogueAt, DEVICE, newWorld, parsed } from "../../support/world.js";

const G120 = corpusGsdml("gsdml-v2.0-siemens-sinamicsg120prof-20080514.xml");
const CMMT = corpusGsdml("gsdml-v2.41-festo-cmmt-as-20230601.xml");
const FENA = corpusGsdml("GSDML-V2.31-ABB-FENA-20140901.xml");
const POSITAL = corpusGsdml("gsdml-v2.35-posital-xcd-20220215.xml");

const offersOf = (gsdml) => telegramOffers(catalogueAt(gsdml).accessPoints[0]);

needing("shared")("vendors' drives", () => {
  test("every telegram is found in some vendor's file, with that file's lengths and the same in ours", () => {
    const numbers = (gsdml) => offersOf(gsdml).map(({ telegram }) => telegram.number);
    expect([G120, CMMT, FENA, POSITAL].map(numbers)).toEqual([
      [1, 20, 352],
      [1, 2, 3, 9, 111],
      [1, 2],
      [81, 82, 83],
    ]);
    const own = catalogueAt(virtualDriveGsdml()).modules[0].submodules.slice(1);
    for (const { type } of own) {
      const { input, output } = TELEGRAMS.find(({ number }) => number === type.ident);
      for (const [layout, { items }] of [
        [input, type.input],
        [output, type.output],
      ])
        // prettier-ignore
        expect(items.map(({ name, length }) => [name.replace(/Free.*/, "free"), length])).toEqual(
          layout.map((field) => [field, lengthOf([field])]),
        );
    }
  });

  test.each([
    ["G120", 2, G120, "IDM_352"],
    ["CMMT", 3, CMMT, { submodules: { 3: "IDS_TELEGRAM_3" } }],
    ["FENA", 2, FENA, "ID_MODULE_STD_TGM2", { referenceRpm: 3000 }],
  ])("a %s runs, with its telegram in subslot %i", async (_, subslot, gsdml, module, options) => {
    const { remote, axis, motor } = await turningDrive(900, { gsdml, slots: { 1: module }, axis: options });
    expect(findDriveAxes(remote)).toMatchObject([{ slot: 1, subslot, kind: "speed" }]);
    expect([remote.differences, axis.referenceRpm]).toEqual([[], 3000]);
    expect(motor.rpm).toBeCloseTo(900, -2);
  });

  test("an unknown reference speed is an error, though the drive has a parameter 2000", async () => {
    const { run, axis, motor } = await openedDrive({ gsdml: FENA, slots: { 1: "ID_MODULE_STD_TGM1" } });
    await expect(run(axis.switchOn())).rejects.toThrow("the reference speed of dev is unknown");
    expect([axis.status.rpm, motor.state]).toEqual([undefined, "ready"]);
  });

  test("a reference that may be a frequency is not taken for rpm", async () => {
    const { run, axis } = await openedDrive({ gsdml: G120, slots: { 1: "IDM_352" }, drive: { referenceRpm: 50 } });
    await expect(run(axis.switchOn())).rejects.toThrow("parameter 2000 holds 50, which may be in Hz");
  });

  test("a CMMT positions", async () => {
    const { run, axis } = await openedDrive({ gsdml: CMMT, slots: { 1: { submodules: { 3: "IDS_TELEGRAM_111" } } } });
    await run(axis.switchOn());
    await run(axis.move(-12_345, { velocity: 5000 }));
    expect(axis.status.position).toBe(-12_345);
  });

  test.each([
    [81, undefined],
    [82, 0x1000],
    [83, 0x10000000],
  ])("an encoder with telegram %i is read, preset, parked and acknowledged", async (number, speed) => {
    const motor = () => ({ step: () => ({ rpm: 750, revolutions: 2.5 }) });
    const slots = { 1: { submodules: { 2: `IDS_T${number}` } } };
    const { world, run, remote, virtual } = await connectedDrive({ gsdml: POSITAL, slots, drive: { motor } });
    const encoder = await run(openEncoder(remote));
    expect(encoder.status).toEqual({ position: 20_480, absolutePosition: 20_480, speed, parked: false });
    expect(await run(encoder.readParameter({ number: 979, subindex: 2 }))).toBe(8192);
    await run(encoder.preset());
    expect(encoder.status.position).toBe(0);
    virtual.axis().injectFault(3);
    await world.advance(30);
    expect(encoder.status).toEqual({ parked: false, errorCode: 3 });
    await run(encoder.acknowledge());
    await run(encoder.park(true));
    expect(encoder.status).toEqual({ parked: true });
  });

  /** The commands' way to a drive. Files are read in real time, which virtual time must not run ahead of. */
  async function session(gsdml, options, prepare = imitateDrive) {
    const network = createTestNetwork();
    try {
      await prepare(await startDevice({ interface: network.attach(), ...DEVICE, gsdml, snmp: false }), network);
      const port = network.attach();
      const settings = { target: "10.0.0.2", device: { gsdml }, axis: {}, ...options };
      return await network.until(
        withDriveAxis(
          () => openInterface(port),
          settings,
          async (axis) => axis.telegram,
        ),
      );
    } finally {
      await network.close();
    }
  }

  test("the commands take the telegram that is there, or choose one where there is none", async () => {
    expect(await session(G120, { kind: "speed" })).toBe(1);
    const warnings = [];
    const logger = { debug() {}, info() {}, error() {}, warn: (_, text) => warnings.push(text) };
    expect(await session(FENA, { kind: "speed", logger }, () => {})).toBe(1);
    expect(warnings).toEqual([
      "the drive shows no telegram, so it is asked for telegram 1 (--slot 1=ID_MODULE_STD_TGM1)",
    ]);
    await expect(session(POSITAL, {})).rejects.toThrow("That is an encoder, which a program reads with openEncoder");
    expect(await session(virtualDriveGsdml(), { kind: "position" })).toBe(9);
    await expect(session(CMMT, { kind: "position" })).rejects.toThrow(
      "has telegram 1, which cannot position. Set the drive to telegram 9, or ask it for that with --slot 1=IDM_SERVO --slot 1/3=IDS_TELEGRAM_9",
    );
  });

  test("the commands write the start-up parameters that they are given", async () => {
    const records = [];
    const parameters = parameterFlagsFrom(["1:Stop Mode Action selection=Use Fail-safe values"]);
    await session(FENA, { parameters }, (device) => {
      imitateDrive(device);
      device.on("connect", () => records.push(device.slot(1).parameters()["Stop Mode Action selection"]));
    });
    expect(records).toEqual([2]);
  });

  test.each([
    ["s7-300_sinamics-s.pcap", undefined, [undefined, 1]],
    ["cifx_s120_assembled.pcap", 2, [2]],
  ])("the Connect in %s is accepted", async (capture, telegram, telegrams) => {
    const { blocks } = new CallReader().read(parsed(readFrames(corpusCapture(capture))[0].data).rpc);
    for (const options of [{ adopt: true }, { gsdml: G120 }, { gsdml: virtualDriveGsdml() }]) {
      const world = newWorld();
      const drive = imitateDrive(await world.device({ ...DEVICE, ...options }), { telegram });
      const { status } = await new ScriptedPlc(world).call(Operation.connect, encodeBlocks(...blocks));
      expect(status).toBe(0);
      if (options.adopt) expect(drive.axes.map((axis) => axis.telegram)).toEqual(telegrams);
    }
  });
});
