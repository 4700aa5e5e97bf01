// The GSDML files that have been uploaded. They lie in a temporary folder, under their own names.
import { mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";
import { SerialQueue } from "../../base/support/async.js";
import { invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import { cannotWrite } from "../../base/support/files.js";
import { quoted } from "../../base/support/text.js";
import { openCollection } from "../../formats/gsdml/collection.js";

const [MAX_FILES, MAX_SHELF_BYTES] = [32, 128 * 2 ** 20];
const MAX_NAME_BYTES = 200;
/** A collection passes over it, so a file that is being checked is not yet used. */
const INCOMING = ".incoming";

export class Shelf {
  readonly #sizes = new Map<string, number>();
  readonly #turns = new SerialQueue("changes of files", 4);
  #folder: string | undefined;

  /** Undefined before the first upload. */
  get folder(): string | undefined {
    return this.#folder;
  }

  get names(): string[] {
    return [...this.#sizes.keys()];
  }

  /** Paths as their user knows them. */
  withoutFolder(text: string): string {
    const folder = this.#folder;
    return folder ? text.replaceAll(join(folder, INCOMING, sep), "").replaceAll(join(folder, sep), "") : text;
  }

  /** It replaces a file of the same name, unless it is refused. */
  add(name: string, bytes: Buffer): Promise<void> {
    return this.#turns.run(async () => {
      this.#requireRoom(name, bytes.length);
      const folder = (this.#folder ??= await mkdtemp(join(tmpdir(), "profinet-gsdml-")).catch(cannotWrite(tmpdir())));
      const incoming = join(folder, INCOMING, name);
      try {
        await mkdir(join(folder, INCOMING), { recursive: true }).catch(cannotWrite(incoming));
        await writeFile(incoming, bytes).catch(cannotWrite(incoming));
        // The bundled file is always the last entry.
        const entries = (await openCollection(incoming)).entries.slice(0, -1);
        if (entries.length === 0) throw invalidArgument(`${quoted(name)} describes no PROFINET device`);
        // Of an archive with many, only the one that a device needs is ever read.
        if (entries.length === 1) await entries[0]!.load();
        await rename(incoming, join(folder, name));
        this.#sizes.set(name, bytes.length);
      } catch (cause) {
        await rm(incoming, { force: true });
        if (!(cause instanceof ProfinetError)) throw cause;
        const code = cause.code === "invalid-file" ? "invalid-argument" : cause.code;
        throw new ProfinetError(code, this.withoutFolder(messageOf(cause)), { cause });
      }
    });
  }

  remove(name: string): Promise<void> {
    return this.#turns.run(async () => {
      if (!this.#sizes.delete(name)) throw new ProfinetError("not-found", `there is no file ${quoted(name)}`);
      await rm(join(this.#folder!, name), { force: true });
    });
  }

  async close(): Promise<void> {
    await this.#turns.idle();
    if (this.#folder) await rm(this.#folder, { recursive: true, force: true });
  }

  #requireRoom(name: string, size: number): void {
    if (!/^[^./\\\p{C}][^/\\\p{C}]*$/u.test(name) || Buffer.byteLength(name) > MAX_NAME_BYTES)
      throw invalidArgument(`${quoted(name)} is not a plain file name of up to ${MAX_NAME_BYTES} bytes`);
    if (!/\.(xml|zip|gsdx)$/i.test(name))
      throw invalidArgument(`${quoted(name)} is no GSDML file or archive: those end in .xml, .zip or .gsdx`);
    const others = [...this.#sizes].flatMap(([other, bytes]) => (other === name ? [] : bytes));
    if (others.length >= MAX_FILES || others.reduce((sum, bytes) => sum + bytes, size) > MAX_SHELF_BYTES)
      throw new ProfinetError(
        "conflict",
        `there is room for ${MAX_FILES} files of ${MAX_SHELF_BYTES / 2 ** 20} MiB together. Remove one first`,
      );
  }
}
