// The entry point of the demo's two processes.
import { exitStatusOf } from "../main.js";
import { controllerSide, deviceSide } from "./namespaces.js";
import type { DemoOptions } from "./story.js";

// Only the demo starts this, inside namespaces of its own. Elsewhere it would create real interfaces.
if (!process.send) throw new Error("run: profinet demo");
const options = JSON.parse(process.argv[3]!) as DemoOptions;
process.exitCode = await exitStatusOf(Boolean(options.json), () =>
  process.argv[2] === "device" ? deviceSide(options) : controllerSide(options),
);
if (process.connected) process.disconnect();
