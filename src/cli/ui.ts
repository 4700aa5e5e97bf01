import type { Command } from "commander";
import { View } from "../view/view.js";
import { networkCommand, type NetworkOptions, withContext } from "./command.js";
import { print } from "./output.js";
import { parseSeconds, runUntil, stopSignal } from "./running.js";
import { addHttpFlags, type HttpFlags, servePage, webFrom } from "./services.js";

async function run(flags: NetworkOptions & HttpFlags & { seconds?: number }): Promise<void> {
  const web = webFrom(flags)!;
  const stopped = stopSignal();
  await withContext(flags, async (context) => {
    const server = await servePage(new View(context), web);
    print(flags.json, { url: server.url }, () => [`Open ${server.url}`]);
    await runUntil(stopped, flags.seconds);
    await server.close();
  });
}

export function addUiCommand(program: Command): void {
  addHttpFlags(networkCommand(program, "ui", "serve a page for scanning, naming and addressing"), "8080")
    .option("--seconds <n>", "stop after this long", parseSeconds)
    .action(run);
}
