// A folder of recordings that stays within a limit. It touches no file but those that it names itself.
import {
  access,
  constants,
  type FileHandle,
  mkdir,
  open,
  readdir,
  rename,
  rm,
  stat,
  writeFile,
} from "node:fs/promises";
import { join } from "node:path";
import { addon, errnoOf, hasAddon } from "../../base/platform/linux/addon.js";
import { ProfinetError } from "../../base/support/errors.js";
import { cannotWrite } from "../../base/support/files.js";

const INCIDENT_NAME = /^incident-(\d{6,})-[\dT-]+Z-[a-z-]+\.pcap$/;
export const CONNECT_NAME = /^connect-[\da-f]{12}-[\da-f]{12}\.pcap$/;
const MAX_INCIDENT_FILES = 1000;
/** A file takes whole blocks of the disk. */
const BLOCK_BYTES = 4096;

const onDisk = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
const total = (sizes: Map<string, number>): number => [...sizes.values()].reduce((sum, size) => sum + onDisk(size), 0);
const numberOf = (name: string): number => Number(INCIDENT_NAME.exec(name)?.[1] ?? 0);

function lock(folder: FileHandle, path: string): void {
  try {
    if (hasAddon()) addon().lockFile(folder.fd);
  } catch (error) {
    if (errnoOf(error) === "EAGAIN") throw new ProfinetError("conflict", `another process is recording into ${path}`);
  }
}

/** Its calls must not overlap. */
export class IncidentFolder {
  /** Sizes by name, the oldest first. Names have a running number, since the clock may be set back. */
  readonly #incidents = new Map<string, number>();
  readonly #connects = new Map<string, number>();
  #lastNumber = 0;

  private constructor(
    readonly path: string,
    private readonly limitBytes: number,
    private readonly handle: FileHandle,
  ) {}

  static async open(path: string, limitBytes: number): Promise<IncidentFolder> {
    await mkdir(path, { recursive: true }).catch(cannotWrite(path));
    await access(path, constants.W_OK).catch(cannotWrite(path));
    const folder = new IncidentFolder(path, limitBytes, await open(path).catch(cannotWrite(path)));
    try {
      lock(folder.handle, path);
      await folder.#survey().catch(cannotWrite(path));
      return folder;
    } catch (error) {
      await folder.close();
      throw error;
    }
  }

  /** So that one incident cannot push out all the others. */
  get maxFileBytes(): number {
    return Math.floor(this.limitBytes / 4);
  }

  /** Returns the name for the next incident. */
  name(time: number, kind: string): string {
    const when = new Date(time).toISOString().replace(/\.\d+/, "").replaceAll(":", "-");
    return `incident-${String(++this.#lastNumber).padStart(6, "0")}-${when}-${kind}.pcap`;
  }

  /** Comes before an incident's file grows to this size. */
  async reserve(name: string, bytes: number): Promise<void> {
    this.#incidents.set(name, bytes);
    await this.#makeRoom();
  }

  async remove(name: string): Promise<void> {
    await rm(join(this.path, name), { force: true });
    this.#incidents.delete(name);
  }

  /** Takes the place of that pair's earlier one. Returns false if those files have had their quarter of the limit. */
  async writeConnect(device: string, controller: string, bytes: Buffer): Promise<boolean> {
    const name = `connect-${device}-${controller}.pcap`.replaceAll(":", "");
    const [path, draft] = [join(this.path, name), join(this.path, "connect.part")];
    // An older one would give a later reader the wrong layout, so it goes whether or not this one can be written.
    await rm(path, { force: true });
    this.#connects.delete(name);
    if (total(this.#connects) + onDisk(bytes.length) > this.maxFileBytes) return false;
    this.#connects.set(name, bytes.length);
    await this.#makeRoom();
    try {
      await rm(draft, { force: true });
      await writeFile(draft, bytes, { flag: "wx" });
      await rename(draft, path);
    } finally {
      await rm(draft, { force: true });
    }
    return true;
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  async #survey(): Promise<void> {
    for (const name of (await readdir(this.path)).sort((a, b) => numberOf(a) - numberOf(b))) {
      const sizes = INCIDENT_NAME.test(name) ? this.#incidents : CONNECT_NAME.test(name) ? this.#connects : undefined;
      sizes?.set(name, (await stat(join(this.path, name))).size);
      this.#lastNumber = numberOf(name);
    }
  }

  /** The newest incident stays, since it may be being written. */
  async #makeRoom(): Promise<void> {
    const incidents = this.#incidents;
    const tooMuch = (): boolean =>
      incidents.size > MAX_INCIDENT_FILES || total(incidents) + total(this.#connects) > this.limitBytes;
    while (incidents.size > 1 && tooMuch()) await this.remove(incidents.keys().next().value!);
  }
}
