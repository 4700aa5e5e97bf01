// The native engine that all stations with the same timing share: a hundred that each woke would need many cores.
import { readFileSync } from "node:fs";
import { invalidArgument } from "../../support/errors.js";
import { MAX_RELATIONS, type Timing } from "../engine.js";
import { addon, errnoOf, type NativeEngine, systemCall } from "./addon.js";
import type { NativeRelation } from "./engine-relation.js";
import { cyclicFilter, type CyclicSender } from "./filters.js";
import { IdleControl } from "./idle.js";
import { StolenTime } from "./stolen-time.js";

/** See EngineSettings in native/engine.h. A station's options may override `keepAwake`. */
const MODES = {
  economy: { spinShare: 0, secondThread: false, keepAwake: false },
  balanced: { spinShare: 0, secondThread: true, keepAwake: false },
  strict: { spinShare: 0.17, secondThread: true, keepAwake: true },
};

const NO_PRIORITY =
  "real-time priority was denied, so any busy program can delay cyclic frames. It needs root or CAP_SYS_NICE, " +
  "and in a container a real-time budget; `profinet doctor` says more. --priority 0 does without it";

const ONE_CORE =
  "this process has only one core, so no second thread sends when that core stalls. --timing economy asks for none";

/** `core` may lie outside the process's own, as an isolated one does. It is then a second. */
function hasOnlyCore(core: number): boolean {
  try {
    const [, only] = /^Cpus_allowed_list:\s*(\d+)$/m.exec(readFileSync("/proc/self/status", "latin1")) ?? [];
    return only !== undefined && (core < 0 || core === Number(only));
  } catch {
    return false;
  }
}

export class SharedEngine {
  static readonly #running = new Map<string, SharedEngine>();
  readonly native: NativeEngine;
  readonly stolen = new StolenTime();
  readonly warnings: string[] = [];
  readonly #idle: IdleControl | undefined;
  readonly #relations = new Map<number, CyclicSender & { relation: NativeRelation }>();
  readonly #events = new Uint32Array(MAX_RELATIONS);
  #users = 0;

  static acquire(timing: Timing): SharedEngine {
    const { mode, priority, core = -1, lockMemory, keepAwake = MODES[mode].keepAwake } = timing;
    const key = [mode, priority, core, lockMemory, keepAwake].join();
    const engine =
      this.#running.get(key) ?? new SharedEngine(key, { ...MODES[mode], priority, core, lockMemory, keepAwake });
    this.#running.set(key, engine);
    engine.#users++;
    return engine;
  }

  private constructor(
    private readonly key: string,
    settings: typeof MODES.strict & { priority: number; core: number; lockMemory: boolean },
  ) {
    this.native = systemCall("start the cyclic engine", settings.lockMemory ? "CAP_IPC_LOCK" : "CAP_NET_RAW", () => {
      try {
        return new (addon().Engine)(settings, () => this.#dispatch());
      } catch (error) {
        throw errnoOf(error) === "EINVAL" && settings.core >= 0
          ? invalidArgument(`there is no core ${settings.core} that this process may use`)
          : error;
      }
    });
    this.#idle = settings.keepAwake ? new IdleControl() : undefined;
    if (settings.priority > 0 && !this.native.realTime()) this.warnings.push(NO_PRIORITY);
    if (settings.secondThread && hasOnlyCore(settings.core)) this.warnings.push(ONE_CORE);
    if (this.#idle?.problem) this.warnings.push(this.#idle.problem);
  }

  release(): void {
    if (--this.#users > 0) return;
    SharedEngine.#running.delete(this.key);
    this.native.close();
    this.#idle?.close();
  }

  add(id: number, relation: NativeRelation, sender: CyclicSender): void {
    this.#relations.set(id, { ...sender, relation });
    this.#relationsChanged();
  }

  remove(id: number): void {
    this.#relations.delete(id);
    this.native.remove(id);
    this.#relationsChanged();
  }

  #relationsChanged(): void {
    if (this.#idle) this.#idle.awake = this.#relations.size > 0;
    this.native.setFilter(cyclicFilter([...this.#relations.values()]));
  }

  #dispatch(): void {
    const count = this.native.takeEvents(this.#events);
    // An ID is given out again at once, so all are looked up before a listener can open a relation.
    const pending = Array.from(this.#events.subarray(0, count), (entry) => this.#relations.get(entry >> 8)?.relation);
    pending.forEach((relation, at) => relation?.dispatch(this.#events[at]! & 255));
  }
}
