// Calls that get no answer, and start-ups that do not finish.
import { formatDuration } from "../../base/support/quantities.js";
import { Recent } from "../../base/support/recent.js";
import type { Request, SeenConnection } from "./connections.js";
import type { Entry, Findings, Moment } from "./findings.js";
import type { Paths } from "./paths.js";

interface Wait {
  /** Of the request, or of the last word that the answer is on its way. */
  sinceMs: number;
  /** The caller has asked again, so the answer did not reach it either. */
  repeated: boolean;
  found?: Entry;
}

const MAX_WAITING = 1024;
const ANSWER_MS = 1000;
const START_UP_MS = 10_000;
/** A mirror port's copy comes sooner. */
const REPEAT_MS = 50;

export class Overdue {
  readonly #calls = new Recent<Request, Wait>(MAX_WAITING);
  readonly #startUps = new Recent<SeenConnection, Entry | undefined>(4 * MAX_WAITING);

  constructor(
    private readonly findings: Findings,
    private readonly paths: Paths,
  ) {}

  asked(request: Request): void {
    this.#calls.set(request, { sinceMs: request.moment.timeMs, repeated: false });
  }

  repeated(request: Request, { timeMs }: Moment): void {
    const wait = this.#calls.get(request);
    if (!wait || wait.repeated || timeMs - wait.sinceMs < REPEAT_MS) return;
    wait.repeated = true;
    if (wait.found?.kind === "no-answer") wait.found.severity = "error";
  }

  working(request: Request, { timeMs }: Moment): void {
    const wait = this.#calls.get(request);
    if (wait) Object.assign(wait, { sinceMs: timeMs + START_UP_MS, repeated: false });
  }

  answered(request: Request, { timeMs }: Moment): void {
    const { from, to, call, moment } = request;
    const found = this.#calls.get(request)?.found;
    this.#calls.delete(request);
    if (!found) return;
    // It stands for other calls too, which have had no answer.
    if (found.count > 1) return this.findings.withdraw(found);
    const text = `${to} took ${formatDuration(timeMs - moment.timeMs)} to answer a ${call.operation} call from ${from}.`;
    this.findings.revise(found, "late-answer", text, timeMs);
  }

  starting(connection: SeenConnection): void {
    this.#startUps.set(connection, undefined);
  }

  judge(nowMs: number, blindUntilMs: number): void {
    for (const [request, wait] of this.#calls) {
      if (wait.found) continue;
      if (request.moment.timeMs < blindUntilMs) this.#calls.delete(request);
      else if (nowMs - wait.sinceMs > ANSWER_MS) wait.found = this.#reportCall(request, wait);
    }
    for (const [connection, found] of this.#startUps) {
      const { steps, end } = connection;
      const blind = !found && steps.accepted!.timeMs < blindUntilMs;
      if (!found && !blind && !steps.running && (end ?? nowMs - steps.accepted!.timeMs >= START_UP_MS))
        this.#startUps.set(connection, this.#reportStartUp(connection));
      if (!blind && !steps.running && !end) continue;
      if (found && steps.running) this.#reviseStartUp(connection, found, steps.running);
      this.findings.end(this.#startUps.get(connection), (end ?? steps.running)?.timeMs ?? nowMs);
      this.#startUps.delete(connection);
    }
  }

  #reportCall({ moment, from, to, call }: Request, { repeated }: Wait): Entry {
    return this.findings.raise({
      kind: "no-answer",
      severity: repeated ? "error" : this.paths.carries(to, from) ? "warning" : "note",
      text: `The capture has no answer from ${to} to a ${call.operation} call from ${from}.`,
      at: [moment],
      stations: [from, to],
    });
  }

  #reportStartUp({ device, controller, steps }: SeenConnection): Entry {
    const lack = steps.applicationReady
      ? `${controller} never confirmed ApplicationReady`
      : steps.parametersEnd
        ? "the device never reported ApplicationReady"
        : `${controller} never ended the parameters`;
    return this.findings.raise({
      kind: "start-up-unfinished",
      text: `The start-up of ${device} did not finish: ${lack}.`,
      at: [steps.applicationReady ?? steps.parametersEnd ?? steps.accepted!],
      stations: [controller, device],
      lasting: true,
    });
  }

  #reviseStartUp({ device, steps }: SeenConnection, found: Entry, running: Moment): void {
    if (found.count > 1) return this.findings.withdraw(found);
    const text = `The start-up of ${device} took ${formatDuration(running.timeMs - steps.connect!.timeMs)}.`;
    this.findings.revise(found, "late-answer", text, running.timeMs);
  }
}
