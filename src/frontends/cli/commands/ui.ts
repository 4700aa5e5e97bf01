import type { Command } from "commander";
import { IoTester } from "../../../plant/io-test/tester.js";
import { LiveView } from "../../../plant/live-view.js";
import { withTool } from "../../../plant/tool.js";
import { servePage, webFrom } from "../../services/services.js";
import { networkCommand } from "../command.js";
import { type NetworkOptions, openHost, toolOptions, withBorrowing } from "../network.js";
import { print } from "../output.js";
import { parseSeconds, runUntil, withStopSignal } from "../running.js";
import { addHttpFlags, type HttpFlags, httpFrom } from "../service-flags.js";

type UiFlags = NetworkOptions & HttpFlags & { seconds?: number };

async function run(flags: UiFlags, stopped: AbortSignal): Promise<void> {
  const web = webFrom(httpFrom(flags))!;
  await withTool(toolOptions(flags), async (context) => {
    const view = new LiveView(context);
    view.ioTester = new IoTester(() => openHost(flags), context);
    const server = await servePage(view, web);
    print(flags.json, { url: server.url }, () => [`Open ${server.url}`]);
    await runUntil(stopped, flags.seconds);
    await server.close();
  });
}

export function addUiCommand(program: Command): void {
  addHttpFlags(withBorrowing(networkCommand(program, "ui", "commission and test a plant from the browser")), "8080")
    .option("--seconds <n>", "stop after this long", parseSeconds)
    .action((flags: UiFlags) => withStopSignal((stopped) => run(flags, stopped)));
}
