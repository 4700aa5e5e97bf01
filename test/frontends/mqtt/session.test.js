import { EventEmitter } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { Publisher } from "../../../src/frontends/mqtt/publisher.js";
import { Session } from "../../../src/frontends/mqtt/session.js";

test("online expires and is renewed, but not while old topics are cleared or after the end", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const sent = [];
  const client = Object.assign(new EventEmitter(), {
    connected: true,
    stream: {},
    subscribe() {},
    async subscribeAsync() {},
    async unsubscribeAsync() {},
    publishAsync: async (_, payload, { properties }) => sent.push([payload, properties.messageExpiryInterval]),
  });
  const publisher = new Publisher(client, "cell", "me", Infinity, () => new Map(), console);
  const session = new Session(client, publisher, { any: false }, console);
  vi.advanceTimersByTime(20_000);
  expect(sent).toEqual([]);
  while (sent.length === 0) await new Promise((resolve) => setTimeout(resolve, 20));
  vi.advanceTimersByTime(20_000);
  await session.sayGoodbye();
  vi.advanceTimersByTime(20_000);
  expect(sent).toEqual([...Array(3).fill(["online", 30]), ["offline", undefined]]);
});
