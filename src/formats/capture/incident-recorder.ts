// Writes the seconds around each incident from a ring of frames. No disk makes the frames wait.
import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SerialQueue } from "../../base/support/async.js";
import { Topic } from "../../base/support/events.js";
import { whyUnusable } from "../../base/support/files.js";
import { Recent } from "../../base/support/recent.js";
import { EtherType, FrameId } from "../../base/wire/ethernet.js";
import { DESTINATION_AT, macTextAt, SOURCE_AT } from "../../base/wire/peek.js";
import { FrameRing } from "./frame-ring.js";
import type { IncidentFolder } from "./incident-folder.js";
import { pcapHeader, pcapRecord } from "./pcap.js";

export interface IncidentRecording {
  path: string;
  frames: number;
  bytes: number;
  /** The `id` of each finding that it was written for. */
  findings: number[];
  /** Why frames are missing from it. If it has none at all, there is no file. */
  problem?: string;
}

interface Job {
  name: string;
  fromMs: number;
  untilMs: number;
  position: number;
  startTime: number;
  recording: IncidentRecording;
  finished: boolean;
}

const RING_BYTES = 64 * 2 ** 20;
/** Some findings, such as a missing answer, are known only this long after their cause. */
const LATE_MS = 15_000;
/** Incidents that keep coming begin another file, once one has this much more than the usual length. */
const MAX_EXTENSION_MS = 60_000;
const MAX_WAITING_FILES = 16;
const MAX_WAITING_CONNECTS = 1024;
const MAX_FINDINGS = 100;
/** A Connect may come in fragments. */
const CONNECT_LEAD_MS = 500;
const MAX_CONNECT_BYTES = 2 ** 18;
const [MAX_NAMED, MAX_FRAME_BYTES] = [4096, 1522];
const WRITE_EVERY_MS = 200;
const CLOSE_PATIENCE_MS = 5000;

function isIpv4(frame: Buffer): boolean {
  if (frame.length < 18) return false;
  return frame.readUInt16BE(frame.readUInt16BE(12) === EtherType.vlan ? 16 : 12) === EtherType.ipv4;
}

function answersIdentify(frame: Buffer): boolean {
  if (frame.length < 20) return false;
  const at = frame.readUInt16BE(12) === EtherType.vlan ? 16 : 12;
  return frame.readUInt16BE(at + 2) === FrameId.dcpIdentifyResponse && frame.readUInt16BE(at) === EtherType.profinet;
}

export class IncidentRecorder {
  readonly recorded = new Topic<[IncidentRecording]>();
  readonly failed = new Topic<[text: string]>();
  readonly ring: FrameRing;
  readonly #files = new SerialQueue("recordings", MAX_WAITING_FILES);
  readonly #folderCalls = new SerialQueue("calls", Infinity);
  /** Each station's last answer to a search, as a pcap's record. A Connect does not have the device's name. */
  readonly #named = new Recent<string, Buffer>(MAX_NAMED);
  #waitingConnects = 0;
  #last: Job | undefined;
  #reachedMs = 0;
  #wokenMs = 0;
  #wake = (): void => {};

  /** `startTime` gives the wall clock's time at time 0. */
  constructor(
    private readonly folder: IncidentFolder,
    private readonly aroundMs: number,
    private readonly startTime: () => number,
  ) {
    this.ring = new FrameRing(aroundMs + LATE_MS, RING_BYTES);
  }

  add(frame: Buffer, timeMs: number, cut: number): void {
    this.ring.add(frame, timeMs, cut);
    if (cut === 0 && frame.length <= MAX_FRAME_BYTES && answersIdentify(frame))
      this.#named.set(macTextAt(frame, SOURCE_AT), pcapRecord(frame, this.startTime() + timeMs));
  }

  /** The ring has all frames up to this time. */
  reached(timeMs: number): void {
    this.#reachedMs = timeMs;
    if (timeMs - this.#wokenMs < WRITE_EVERY_MS) return;
    this.#wokenMs = timeMs;
    this.#wake();
  }

  incident({ id, kind, timeMs }: { id?: number; kind: string; timeMs: number }): void {
    const findings = id === undefined ? [] : [id];
    const atMs = Math.max(timeMs, this.#reachedMs - LATE_MS);
    const [fromMs, untilMs] = [atMs - this.aroundMs, Math.max(atMs + this.aroundMs, this.#reachedMs)];
    const last = this.#last;
    const joins = last && fromMs <= last.untilMs && untilMs - last.fromMs <= 2 * this.aroundMs + MAX_EXTENSION_MS;
    if (last && !last.finished && (joins || this.#files.full)) {
      last.untilMs = Math.max(last.untilMs, untilMs);
      if (last.recording.findings.length < MAX_FINDINGS) last.recording.findings.push(...findings);
      return;
    }
    const { folder, ring } = this;
    const startTime = this.startTime();
    const name = folder.name(startTime + atMs, kind);
    // What led up to it may take half of the file.
    const position = ring.seek(fromMs, ring.seek(atMs) - folder.maxFileBytes / 2);
    const recording = { path: join(folder.path, name), frames: 0, bytes: 0, findings };
    const job = (this.#last = { name, fromMs, untilMs, position, startTime, recording, finished: false });
    this.#files.run(() => this.#write(job)).catch((error: unknown) => this.failed.publish(whyUnusable(error)));
  }

  /** Keeps a Connect and its answer, which have just passed, so that the recordings can be read with them. */
  connect(device: string, controller: string, askedMs: number): void {
    if (this.#waitingConnects >= MAX_WAITING_CONNECTS)
      return this.failed.publish("too many Connects wait for the disk");
    const ends = (frame: Buffer): string[] => [macTextAt(frame, SOURCE_AT), macTextAt(frame, DESTINATION_AT)];
    const wanted = (frame: Buffer): boolean => isIpv4(frame) && ends(frame).includes(device);
    const limits = { untilMs: Infinity, maxBytes: MAX_CONNECT_BYTES, startTime: this.startTime(), wanted };
    const parts = [pcapHeader(), this.#named.get(device) ?? Buffer.alloc(0)];
    for (let position = this.ring.seek(askedMs - CONNECT_LEAD_MS); position < this.ring.end;) {
      const { bytes, next, full } = this.ring.read(position, limits);
      parts.push(bytes);
      limits.maxBytes -= bytes.length;
      position = full ? Infinity : next;
    }
    const bytes = Buffer.concat(parts);
    this.#waitingConnects++;
    this.#folderCalls
      .run(() => this.folder.writeConnect(device, controller, bytes))
      .then((kept) => kept || this.failed.publish("the Connects have used up their quarter of the limit"))
      .catch((error: unknown) => this.failed.publish(whyUnusable(error)))
      .finally(() => this.#waitingConnects--);
  }

  /** A disk that hangs is not waited for. */
  async close(): Promise<void> {
    this.reached(Infinity);
    const written = this.#files.idle().then(() => this.#folderCalls.idle());
    const late = await Promise.race([written, sleep(CLOSE_PATIENCE_MS, true, { ref: false })]);
    if (late) this.failed.publish("the disk is too slow, and the last recording is left unfinished");
    else await this.folder.close();
  }

  async #write(job: Job): Promise<void> {
    const { name, recording } = job;
    let file: FileHandle | undefined;
    try {
      file = await open(recording.path, "wx");
      await this.#append(file, job, pcapHeader());
      await this.#copyFrames(file, job);
    } catch (error) {
      job.finished = true;
      recording.problem = whyUnusable(error);
      // Half a frame would make readers call the whole file damaged.
      await file?.truncate(recording.bytes).catch(() => {});
    }
    await file?.close().catch((error: unknown) => (recording.problem ??= whyUnusable(error)));
    if (recording.frames === 0) recording.problem ??= "there were no frames at that time";
    if (recording.frames === 0 && file) await this.#folderCalls.run(() => this.folder.remove(name));
    this.recorded.publish(recording);
  }

  async #copyFrames(file: FileHandle, job: Job): Promise<void> {
    const { recording, startTime } = job;
    while (!job.finished) {
      const maxBytes = this.folder.maxFileBytes - recording.bytes;
      const { bytes, frames, next, overtaken, full } = this.ring.read(job.position, {
        untilMs: job.untilMs,
        maxBytes,
        startTime,
      });
      const caughtUp = frames === 0 || next === this.ring.end;
      job.position = next;
      job.finished = full || (caughtUp && this.#reachedMs >= job.untilMs);
      if (overtaken) recording.problem = "the disk is too slow";
      if (full) recording.problem = "it has reached a quarter of the folder's limit";
      if (frames > 0) await this.#append(file, job, bytes);
      recording.frames += frames;
      if (caughtUp && !job.finished && this.#reachedMs < job.untilMs)
        await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  async #append(file: FileHandle, { name, recording }: Job, bytes: Buffer): Promise<void> {
    await this.#folderCalls.run(() => this.folder.reserve(name, recording.bytes + bytes.length));
    await file.writeFile(bytes);
    recording.bytes += bytes.length;
  }
}
