// What every cyclic engine must do. `setUp` gives an engine, a way to wait, and the far end of its cable.
import { expect, test } from "vitest";
import { encodeFrame } from "../../../src/base/wire/frame.js";

const PERIOD_TICKS = 256;

export function engineContract(setUp, mode = "balanced") {
  async function open({ provider = {}, consumer = {}, applicationTimeoutMs = 60_000 } = {}) {
    const rig = await setUp({ applicationTimeoutMs, timing: { mode, priority: 49, lockMemory: false } });
    const seen = { images: [], timeouts: 0, nearMisses: [] };
    const length = provider.length ?? 40;
    const add = (sending = provider, receiving = consumer) =>
      rig.engine.open(
        {
          destination: rig.peerMac,
          tag: 0xc000,
          frameId: 0x8001,
          length,
          periodTicks: PERIOD_TICKS,
          offsetTicks: 0,
          shiftTicks: 16,
          statusOffsets: [1, 3],
          staleStatus: 0x40,
          ...sending,
        },
        {
          frameId: 0x8002,
          source: rig.peerMac,
          portMacs: 0,
          length,
          periodTicks: PERIOD_TICKS,
          holdTicks: 32 * 1900,
          ...receiving,
        },
        Buffer.concat([Buffer.alloc(length, 0x80), Buffer.of(0x35)]),
        {
          changed: (image) => seen.images.push(Buffer.from(image)),
          nearMiss: (one) => seen.nearMisses.push(one),
          timedOut: () => seen.timeouts++,
        },
      );
    const relation = add();
    // The first frame shows that the engine has taken the relation up.
    await rig.until(() => rig.sent().length > 0);
    const feed = (counter, { fill = 1, size = length, source = rig.peerMac, tag, ...rest } = {}) => {
      const cyclic = {
        frameId: 0x8002,
        data: Buffer.alloc(size, fill),
        counter,
        dataStatus: 0x35,
        transferStatus: 0,
        ...rest,
      };
      rig.inject(encodeFrame({ destination: rig.mac, source, tag, protocol: "cyclic", cyclic }));
    };
    return { ...rig, relation, seen, feed, add };
  }

  test("frames carry the priority tag, and the counter steps by the period at the agreed phase", async () => {
    const { sent, until, mac } = await open({ provider: { offsetTicks: 96 } });
    await until(() => sent().length >= 20);
    for (const frame of sent()) {
      expect(frame).toMatchObject({
        source: mac,
        tag: 0xc000,
        cyclic: { frameId: 0x8001, dataStatus: 0x35, transferStatus: 0 },
      });
      expect(frame.cyclic.counter % PERIOD_TICKS).toBe(96);
    }
    const steps = sent()
      .slice(1)
      .map(({ cyclic }, at) => (cyclic.counter - sent()[at].cyclic.counter) & 0xffff);
    expect(Math.min(...steps)).toBe(PERIOD_TICKS);
  });

  test.each([40, 255, 256, 1440])("%i bytes travel whole in both directions", async (length) => {
    const { relation, sent, until, feed, seen } = await open({ provider: { length } });
    const image = Buffer.from(Array.from({ length: length + 1 }, (_, at) => (at === length ? 0x15 : at * 7)));
    relation.write(image);
    feed(1, { fill: 0xab, tag: 0xc000 });
    await until(() => sent().at(-1).cyclic.dataStatus === 0x15 && seen.images.length > 0);
    expect(sent().at(-1).cyclic.data).toEqual(image.subarray(0, length));
    expect(seen.images).toEqual([Buffer.concat([Buffer.alloc(length, 0xab), Buffer.of(0x35)])]);
  });

  test("no frame mixes two snapshots", async () => {
    const { relation, sent, wait } = await open({ provider: { length: 1440, periodTicks: 16 } });
    for (let round = 0; sent().length < 200; round++) {
      for (let write = 0; write < 200; write++) relation.write(Buffer.alloc(1441, round + write));
      await wait(1);
    }
    for (const { cyclic } of sent()) expect(new Set(cyclic.data).size).toBe(1);
  });

  test("only changes are reported, and skipped cycles are counted", async () => {
    const { relation, until, feed, seen } = await open();
    for (const cycle of [255, 0, 1, 4]) feed((cycle * PERIOD_TICKS) & 0xffff);
    await until(() => relation.statistics().received === 4 && seen.images.length > 0);
    expect(seen.images).toHaveLength(1);
    feed(5 * PERIOD_TICKS, { dataStatus: 0x25 });
    await until(() => seen.images.length === 2);
    expect(relation.statistics()).toMatchObject({ received: 5, missed: 2, rejected: 0 });
  });

  test("frames with a wrong length, status or counter are rejected, and a stranger's are ignored", async () => {
    const { relation, until, feed, seen } = await open();
    feed(5000);
    const wrong = [
      { source: "02:99:00:00:00:01" },
      { size: 41 },
      { dataStatus: 0x31 },
      { dataStatus: 0xb5 },
      { transferStatus: 1 },
    ];
    for (const fault of wrong) feed(6000, { fill: 9, ...fault });
    for (const counter of [5000, 4999, (5000 + 61441) & 0xffff]) feed(counter, { fill: 9 });
    feed(6000, { fill: 9, frameId: 0x8003 });
    feed((5000 + 61440) & 0xffff, { fill: 2 });
    await until(() => seen.images.at(-1)?.[0] === 2);
    expect(relation.statistics()).toMatchObject({ received: 2, rejected: 7 });
    expect(seen.images.some((image) => image[0] === 9)).toBe(false);
  });

  test("a port's MAC may send where that is allowed", async () => {
    const { relation, until, feed, seen } = await open({ consumer: { source: "02:99:00:00:00:ff", portMacs: 2 } });
    feed(1, { source: "02:99:00:00:01:02" });
    feed(2, { source: "02:99:00:00:00:fe" });
    feed(3, { fill: 3, source: "02:99:00:00:01:01" });
    await until(() => seen.images.length > 0);
    expect([seen.images[0][0], relation.statistics().received]).toEqual([3, 1]);
  });

  test("the first frame arms the watchdog; it fires once, and sending stops", async () => {
    const { relation, wait, until, feed, seen } = await open({ consumer: { holdTicks: 32 * 50 } });
    await wait(200);
    expect(seen.timeouts).toBe(0);
    feed(1);
    await until(() => seen.timeouts > 0);
    const { sent } = relation.statistics();
    feed(2, { fill: 5 });
    await wait(200);
    expect([seen.timeouts, seen.images.length, relation.statistics().sent]).toEqual([1, 1, sent]);
  });

  test("a long gap shows in the histogram and the margin, and is a near miss", async () => {
    const { relation, wait, until, feed, seen } = await open();
    feed(256);
    await wait(900);
    feed(512);
    await until(() => seen.nearMisses.length > 0);
    const { histogram, longestGapUs, marginUs } = relation.statistics();
    expect(seen.nearMisses).toEqual([{ side: "peer", gapMs: expect.closeTo(longestGapUs / 1000) }]);
    expect([histogram.filter(({ count }) => count > 0), marginUs + longestGapUs]).toEqual([
      [{ fromUs: 28_000, count: 1 }],
      expect.closeTo(1_900_000),
    ]);
  });

  test("without signs of life, status bytes turn bad, and then recover", async () => {
    const { engine, sent, until } = await open({ applicationTimeoutMs: 300 });
    await until(() => sent().at(-1).cyclic.data[1] === 0x40);
    expect([...sent().at(-1).cyclic.data.subarray(0, 5)]).toEqual([0x80, 0x40, 0x80, 0x40, 0x80]);
    await until(() => (engine.showLife(), sent().at(-1).cyclic.data[1] === 0x80));
  });

  test("relations come and go without disturbing each other", async () => {
    const { relation, sent, until, add, wait } = await open();
    const others = Array.from({ length: 100 }, (_, at) =>
      add({ frameId: 0x9000 + at, periodTicks: 2048 }, { frameId: 0xa000 + 2 * at }),
    );
    await until(() => new Set(sent().map(({ cyclic }) => cyclic.frameId)).size === 101);
    for (const other of others) other.close();
    await wait(100);
    const [mark, before] = [sent().length, relation.statistics().sent];
    await until(() => relation.statistics().sent > before + 12);
    expect(
      new Set(
        sent()
          .slice(mark)
          .map(({ cyclic }) => cyclic.frameId),
      ),
    ).toEqual(new Set([0x8001]));
    others[0].write(Buffer.alloc(41));
    expect(others[0].statistics().sent).toBeGreaterThan(0);
  });
}
