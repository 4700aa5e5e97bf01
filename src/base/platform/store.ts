import { isUtf8 } from "node:buffer";
import { access, constants, type FileHandle, mkdir, open, readFile, rename } from "node:fs/promises";
import { join } from "node:path";
import { hasCode, messageOf, ProfinetError } from "../support/errors.js";
import { decodeText, utf16Of, whyUnusable } from "../support/files.js";
import { addon, errnoOf } from "./linux/addon.js";

/** One text that survives a restart. Writes must not overlap. */
export interface Store {
  /** For messages. */
  readonly location: string;
  /** After `open`: why writes are going to fail. */
  readonly unwritable?: string;
  /** Takes the store for this user alone, until `close`. */
  open(): Promise<void>;
  close(): Promise<void>;
  read(): Promise<string | undefined>;
  /** Once it resolves, the text survives a power cut. If it is cut short, the old text stays whole. */
  write(text: string): Promise<void>;
}

export function memoryStore(text?: string): Store {
  return {
    location: "memory",
    open: () => Promise.resolve(),
    close: () => Promise.resolve(),
    read: () => Promise.resolve(text),
    write(newText) {
      text = newText;
      return Promise.resolve();
    },
  };
}

async function flush(path: string, text?: string): Promise<void> {
  const file = await open(path, text === undefined ? "r" : "w");
  try {
    if (text !== undefined) await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
}

export function fileStore(folder: string): Store {
  const location = join(folder, "state.json");
  const failure = (verb: string, cause: unknown): ProfinetError =>
    new ProfinetError("storage", `cannot ${verb} ${location}: ${messageOf(cause)}`, { cause });
  let unwritable: string | undefined;
  let lock: FileHandle | undefined;
  const close = async (): Promise<void> => {
    await lock?.close();
    lock = undefined;
  };
  return {
    location,
    close,
    get unwritable() {
      return unwritable;
    },
    async open() {
      // A device on a read-only disk still runs. Only what must be stored is refused.
      unwritable = await mkdir(folder, { recursive: true })
        .then(() => access(folder, constants.W_OK))
        .then(() => undefined, whyUnusable);
      lock = await open(folder, "r").catch(() => undefined);
      try {
        if (lock) addon().lockFile(lock.fd);
      } catch (cause) {
        await close();
        if (errnoOf(cause) === "EAGAIN")
          throw new ProfinetError("conflict", `another device is using the state folder ${folder}`);
      }
    },
    async read() {
      try {
        const bytes = await readFile(location);
        if (utf16Of(bytes) || isUtf8(bytes)) return decodeText(bytes);
        throw new Error("it is not UTF-8. Save it as UTF-8, or remove it to start afresh");
      } catch (error) {
        if (hasCode(error, "ENOENT")) return undefined;
        throw failure("read", error);
      }
    },
    async write(text) {
      try {
        await mkdir(folder, { recursive: true });
        await flush(`${location}.new`, text);
        await rename(`${location}.new`, location);
        await flush(folder);
      } catch (error) {
        throw failure("write", error);
      }
    },
  };
}
