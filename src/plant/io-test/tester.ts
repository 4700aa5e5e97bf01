// The IO test of a page: the uploaded files, and one test at a time.
import { type Clock, Countdown, paused } from "../../base/platform/clock.js";
import { createContext } from "../../base/platform/context.js";
import type { Host } from "../../base/platform/host.js";
import { SerialQueue } from "../../base/support/async.js";
import { ProfinetError } from "../../base/support/errors.js";
import type { Logger } from "../../base/support/logger.js";
import { quoted } from "../../base/support/text.js";
import { exported, type ExportKind } from "./protocol.js";
import { Session } from "./session.js";
import { Shelf } from "./shelf.js";
import type { ExportedFile, TesterState } from "./state.js";

/** Long enough to walk to a sensor with the phone in a pocket. After that, a PLC may want its device. */
const IDLE_MINUTES = 10;

export class IoTester {
  readonly shelf = new Shelf();
  readonly #idle: Countdown;
  readonly #turns = new SerialQueue("starts of a test", 2);
  #session: Session | undefined;
  #closed = false;

  /** Each test opens a host of its own, so that nothing of a controller is left between tests. */
  constructor(
    private readonly open: () => Host,
    private readonly surroundings: { clock: Clock; log?: Logger },
  ) {
    this.#idle = new Countdown(surroundings.clock, "idle IO test", () => {
      void this.#session?.end(`no page has shown the test for ${IDLE_MINUTES} minutes`);
    });
  }

  state(): TesterState {
    if (this.#idle.running) this.#idle.start(IDLE_MINUTES * 60_000);
    return { files: this.shelf.names, test: this.#session?.state() };
  }

  /** Resolves to the test's ID. The device is read afterwards. */
  start(device: string): Promise<string> {
    return this.#replace(device);
  }

  /** Connects again, with the modules, parameters, ticks and comments of a test that has ended. */
  resume(id: string): Promise<string> {
    const earlier = this.session(id);
    return this.#replace(earlier.device, earlier);
  }

  session(id: string): Session {
    if (this.#session?.id !== id) throw new ProfinetError("not-found", "that test is over");
    return this.#session;
  }

  export(id: string, kind: ExportKind): ExportedFile {
    return exported(this.session(id), kind);
  }

  /** Forgets a test and its results. */
  async discard(id: string): Promise<void> {
    const session = this.session(id);
    await session.end("it was discarded");
    if (this.#session === session) this.#session = undefined;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#idle.stop();
    await this.#session?.end("the program has ended");
    await paused(this.surroundings.clock, this.shelf.close());
  }

  #replace(device: string, earlier?: Session): Promise<string> {
    return this.#turns.run(async () => {
      const last = this.#session;
      if (last && (!last.ended || (last.rack && last !== earlier)))
        throw new ProfinetError(
          "conflict",
          `the test of ${quoted(last.device)} ${last.ended ? "has results. Discard them first" : "is running"}`,
        );
      // Its controller may still be closing.
      await last?.end("");
      if (this.#closed) throw new ProfinetError("closed", "the program is ending");
      this.#session = new Session(createContext(this.open(), this.surroundings.log), this.shelf, device, earlier);
      this.#idle.start(IDLE_MINUTES * 60_000);
      return this.#session.id;
    });
  }
}
