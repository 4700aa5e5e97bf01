import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { bundledGsdml, loadGsdml } from "../../../src/formats/gsdml/load.js";
import { rackOf } from "../../../src/frontends/node-red/editor/rack.js";
import { fixForRights } from "../../../src/frontends/node-red/rights.js";
import { corpusGsdml } from "../../support/files.js";
import { eventually, Namespace, ROOT } from "../../support/namespace.js";
import { LONG, longTest, needing } from "../../support/needs.js";
import { config, node, startFlow } from "./flows.js";

const example = (name) => JSON.parse(readFileSync(`${ROOT}examples/node-red/${name}.json`, "utf8"));
const becomes = (read, wanted) => eventually(() => expect(read()).toMatchObject(wanted));
const without = (nodes, ...ids) => nodes.filter(({ id }) => !ids.includes(id));

const SLOTS = { 1: "process", 2: "scaled" };
const controller = config("plc", "controller", { interface: "simulated", ip: "192.168.0.1/24" });
const remote = (fields) =>
  config("remote", "remote-device", {
    controller: "plc",
    stationName: "pump",
    ip: "192.168.0.50/24",
    slots: SLOTS,
    ...fields,
  });
const soft = (fields) =>
  config("soft", "soft-device", { interface: "simulated", stationName: "pump", slots: SLOTS, ...fields });
const onRemote = (id, type, fields) => node(id, type, { remoteDevice: "remote", slot: "1", ...fields });
const onSoft = (id, type, fields) => node(id, type, { softDevice: "soft", slot: "1", ...fields });
const pair = (...nodes) => [controller, remote(), soft(), ...nodes];

describe("the examples", () => {
  test("the controller's runs a stand-in, and none of its nodes is green", async () => {
    const flow = await startFlow(example("Control a device"));
    flow.send("pnio-c-setpoint", 21.5);
    flow.send("pnio-c-lamp", true);
    await becomes(() => flow.last("pnio-c-temperature"), {
      topic: "pump-1/1/1/Temperature",
      payload: 21.5,
      valid: true,
    });
    await becomes(() => flow.last("pnio-c-switch"), { payload: true });
    expect(flow.messages("pnio-c-switch")[0]).toMatchObject({ payload: null, valid: false, reason: "disconnected" });
    await becomes(() => flow.status("pnio-c-temperature"), { fill: "blue", text: "simulated: 21.5" });
    flow.send("pnio-c-record");
    flow.send("pnio-c-scan");
    await becomes(() => flow.last("pnio-c-record"), { payload: { Gain: 2.5, Offset: 0 } });
    await becomes(() => flow.last("pnio-c-scan"), {
      payload: [{ name: "node-red" }, { name: "pump-1", ip: "192.168.0.50", problems: [] }],
    });
    expect(flow.last("pnio-c-diagnosis")).toMatchObject({ payload: [], valid: true });
  });

  test("the device's data is bad until the flow has a value, and its diagnosis reaches the PLC", async () => {
    const flow = await startFlow(example("Be a device for a PLC"));
    await becomes(() => flow.last("pnio-d-plc-in"), { payload: null, valid: false, reason: "bad" });
    flow.send("pnio-d-temperature", 20.5);
    await becomes(() => flow.last("pnio-d-plc-in"), { payload: 20.5, valid: true });
    flow.send("pnio-d-raise", [{ slot: 1, channel: 0, errorType: 6 }]);
    const fault = { slot: 1, channel: 0, severity: "fault", text: expect.stringMatching(/break/i) };
    await becomes(() => flow.last("pnio-d-plc-diagnosis"), { payload: [fault] });
    expect(flow.last("pnio-d-plc-diagnosis:2").payload).toMatchObject({ type: "diagnosis", diagnoses: [fault] });
    flow.send("pnio-d-raise", []);
    await becomes(() => flow.last("pnio-d-plc-diagnosis"), { payload: [], valid: true });
  });
});

describe("data", () => {
  test("an item sends only its own changes, and the interval keeps the newest", async () => {
    const flow = await startFlow([
      controller,
      remote(),
      onRemote("out", "out"),
      onRemote("all", "in"),
      onRemote("level", "in", { item: "Level" }),
      onRemote("rare", "in", { item: "Counter", interval: "600s" }),
      onRemote("calm", "in", { item: "Counter", interval: "300ms" }),
    ]);
    await becomes(() => flow.last("all"), { valid: true });
    for (const Counter of [1, 2, 3]) {
      flow.send("out", { Counter, Enable: true });
      await becomes(() => flow.last("all"), { topic: "pump/1/1", payload: { Counter, Ready: true } });
    }
    const valid = (id) => flow.messages(id).flatMap(({ valid, payload }) => (valid ? payload : []));
    expect([valid("level"), valid("rare")]).toEqual([[0], [0]]);
    await becomes(() => flow.last("calm"), { payload: 3 });
    flow.send("out", Buffer.from("0000000000090000", "hex"));
    await becomes(() => flow.last("all"), { payload: { Counter: 9, Ready: false } });
  });

  test("a stopped node takes back its own values alone, and the connection stays", async () => {
    const nodes = pair(
      onRemote("level", "out", { item: "Level", safe: "7" }),
      onRemote("some", "out"),
      onRemote("start", "out", { item: "Start" }),
      onSoft("seen", "in"),
    );
    const flow = await startFlow(nodes);
    await becomes(() => flow.last("seen"), { valid: true, payload: { Level: 7 } });
    flow.send("level", 50);
    flow.send("some", { Setpoint: 1.5, Enable: true });
    flow.send("start", true);
    await becomes(() => flow.last("seen"), { payload: { Level: 50, Setpoint: 1.5, Enable: true, Start: true } });
    const before = flow.messages("seen").length;
    await flow.deploy(without(nodes, "level", "some"), "nodes");
    await becomes(() => flow.last("seen"), { payload: { Level: 7, Setpoint: 0, Enable: false, Start: true } });
    expect(
      flow
        .messages("seen")
        .slice(before)
        .filter(({ valid }) => !valid),
    ).toEqual([]);
    flow.send("start", null);
    await becomes(() => flow.last("seen"), { valid: true, payload: { Start: false } });
  });

  test("silence makes a soft device's data bad, and a PLC that goes leaves zeros", async () => {
    const nodes = pair(
      onSoft("sensor", "out", { item: "Level", timeout: "1s" }),
      onRemote("reading", "in", { item: "Level" }),
      onRemote("command", "out", { item: "Level" }),
      onSoft("valve", "in", { item: "Level" }),
    );
    const flow = await startFlow(nodes);
    flow.send("command", 9);
    await becomes(() => flow.last("valve"), { payload: 9 });
    flow.send("sensor", 5);
    await eventually(() =>
      expect(flow.messages("reading").slice(-2)).toMatchObject([{ payload: 5 }, { reason: "bad" }]),
    );
    await flow.deploy(without(nodes, "reading", "command", "remote", "plc"), "nodes");
    await becomes(() => flow.last("valve"), { payload: 0, valid: false, reason: "disconnected" });
  });

  test("a node starts from its own safe value, and leaves what a running node has written", async () => {
    const others = [onRemote("start", "out", { item: "Start" }), onSoft("seen", "in")];
    const flow = await startFlow(pair(...others, onRemote("enable", "out", { item: "Enable", safe: "true" })));
    flow.send("start", true);
    await becomes(() => flow.last("seen"), { payload: { Enable: true, Start: true } });
    const second = onRemote("second", "out", { item: "Start", safe: "false" });
    await flow.deploy(pair(...others, second, onRemote("enable", "out", { item: "Enable" })), "nodes");
    await becomes(() => flow.status("second"), { text: "simulated: no value yet" });
    await becomes(() => flow.last("seen"), { valid: true, payload: { Enable: false, Start: true } });
  });

  test("a soft device's data is bad where the out node is disabled", async () => {
    const flow = await startFlow(
      pair(onSoft("off", "out", { item: "Level", d: true }), onSoft("runs", "in"), onRemote("reading", "in")),
    );
    await becomes(() => flow.last("runs"), { valid: true });
    await becomes(() => flow.last("reading"), { payload: null, reason: "bad" });
    expect(flow.messages("reading").filter(({ valid }) => valid)).toEqual([]);
  });

  test("a start that fails at once reaches the nodes that are created later", async () => {
    const flow = await startFlow([remote(), onRemote("in", "in")]);
    await becomes(() => flow.last("in"), { payload: null, valid: false, reason: "disconnected" });
  });

  test("a payload that does not fit changes nothing", async () => {
    const flow = await startFlow([controller, remote(), onRemote("out", "out"), onRemote("in", "in")]);
    for (const payload of [{ Counter: 1, Level: 256 }, { Levle: 1 }, 5, undefined, [1], Buffer.of(1), { Setpoint: 2 }])
      flow.send("out", payload);
    await becomes(() => flow.last("in"), { payload: { Temperature: 2, Counter: 0 } });
    const wanted = [/from 0 to 255/, /did you mean "Level"/, /an object/, /an object/, /an object/, /takes 8/];
    expect(flow.errors.filter((text) => /Error/.test(text))).toEqual(wanted.map((one) => expect.stringMatching(one)));
  });
});

test("records and parameters are read and written, and a message cannot change the place", async () => {
  const record = (id, fields) => onRemote(id, "record", { slot: "2", ...fields });
  const flow = await startFlow([
    controller,
    remote(),
    record("set", { action: "write-parameters" }),
    record("read", { action: "read", index: "2" }),
    record("write", { action: "write", slot: "" }),
  ]);
  await becomes(() => flow.status("read"), { fill: "blue" });
  flow.send("set", { Filter: "Strong" }, { own: 1 });
  await becomes(() => flow.last("set"), { own: 1 });
  flow.send("read", undefined, { slot: 1, subslot: 9, index: 1 });
  await becomes(() => flow.last("read"), { payload: Buffer.of(2, 0) });
  flow.send("write", "0900", { slot: 2, index: 2 });
  await becomes(() => flow.status("write"), { fill: "red", text: "simulated: refused" });
  flow.send("write", "0100", { slot: 2, index: 2 });
  await becomes(() => flow.messages("write"), [{ payload: "0100" }]);
  flow.send("read");
  await becomes(() => flow.last("read"), { payload: Buffer.of(1, 0) });
});

test("a device with a fault or another module never gets an all-clear", async () => {
  const nodes = [soft({ slots: { 1: "process", 2: "di-8" } }), onSoft("raise", "diagnosis")];
  const flow = await startFlow(nodes);
  flow.send("raise", [{ slot: 1, errorType: 1 }]);
  await becomes(() => flow.last("raise"), { payload: [{ errorType: 1 }] });
  const watching = [controller, remote(), onRemote("faults", "diagnosis"), onRemote("in", "in", { slot: "2" })];
  await flow.deploy([...nodes, ...watching], "nodes");
  await becomes(() => flow.last("faults"), { valid: true });
  expect(flow.messages("faults")).toMatchObject([
    { payload: null, valid: false, reason: "disconnected" },
    {
      payload: [
        { slot: 2, difference: "wrong", severity: "fault" },
        { slot: 1, errorType: 1 },
      ],
    },
  ]);
  expect(flow.last("in")).toMatchObject({ payload: null, reason: "module-difference" });
});

test("a deploy that changes only the controller starts its devices anew", async () => {
  const others = [remote(), onRemote("in", "in"), node("scan", "scan", { interface: "simulated" })];
  const flow = await startFlow([controller, ...others]);
  await becomes(() => flow.last("in"), { valid: true });
  const before = flow.messages("in").length;
  await flow.deploy([{ ...controller, stationName: "other", ip: "" }, ...others], "nodes");
  await becomes(() => flow.messages("in").slice(before).at(-1), { valid: true });
  flow.send("scan");
  await becomes(() => flow.last("scan"), { payload: [{ name: "other" }, { name: "pump" }] });
});

test("each mistake in the settings is named once", async () => {
  const flow = await startFlow([
    controller,
    remote(),
    soft({ stationName: "other", gsdml: "absent.xml" }),
    onRemote("item", "in", { item: "Temprature" }),
    onRemote("slot", "out", { slot: "9" }),
    onRemote("safe", "out", { item: "Level", safe: "warm" }),
    node("lost", "diagnosis", {}),
    onSoft("file", "in"),
  ]);
  await becomes(() => flow.status("file"), { fill: "red", text: "simulated: unreadable GSDML" });
  for (const id of ["item", "slot", "safe", "lost"])
    await becomes(() => flow.status(id), { fill: "red", text: expect.stringContaining("wrong setting") });
  await sleep(300);
  for (const text of ['mean "Temperature"', "slot 9 is empty", 'not "warm"', "no device", `${flow.userDir}/absent.xml`])
    expect(
      flow.errors.filter((one) => one.includes(text)),
      text,
    ).toHaveLength(1);
  expect(flow.last("file")).toMatchObject({ payload: null, valid: false });
});

test("the fix for missing rights suits the way that Node-RED was started", () => {
  const launch = { cgroup: "0::/system.slice/ssh.service\n", uid: 1000, gid: 100, command: ["node", "my flows.json"] };
  expect(fixForRights(launch)).toMatch(
    /setpriv --reuid=1000 --regid=100 .*ambient-caps=\+net_raw.* node 'my flows.json'$/,
  );
  expect(fixForRights({ ...launch, cgroup: "0::/system.slice/nodered.service\n" })).toMatch(
    /AmbientCapabilities=CAP_NET_RAW CAP_NET_ADMIN.*tee \/etc\/systemd\/system\/nodered.service.d\/.*restart nodered.service$/,
  );
  expect(fixForRights({ ...launch, inContainer: true })).toContain("--network host");
});

describe("the editor's routes", () => {
  const upload = (flow, name, bytes) =>
    flow
      .request()
      .put(`/profinet-io/gsdml/${encodeURIComponent(name)}`)
      .type("application/octet-stream")
      .send(bytes);
  const xml = readFileSync(bundledGsdml());

  test("each needs the right to deploy", async () => {
    const flow = await startFlow([], { allowed: (name) => name !== "flows.write" });
    for (const path of ["interfaces", "bundled-gsdml"]) await flow.request().get(`/profinet-io/${path}`).expect(401);
    await flow.request().post("/profinet-io/rack").send({}).expect(401);
    await upload(flow, "a.xml", xml).expect(401);
    expect(readdirSync(flow.userDir)).toEqual([]);
  });

  test("an uploaded file gives lists, and one slot's mistake leaves the others", async () => {
    const flow = await startFlow([]);
    const { paths } = (await upload(flow, "vendor.zip", Buffer.from(zipSync({ "GSDML-a.xml": xml }))).expect(200)).body;
    expect(paths).toEqual(["profinet-io/gsdml/vendor.zip"]);
    const slots = {
      1: "nonsense",
      3: { module: "scaled", parameters: { Gain: 1e6 } },
      2: { module: "scaled", parameters: { Filter: "Weak" } },
    };
    const { body } = await flow.request().post("/profinet-io/rack").send({ gsdml: paths[0], slots }).expect(200);
    expect(body.modules).toContainEqual(expect.objectContaining({ id: "di-8", allowed: [[1, 64]] }));
    expect(body.slots).toMatchObject([
      { fixed: true },
      { problem: expect.stringContaining("nonsense") },
      { slot: 2 },
      { problem: expect.stringContaining("Gain"), submodules: [{ subslot: 1 }] },
    ]);
    const [{ input, parameters }] = body.slots[2].submodules;
    expect(input.items).toEqual([{ name: "Value", type: "Integer16" }]);
    expect(parameters.find(({ name }) => name === "Filter")).toMatchObject({ value: "1", choices: { 1: [1, "Weak"] } });
  });

  longTest("each file of an archive can be chosen, and a device runs with it", async () => {
    const flow = await startFlow([]);
    const renamed = Buffer.from(xml.toString("latin1").replaceAll('"Temperature"', '"Heat"'), "latin1");
    const archive = Buffer.from(zipSync({ "GSDML-a.xml": xml, "new/GSDML-b.xml": renamed }));
    const { paths } = (await upload(flow, "both.zip", archive).expect(200)).body;
    expect(paths).toEqual(["a", "b"].map((name) => `profinet-io/gsdml/both.zip/GSDML-${name}.xml`));
    const gsdml = paths[1];
    const nodes = [controller, remote({ gsdml }), soft({ gsdml }), onSoft("out", "out"), onRemote("in", "in")];
    await flow.deploy(nodes, "full");
    flow.send("out", { Heat: 3 });
    await becomes(() => flow.last("in"), { payload: { Heat: 3 } });
  });

  test("an upload must be a GSDML with a plain name, and replaces nothing", async () => {
    const flow = await startFlow([]);
    const refusal = async (request) => (await request.expect(400)).body.message;
    for (const name of ["../a.xml", "a.js", ".a.xml"]) expect(await refusal(upload(flow, name, xml))).toMatch(/plain/);
    expect(await refusal(upload(flow, "a.xml", Buffer.from("hello")))).toMatch(/not XML/);
    expect(readdirSync(flow.userDir)).toEqual([]);
    for (let times = 0; times < 2; times++) await upload(flow, "a.xml", xml).expect(200);
    expect(await refusal(upload(flow, "a.xml", Buffer.concat([xml, Buffer.from("\n")])))).toMatch(/other content/);
    expect(readFileSync(`${flow.userDir}/profinet-io/gsdml/a.xml`).equals(xml)).toBe(true);
    expect(await refusal(flow.request().post("/profinet-io/rack").send({ gsdml: "." }))).toMatch(/not a file/);
  });
});

needing("shared")("vendors' files", () => {
  test("give lists for each access point", { timeout: 600_000 }, async () => {
    for (const name of LONG ? readdirSync(corpusGsdml("")) : ["gsdml-v2.35-posital-xcd-20220215.xml"]) {
      const catalogue = await loadGsdml(corpusGsdml(name));
      for (const { id, slot } of catalogue.accessPoints) {
        const { slots } = JSON.parse(JSON.stringify(rackOf(catalogue, id, {})));
        expect(slots, name).toContainEqual(expect.objectContaining({ slot, fixed: true }));
      }
    }
  });
});

needing("namespaces")("on a real interface", () => {
  /** The flows run in the tests' own namespace, and the partner in another. */
  async function cabled(name) {
    const [here, there] = [Object.assign(new Namespace(), { pid: String(process.pid) }), await Namespace.create()];
    here.cable(name, there, "far0");
    return { here, there };
  }

  test("a redeploy releases the device, the address and the sockets", async () => {
    const { here, there } = await cabled("nr-plc0");
    const device = await there.device("far0", "--name", "pump", "--echo");
    const nodes = [
      { ...controller, interface: "nr-plc0", ip: "192.168.77.1/24" },
      remote({ ip: "192.168.77.2/24", watchdog: "200" }),
      onRemote("out", "out", { item: "Level" }),
      onRemote("in", "in", { item: "Level" }),
    ];
    const flow = await startFlow(nodes);
    for (const level of [5, 6]) {
      flow.send("out", level);
      await becomes(() => flow.status("in"), { fill: "green", text: String(level) });
      await (level === 5 ? flow.deploy(nodes, "full") : flow.stop());
    }
    await eventually(() => expect(device.events("disconnect")).toHaveLength(2));
    for (const { reason } of device.events("disconnect")) expect(reason).toMatch(/release/i);
    expect(device.events("output").findLast(({ slot }) => slot === 1)).toMatchObject({
      valid: false,
      values: { Level: 0 },
    });
    expect(here.addresses("nr-plc0")).toEqual([]);
    expect(here.sh("ss -H -0 -u -a -n")).not.toContain("nr-plc0");
  });

  longTest("a soft device waits for its interface, keeps its name, and ends when no node uses it", async () => {
    const nodes = [soft({ interface: "nr-dev0" }), onSoft("in", "in")];
    const flow = await startFlow(nodes);
    await becomes(() => flow.status("in"), { text: "interface unusable" });
    const { there } = await cabled("nr-dev0");
    await becomes(() => flow.status("in"), { text: "waiting for PLC" });
    expect((await there.profinet("set-name", "-i", "far0", "pump", "renamed")).status).toBe(0);
    await flow.deploy(nodes, "full");
    await eventually(() => expect(flow.errors.join()).toContain('the stored name "renamed"'));
    const scan = async () => (await there.profinet("scan", "-i", "far0", "--json")).json;
    expect(await scan()).toMatchObject([{ name: "renamed" }]);
    await flow.deploy(without(nodes, "in"), "nodes");
    await eventually(async () => expect(await scan()).toEqual([]));
  });
});
