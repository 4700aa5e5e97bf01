// The routes of the IO test tab.
import { z } from "zod";
import { integer } from "../../base/support/validation.js";
import type { Rack } from "../../plant/io-test/rack.js";
import { action, Download, events, read, type Routes, type RouteTools, upload } from "./routes.js";

const MAX_FILE_BYTES = 32 * 2 ** 20;
const MAX_COMMENT_CHARACTERS = 200;
const DISARMED = { button: "by hand", left: "the page was left" };

const text = z.string("must be text");
const comment = text.max(MAX_COMMENT_CHARACTERS, `must have at most ${MAX_COMMENT_CHARACTERS} characters`);
const [test, lease, channel] = [text, text, text];
const place = { slot: integer(0, 0xffff), subslot: integer(0, 0xffff) };
const flag = z.boolean().optional();

export function ioTestRoutes({ view: { ioTester: tester }, onClose }: RouteTools): Routes {
  if (!tester) return {};
  const { shelf } = tester;
  const running = (id: string): Rack => tester.session(id).running;
  const results = (id: string): Rack => tester.session(id).results;
  onClose(() => tester.close());
  return {
    "/api/io-test/events": events(() => tester.state()),
    "/api/io-test/add-file": upload(MAX_FILE_BYTES, { name: text }, (file, { name }) => shelf.add(name, file)),
    "/api/io-test/remove-file": action({ name: text }, ({ name }) => shelf.remove(name)),

    "/api/io-test/start": action({ device: text }, async ({ device }) => ({ test: await tester.start(device) })),
    "/api/io-test/answer": action({ test, question: z.int(), choice: z.int().min(0).optional() }, (given) =>
      tester.session(given.test).answer(given.question, given.choice),
    ),
    "/api/io-test/end": action({ test }, (given) => tester.session(given.test).end("by hand")),
    "/api/io-test/resume": action({ test }, async (given) => ({ test: await tester.resume(given.test) })),
    "/api/io-test/discard": action({ test }, (given) => tester.discard(given.test)),

    "/api/io-test/arm": action({ test }, (given) => ({ lease: running(given.test).arming.arm() })),
    "/api/io-test/hold": action({ test, lease }, (given) => running(given.test).arming.hold(given.lease)),
    "/api/io-test/disarm": action({ test, why: z.enum(["button", "left"]).default("button") }, (given) =>
      results(given.test).arming.disarm(DISARMED[given.why]),
    ),
    "/api/io-test/write": action({ test, lease, channel, value: z.union([text, z.number(), z.boolean()]) }, (given) =>
      running(given.test).write(given.lease, given.channel, given.value),
    ),

    "/api/io-test/mark": action({ test, channel, comment: comment.optional(), untick: flag, split: flag }, (given) =>
      results(given.test).mark(given.channel, given),
    ),
    "/api/io-test/parameters": read({ test, ...place }, (given) => results(given.test).parameters(given)),
    "/api/io-test/set-parameter": action(
      { test, lease: lease.optional(), ...place, name: text, value: z.union([text, z.number()]) },
      (given) => running(given.test).setParameter(given.lease, given, given.name, given.value),
    ),
    "/api/io-test/export": read({ test, kind: z.enum(["protocol", "csv", "plant"]) }, (given) => {
      const file = tester.export(given.test, given.kind);
      return new Download(file.name, file.type, file.text);
    }),
  };
}
