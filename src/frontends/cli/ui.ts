import type { Command } from "commander";
import { LiveView } from "../../plant/live-view.js";
import { networkCommand, type NetworkOptions, withContext } from "./command.js";
import { print } from "./output.js";
import { parseSeconds, runUntil, withStopSignal } from "./running.js";
import { addHttpFlags, type HttpFlags, servePage, webFrom } from "./services.js";

type UiFlags = NetworkOptions & HttpFlags & { seconds?: number };

async function run(flags: UiFlags, stopped: AbortSignal): Promise<void> {
  const web = webFrom(flags)!;
  await withContext(flags, async (context) => {
    const server = await servePage(new LiveView(context), web);
    print(flags.json, { url: server.url }, () => [`Open ${server.url}`]);
    await runUntil(stopped, flags.seconds);
    await server.close();
  });
}

export function addUiCommand(program: Command): void {
  addHttpFlags(networkCommand(program, "ui", "serve a page for scanning, naming and addressing"), "8080")
    .option("--seconds <n>", "stop after this long", parseSeconds)
    .action((flags: UiFlags) => withStopSignal((stopped) => run(flags, stopped)));
}
