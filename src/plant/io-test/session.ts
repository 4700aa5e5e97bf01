// One IO test: a controller of its own reads one device, asks what is in doubt, and runs it until the test ends.
import { randomUUID } from "node:crypto";
import { formatPosition } from "../../base/model/address.js";
import { bitOrderNote } from "../../base/model/bits.js";
import type { ReportedDiagnosis } from "../../base/model/diagnosis.js";
import type { Identity } from "../../base/model/identity.js";
import type { Context } from "../../base/platform/context.js";
import { formatIpSettings } from "../../base/support/address.js";
import { waitFor } from "../../base/support/async.js";
import { invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { quoted } from "../../base/support/text.js";
import { checked } from "../../base/support/validation.js";
import { MAX_HOLD_MS } from "../../base/wire/cyclic.js";
import { cycleOf } from "../../protocols/cyclic/exchange.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import { type Answer, OpenQuestions, type Question } from "../../roles/controller/auto/questions.js";
import { SoftController } from "../../roles/controller/controller.js";
import { localAddressIn } from "../../roles/controller/local-address.js";
import { type AutoSettings, controllerSettings, deviceEntry } from "../../roles/controller/options.js";
import type { Plan } from "../../roles/controller/plan.js";
import type { Remote } from "../../roles/controller/remote-device.js";
import { forPage } from "../page-words.js";
import { Rack } from "./rack.js";
import { plantFileOf, slotsOf } from "./set-up.js";
import type { Shelf } from "./shelf.js";
import type { QuestionState, TestState } from "./state.js";

/** A laptop is no real-time system. In memory, even the frames wait for the event loop. */
const WATCHDOG_MS = 192;
const MAX_EVENTS = 200;
const MAY_BE_ON =
  "The connection was lost before the outputs were switched off, so a module that holds its last value may still be on. Arming again sets them all to zero";

const diagnosisWords = ({ channel, text, ...position }: ReportedDiagnosis): string =>
  `slot ${formatPosition(position)}${channel === undefined ? "" : ` channel ${channel}`}: ${text}`;

const placeOf = ({ slot, subslot }: Answer): string =>
  slot === undefined ? "" : `Slot ${subslot === undefined ? slot : formatPosition({ slot, subslot })}: `;

export class Session {
  readonly id = randomUUID();
  /** Once the device has been read. It outlasts the connection, for the protocol. */
  rack: Rack | undefined;
  #phase: TestState["phase"] = "reading";
  #reason: string | undefined;
  #question: (QuestionState & { settle(choice: number | undefined): void }) | undefined;
  #questions = 0;
  #found: { mac: string; ownIp: string } | undefined;
  #identity: Identity | undefined;
  #ending: Promise<void> | undefined;
  #events: TestState["events"] = [];
  #leftOut = 0;
  readonly #reading = new Lifetime();
  readonly #controller: SoftController;

  /** It takes over the context. With `earlier`, it goes on where that test of the same device ended. */
  constructor(
    private readonly context: Context,
    private readonly shelf: Shelf,
    readonly device: string,
    earlier?: Session,
  ) {
    this.#controller = new SoftController(context, checked(controllerSettings, {}));
    this.#controller.running = false;
    // Until the device has been read again, and if that fails, the results so far stand.
    if (earlier) {
      [this.rack, this.#found, this.#identity] = [earlier.rack, earlier.#found, earlier.#identity];
      [this.#events, this.#leftOut] = [earlier.#events, earlier.#leftOut];
    }
    this.#begin().catch((error: unknown) => {
      if (!(error instanceof ProfinetError)) context.log.error({ err: error }, "failed to start an IO test");
      const open = error instanceof OpenQuestions ? error.questions.map(({ text }) => text).join(", and ") : undefined;
      return this.end(open ?? messageOf(error));
    });
  }

  get ended(): boolean {
    return this.#phase === "ended";
  }

  /** Throws unless the test is running. */
  get running(): Rack {
    if (this.#phase !== "running") throw new ProfinetError("conflict", "the test is not running");
    return this.rack!;
  }

  /** Throws unless the device has been read. */
  get results(): Rack {
    if (!this.rack) throw new ProfinetError("conflict", `${quoted(this.device)} has not been read`);
    return this.rack;
  }

  answer(question: number, choice: number | undefined): void {
    if (this.#question?.id !== question) throw new ProfinetError("conflict", "that question is no longer open");
    if (choice !== undefined && choice >= this.#question.answers.length)
      throw invalidArgument(`the question has ${this.#question.answers.length} answers`);
    this.#question.settle(choice);
  }

  /** Outputs go safe, the device is released, and a borrowed address is given back. */
  end(reason: string): Promise<void> {
    return (this.#ending ??= (async () => {
      const rack = this.#phase === "running" ? this.rack : undefined;
      [this.#phase, this.#reason] = ["ended", this.#forPage(reason)];
      this.#reading.end();
      await rack?.arming.close("the test has ended");
      this.#note(`ended: ${this.#reason}`);
      await this.#controller.close();
    })());
  }

  state(): TestState {
    const { id, device, rack } = this;
    const { remote, arming } = rack ?? {};
    const question = this.#question;
    const gap = { time: this.#events[0]?.time ?? 0, text: `${this.#leftOut} earlier events are left out` };
    return {
      id,
      device,
      phase: this.#phase,
      reason: this.#reason,
      question: question && { id: question.id, text: question.text, answers: question.answers },
      connected: remote?.connected ?? false,
      armed: arming?.armed ?? false,
      disarmed: arming?.reason,
      mayBeOn: arming?.mayBeOn ?? false,
      facts: remote ? this.#facts(remote) : [],
      warnings: remote ? this.#warnings(remote) : [],
      modules: rack?.state() ?? [],
      events: this.#leftOut > 0 ? [gap, ...this.#events] : this.#events,
    };
  }

  plantFile(): string {
    const rack = this.results;
    const { remote } = rack;
    return plantFileOf({ rack, gsdml: this.#gsdml(remote), ownIp: this.#found!.ownIp, notes: this.#notes(remote) });
  }

  async #begin(): Promise<void> {
    const { context, device: name, rack: earlier } = this;
    const before = earlier?.remote;
    const settings = checked(deviceEntry, {
      name,
      auto: true,
      gsdml: before ? before.plan.settings.gsdml : this.shelf.folder,
      ...(before && { dap: before.plan.accessPoint.id, slots: slotsOf(earlier) }),
    }) as AutoSettings;
    context.host.moveIn("controller");
    const { mac } = await new Commissioner(context).get(name);
    if (before && mac !== this.#found!.mac)
      throw new ProfinetError("conflict", `${quoted(name)} is another device now, ${mac}. Start a new test for it`);
    const watchdogMs = context.host.inMemory ? MAX_HOLD_MS : WATCHDOG_MS;
    const plan = await this.#controller.planAuto(settings, {
      ask: (question) => this.#ask(question),
      amend: (read): Plan => ({ ...read, watchdog: Math.max(read.watchdog, Math.floor(watchdogMs / cycleOf(read))) }),
    });
    const remote = await this.#controller.addPlanned(plan);
    if (this.ended) return;
    this.#found = { mac, ownIp: localAddressIn(context, plan.settings.ip)! };
    this.rack = new Rack(remote, (text) => this.#note(text), earlier);
    this.#phase = "running";
    this.#follow(remote);
  }

  #ask({ text, answers }: Question): Promise<Answer | undefined> {
    return waitFor([this.#reading.signal], (resolve) => {
      this.#question = {
        id: ++this.#questions,
        text,
        answers: answers.map((answer) =>
          this.#forPage(
            `${placeOf(answer)}${answer.label} (${answer.gsdml ?? answer.submodule ?? answer.module ?? answer.dap})`,
          ),
        ),
        settle: (choice) => {
          if (choice !== undefined) this.#note(`chosen by hand: ${this.#question!.answers[choice]}`);
          resolve(choice === undefined ? undefined : answers[choice]);
        },
      };
      return () => (this.#question = undefined);
    });
  }

  #follow(remote: Remote): void {
    const lost = (message: string): void => {
      const reason = this.#forPage(message);
      if (this.ended || reason === this.#reason) return;
      this.#reason = reason;
      this.#note(`no connection: ${reason}`);
    };
    remote.on("disconnect", ({ reason }) => lost(reason));
    remote.on("failure", ({ message }) => lost(message));
    remote.on("connect", () => {
      if (this.ended) return;
      this.#reason = undefined;
      for (const text of ["connected", ...remote.differences.map((one) => one.text)]) this.#note(text);
      remote.readIdentity().then(
        (identity) => this.#identified(identity),
        (error: unknown) => this.#note(`cannot read the serial number: ${this.#forPage(messageOf(error))}`),
      );
    });
    let known = new Set<string>();
    remote.on("diagnosis", (diagnoses) => {
      const now = new Set(diagnoses.map(diagnosisWords));
      for (const text of now) if (!known.has(text)) this.#note(`diagnosis in ${text}`);
      known = now;
    });
  }

  /** A replacement gets the same name, but must not get the ticks. */
  #identified(identity: Identity): void {
    const { serialNumber } = (this.#identity ??= identity);
    if (identity.serialNumber !== serialNumber)
      void this.end(`another device has the name now, with the serial number ${quoted(identity.serialNumber)}`);
  }

  #facts(remote: Remote): TestState["facts"] {
    const { accessPoint, catalogue, settings } = remote.plan;
    const facts: [string, string | undefined][] = [
      ["Type", `${catalogue.vendorName} ${accessPoint.name}`],
      ["Order number", this.#identity?.orderId],
      ["Serial number", this.#identity?.serialNumber],
      ["Firmware", this.#identity?.softwareRevision],
      ["MAC", this.#found!.mac],
      ["Address", formatIpSettings(settings.ip)],
      ["GSDML", this.#gsdml(remote) ?? "the bundled one"],
    ];
    return facts.flatMap(([label, value]) => (value ? [[label, value]] : []));
  }

  #gsdml({ plan: { settings } }: Remote): string | undefined {
    return settings.gsdml && this.shelf.withoutFolder(settings.gsdml);
  }

  #notes({ notes = [], plan }: Remote): string[] {
    return [...notes, ...plan.notes.map(({ text }) => text)].map((text) => this.#forPage(text));
  }

  /** The page has a row for each channel, and none for a vendor's other name for it. */
  #warnings(remote: Remote): string[] {
    const bitOrders = remote.submodules.flatMap(({ type }) =>
      [type.input, type.output].flatMap((way) => bitOrderNote(way) ?? []),
    );
    return [
      ...(this.rack!.arming.mayBeOn ? [MAY_BE_ON] : []),
      ...this.#notes(remote).filter((text) => !bitOrders.some((note) => text.endsWith(note))),
      ...remote.differences.map(({ text }) => text),
      ...remote.diagnoses.map(diagnosisWords),
    ];
  }

  #forPage(text: string): string {
    return forPage(this.shelf.withoutFolder(text)).replace(/\. Choose by MAC: (.*)/, ": $1. Rename one under Network");
  }

  #note(text: string): void {
    if (this.#events.push({ time: Date.now(), text }) <= MAX_EVENTS) return;
    this.#events.shift();
    this.#leftOut++;
  }
}
