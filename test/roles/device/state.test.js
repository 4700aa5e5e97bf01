import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fileStore, memoryStore } from "../../../src/base/platform/store.js";
import { encodeBlocks } from "../../../src/base/wire/blocks.js";
import { fixture, tempFolder } from "../../support/files.js";
import { cabledPair, deviceCommand, PROFINET, Program, TARGET } from "../../support/namespace.js";
import { LONG, needing } from "../../support/needs.js";
import { DEVICE, newWorld } from "../../support/world.js";

const IM3 = { api: 0, slot: 0, subslot: 1, index: 0xaff3, data: encodeBlocks({ kind: "im3", descriptor: "x" }) };

// Never change that file: it stands for what users have on their disks.
test("a state of format 1 opens whole, and keeps all of it through a change", async () => {
  const text = readFileSync(fixture("state-format-1.json"), "utf8");
  const world = newWorld();
  const store = memoryStore(text);
  const device = await world.device({ store });
  expect(await world.run(world.dcp().get("pump-1"))).toMatchObject({ ip: "10.0.0.2", gateway: "10.0.0.254" });
  expect(await world.run((await world.inspector("pump-1")).identity())).toMatchObject({
    revisionCounter: 4,
    function: "Conveyor",
    installationDate: "2026-12-20 10:00",
  });
  expect(device.slot(0, 0x8001).diagnoses).toMatchObject([{ errorType: 0x8001 }]);
  await world.run(world.dcp().setName("pump-1", "pump-2"));
  expect(JSON.parse(await store.read())).toEqual({ ...JSON.parse(text), name: "pump-2" });
});

test("a change is confirmed only once it is stored, and a repeated one writes nothing", async () => {
  const world = newWorld();
  const store = memoryStore();
  const [write, stored] = [store.write, []];
  store.write = (text) =>
    new Promise((resolve) => world.clock.after(300, "slow disk", () => resolve(write(text), stored.push(text))));
  const device = await world.device({ ...DEVICE, store });
  const [dcp, inspector] = [world.dcp(), await world.inspector()];
  const changes = [
    () => dcp.setName(device.mac, "other"),
    () => dcp.setIp(device.mac, DEVICE.ip),
    () => inspector.write(IM3),
  ];
  for (const [at, change] of changes.entries()) {
    for (let repeat = 0; repeat < 3; repeat++) {
      await world.run(change());
      expect(stored).toHaveLength(at + 1);
    }
  }
  const controller = world.controller();
  for (let repeat = 0; repeat < 3; repeat++)
    await world.run((await world.run(controller.connect({ ...DEVICE, name: "other" }))).close());
  await world.advance(1000);
  expect(stored).toHaveLength(4);
});

test("a state that was saved as UTF-16 is read, and one in a code page is not misread", async () => {
  const store = fileStore(tempFolder());
  writeFileSync(store.location, Buffer.from("\ufeffTür", "utf16le"));
  expect(await store.read()).toBe("Tür");
  writeFileSync(store.location, Buffer.from("Tür", "latin1"));
  await expect(store.read()).rejects.toThrow("it is not UTF-8");
});

test("two devices cannot share a state folder", async () => {
  const folder = tempFolder();
  const first = await newWorld().device({ store: fileStore(folder) });
  await expect(newWorld().device({ store: fileStore(folder) })).rejects.toThrow(
    `another device is using the state folder ${folder}`,
  );
  await first.close();
  await (await newWorld().device({ store: fileStore(folder) })).close();
});

test(
  "kills during writes lose nothing that was acknowledged, and never leave a broken file",
  { timeout: 240_000 },
  async () => {
    const folder = tempFolder();
    for (let kill = 0; kill < (LONG ? 200 : 15); kill++) {
      const writer = new Program([process.execPath, "test/roles/device/state-writer.js", folder]);
      await Promise.race([once(writer.child.stdout, "data"), writer.ended]);
      await sleep(kill % 5);
      expect((await writer.stop("SIGKILL")).stderr).toBe("");
      const { name, ip, im } = JSON.parse(readFileSync(`${folder}/state.json`, "utf8"));
      const number = im.revisionCounter;
      expect([0, 1]).toContain(number - writer.lines.at(-1));
      expect([name, ip.ip]).toEqual([`n${number}`, `10.1.${number >> 8}.${number & 255}`]);
    }
  },
);

needing("namespaces")("a disk that takes nothing", () => {
  test.each([
    ["full", 'mount -t tmpfs -o size=4k none "$0" && head -c 4096 /dev/zero > "$0/filler"', /ENOSPC/],
    ["read-only", 'mount -t tmpfs -o ro none "$0"', /EROFS/],
  ])("when it is %s, Sets and I&M writes fail, and the device runs on", async (_, mount, cause) => {
    const { plc, dev } = await cabledPair();
    const folder = tempFolder();
    const device = dev.start([
      "unshare",
      "--mount",
      "sh",
      "-c",
      `${mount} && exec "$@"`,
      folder,
      ...PROFINET,
      ..."device -i dev0 --json --name dev --ip 192.168.7.2/24 --state-dir".split(" "),
      folder,
    ]);
    await device.event("start");
    expect((await plc.profinet("set-name", "-i", "plc0", "dev", "other")).stderr).toMatch(
      /working storage \(DCP block error 4\)/,
    );
    expect(
      (
        await plc.profinet(
          ..."write -i plc0 dev --slot 0 --subslot 1 --index 0xaff3".split(" "),
          IM3.data.toString("hex"),
        )
      ).stderr,
    ).toMatch(/DF 80 C3 00/);
    await device.says(cause);
    await plc.controller("plc0", "--name", "dev", "--ip", "192.168.7.3/24").event("connect");
  });
});

needing("namespaces")("a read-only state folder that holds another address", () => {
  test("gives a warning, and a controller still connects", async () => {
    const { plc, dev } = await cabledPair();
    const folder = tempFolder();
    const ip = { ip: "10.1.1.1", netmask: "255.0.0.0", gateway: "0.0.0.0" };
    writeFileSync(`${folder}/state.json`, JSON.stringify({ version: 1, name: "dev", ip }));
    const readOnly = ["unshare", "--mount", "sh", "-c", 'mount -o bind,ro "$0" "$0" && exec "$@"', folder];
    const device = dev.start([...readOnly, ...deviceCommand("dev0", "--state-dir", folder)]);
    await device.logs(/cannot write .*state.json: .*only temporarily/);
    await plc.controller("plc0", ...TARGET).event("connect");
    await device.logs(/the stored value will be back after a restart/);
  });
});

test("a disk that hangs does not keep a controller from giving its address", async () => {
  const world = newWorld();
  const ip = { ip: "10.0.0.77", netmask: "255.255.255.0", gateway: "0.0.0.0" };
  const store = memoryStore(JSON.stringify({ version: 1, name: "dev", ip }));
  let recover;
  const recovered = new Promise((resolve) => (recover = resolve));
  store.write = () => recovered;
  const device = await world.device({ store });
  await world.run(world.controller().connect(DEVICE)).finally(recover);
  expect(device.ip).toBe("10.0.0.2");
});
