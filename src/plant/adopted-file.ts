// `device --adopt --save`: what the device has learnt, as a configuration that runs it again.
import { readFile, rename, stat, writeFile } from "node:fs/promises";
import { Document, visit } from "yaml";
import { SerialQueue } from "../base/support/async.js";
import { invalidArgument, messageOf } from "../base/support/errors.js";
import type { Logger } from "../base/support/logger.js";
import type { SoftDevice } from "../roles/device/device.js";

const HEADER = "# What an adopting device has learnt from its controller. Run it with: profinet device --config";

/** An earlier save may be replaced, but no other file. */
export async function requireReplaceable(path: string): Promise<void> {
  if ((await stat(path).catch(() => undefined))?.isFile() === false)
    throw invalidArgument(`--save needs a plain file, and ${path} is none`);
  const text = await readFile(path, "utf8").catch(() => "");
  if (text.trim() !== "" && !text.startsWith(HEADER))
    throw invalidArgument(`--save would overwrite ${path}. Choose another file`);
}

function toYaml(device: SoftDevice): string {
  const document = new Document(device.learnt());
  visit(document, {
    Pair(_, { key, value }) {
      if (/ident|Id|api/.test(String(key))) Object.assign(value as object, { format: "HEX" });
      if (String(key) === "records")
        visit(value as Document, { Scalar: (role, node) => void (role === "value" && (node.type = "QUOTE_DOUBLE")) });
    },
  });
  return `${HEADER}\n${document.toString({ lineWidth: 0 })}`;
}

/** Saves after each start-up. The result waits for the last write. */
export function saveOnConnect(device: SoftDevice, path: string, log: Logger): () => Promise<void> {
  const writes = new SerialQueue("saves", 2);
  const save = async (): Promise<void> => {
    await writeFile(`${path}.new`, toYaml(device));
    await rename(`${path}.new`, path);
    log.info({}, `saved the configuration in ${path}`);
  };
  device.on("connect", () => {
    if (!writes.full)
      writes.run(save).catch((error: unknown) => log.warn({}, `cannot save ${path}: ${messageOf(error)}`));
  });
  return () => writes.idle();
}
