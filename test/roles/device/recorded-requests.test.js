// Every Connect and every system record that a recorded controller sent, whichever device it was meant for.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { encodeBlocks } from "../../../src/base/wire/blocks.js";
import { Operation } from "../../../src/base/wire/rpc.js";
import { unlessMalformed } from "../../../src/base/wire/schema.js";
import { CallReader } from "../../../src/tools/analysis/calls.js";
import { corpusCapture, readFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, newWorld, parsed } from "../../support/world.js";

function recordedRequests(operation) {
  return readdirSync(corpusCapture("")).flatMap((capture) => {
    const reader = new CallReader();
    return readFrames(corpusCapture(capture)).flatMap(({ data, number }) => {
      const { rpc } = parsed(data);
      const call = rpc && unlessMalformed(() => reader.read(rpc));
      return call?.operation === operation && call.status === undefined ? { capture, number, ...call } : [];
    });
  });
}

needing("shared")("all recorded requests", () => {
  test("an adopting device takes every Connect but those for IRT", async () => {
    const connects = recordedRequests("connect").filter(({ blocks }) => blocks[0].arType !== 0x10);
    expect(connects.length).toBeGreaterThanOrEqual(16);
    for (const { capture, number, blocks } of connects) {
      const world = newWorld();
      await world.device({ ...DEVICE, adopt: true });
      const { status } = await new ScriptedPlc(world).call(Operation.connect, encodeBlocks(...blocks));
      expect(status, `${capture} ${number}`).toBe(0);
    }
  });

  test.each([{}, { slots: { 1: "process" } }, { adopt: true }])(
    "a device with %o takes every system record but those that turn IRT on",
    async (options) => {
      const world = newWorld();
      await world.device({ ...DEVICE, ...options });
      const plc = new ScriptedPlc(world, { slots: { 0: { submodules: { 0x8002: "Port 2" } } } });
      await plc.connect();
      const records = recordedRequests("write").flatMap(({ capture, blocks }) =>
        blocks
          .filter(({ index }) => index >= 0x8000 && index !== 0xe040)
          .map(({ slot, subslot, index, data }) => ({ capture, slot, subslot, index, data })),
      );
      expect(records.length).toBeGreaterThan(40);
      const refused = new Set();
      for (const record of records) {
        const { results } = await plc.writeMany([record]);
        if (results[0] !== 0) refused.add(`${record.capture} ${record.index.toString(16)}`);
      }
      // Its subframes, schedule, clock and short preamble.
      const irt = ["8020", "802c", "802d", "802f"].map((index) => `irt_fragmented-rpc.pcap ${index}`);
      expect([...refused]).toEqual(options.adopt ? [] : irt);
    },
  );
});
