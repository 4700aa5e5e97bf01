// What alarm frames say: aborts, diagnoses, modules that come and go, and alarms that do not get through.
import { formatPosition } from "../../base/model/address.js";
import type { Catalogue } from "../../base/model/catalogue.js";
import { Recent } from "../../base/support/recent.js";
import { AlarmPdu } from "../../base/wire/alarm.js";
import { block } from "../../base/wire/blocks.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { decode, unlessMalformed } from "../../base/wire/schema.js";
import { describeStatus } from "../../base/wire/status.js";
import { type Alarm, alarmFrom, type Notification, readNotification } from "../../protocols/alarm/notification.js";
import { distance, type Route } from "./addresses.js";
import type { Connections } from "./connections.js";
import type { Entry, Findings, Moment } from "./findings.js";

const MAX_REMEMBERED = 1024;
/** A mirror port's copy comes sooner than a repetition. */
const COPY_MS = 10;
const REPEAT_MS = 10_000;
/** The cyclic frames may show a change before its alarm has its turn. */
const ALARM_DELAY_MS = 200;

const GONE: Partial<Record<Alarm["type"], string>> = {
  pull: "was pulled",
  "pull-module": "was pulled",
  "plug-wrong": "is not the expected one",
  controlled: "was taken over by a supervisor",
};
const BACK: Partial<Record<Alarm["type"], string>> = {
  plug: "was plugged",
  return: "has good data again",
  released: "was given free by another controller",
};

export class Alarms {
  readonly #seen = new Recent<string, Moment>(MAX_REMEMBERED);
  /** The states that a later alarm can end, by station and slot. */
  readonly #standing = new Recent<string, { entry: Entry; subslot: number; what: string }[]>(4 * MAX_REMEMBERED);
  /** Sequence numbers begin anew with each connection. */
  #connects = 0;

  constructor(
    private readonly connections: Connections,
    private readonly findings: Findings,
    private readonly catalogues: readonly Catalogue[],
  ) {
    connections.opening.subscribe(({ device, iocrs, steps }, { timeMs }) => {
      if (iocrs.length === 0 || steps.accepted) return;
      this.#connects++;
      // The device says again what still holds.
      findings.endBetween(["diagnosis", "module-changed", "module-differs"], [device], timeMs);
    });
  }

  add(moment: Moment, frame: FrameOf<"alarm">): void {
    const { source, destination, alarm } = frame;
    const { type } = alarm.pdu;
    const key = [
      this.#connects,
      source,
      destination,
      alarm.frameId,
      type,
      alarm.sendSequence,
      alarm.data.toString("hex"),
    ].join();
    const sinceMs = moment.timeMs - (this.#seen.get(key)?.timeMs ?? -Infinity);
    this.#seen.set(key, moment);
    if (sinceMs < COPY_MS) return;
    if (type === AlarmPdu.error && alarm.data.length >= 4)
      return this.connections.abort(moment, frame, describeStatus(alarm.data.readUInt32BE()));
    if (type === AlarmPdu.nack) return this.#undelivered(moment, frame, "says that an alarm was lost on its way from");
    if (type !== AlarmPdu.data) return;
    if (sinceMs < REPEAT_MS)
      return this.#undelivered(moment, frame, "had to repeat an alarm, for want of a receipt from");
    const notification = readNotification(alarm.data);
    if (notification) return this.#notified(moment, this.#sender(frame), notification);
    const content = unlessMalformed(() => decode(block, alarm.data));
    if ((content?.kind === "alarmAckHigh" || content?.kind === "alarmAckLow") && content.status !== 0)
      this.#undelivered(moment, frame, `refused, with ${describeStatus(content.status)}, an alarm from`);
  }

  /** The station, where the frame shows a port's address. */
  #sender({ source, destination }: Route): string {
    const near = this.connections.between(source, destination);
    return (
      [near?.device, near?.controller].find((mac) => mac && distance(mac, source) < distance(mac, destination)) ??
      source
    );
  }

  #catalogueOf(station: string): Catalogue | undefined {
    const { vendorId, deviceId } = this.connections.all.findLast(({ device }) => device === station) ?? {};
    return this.catalogues.find((one) => one.vendorId === vendorId && one.deviceId === deviceId);
  }

  #undelivered(moment: Moment, frame: Route, says: string): void {
    const stations = [this.#sender(frame), frame.destination];
    this.findings.raise({
      kind: "alarm-unacknowledged",
      text: `${stations.join(` ${says} `)}.`,
      at: [moment],
      stations,
    });
  }

  #notified(moment: Moment, station: string, notification: Notification): void {
    const alarm = alarmFrom(notification, "low", this.#catalogueOf(station));
    const { type, slot, subslot, diagnoses } = alarm;
    const key = `${station} ${slot}`;
    const about = { at: [moment] as const, stations: [station], slackMs: ALARM_DELAY_MS };
    let standing = this.#standing.get(key)?.filter(({ entry }) => entry.active) ?? [];
    const begin = (kind: "diagnosis" | "module-changed", what: string, text: string): void => {
      const entry = this.findings.raise({ ...about, kind, text, lasting: true });
      standing = [...standing.filter((one) => one.entry !== entry), { entry, subslot, what }].slice(-MAX_REMEMBERED);
    };
    const end = (ends: (what: string) => boolean): void => {
      for (const one of standing)
        if ((one.subslot === subslot || one.subslot === 0) && ends(one.what))
          this.findings.end(one.entry, moment.timeMs);
    };
    const where = subslot === 0 ? `the module in slot ${slot}` : `submodule ${formatPosition(alarm)}`;
    if (GONE[type]) begin("module-changed", "away", `In ${station}, ${where} ${GONE[type]}.`);
    if (BACK[type]) {
      end((what) => what === "away");
      this.findings.raise({
        ...about,
        kind: "module-changed",
        severity: "note",
        text: `In ${station}, ${where} ${BACK[type]}.`,
      });
    }
    for (const diagnosis of diagnoses) {
      // The words may hold a value, which differs when the diagnosis goes.
      const what = [diagnosis.channel, diagnosis.errorType, diagnosis.extendedType, diagnosis.format].join();
      if (diagnosis.appears)
        begin("diagnosis", what, `${station} reported a diagnosis in ${formatPosition(diagnosis)}: ${diagnosis.text}.`);
      else end((other) => other === what);
    }
    // The last one to go may stand for all.
    const { channelDiagnosis, manufacturerDiagnosis } = notification.specifier;
    if (type === "diagnosis-disappears" && !channelDiagnosis && !manufacturerDiagnosis) end((what) => what !== "away");
    this.#standing.set(key, standing);
  }
}
