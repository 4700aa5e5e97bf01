// From the options to a monitor that listens.
import { kernelTalkOn } from "../../base/platform/linux/quiet-port.js";
import { LinuxTap } from "../../base/platform/linux/tap.js";
import { IncidentFolder } from "../../formats/capture/incident-folder.js";
import { IncidentRecorder } from "../../formats/capture/incident-recorder.js";
import { readEarlier } from "../../tools/analysis/earlier.js";
import { LiveComparer } from "../../tools/simulator/live-compare.js";
import { loadScenario } from "../../tools/simulator/scenario.js";
import { cataloguesFor } from "../explain-capture.js";
import { LiveMonitor } from "./monitor.js";
import type { MonitorSettings } from "./options.js";

export { MonitorView } from "./view.js";

/** It has not been started, so that the caller misses no event. Frames wait meanwhile. */
export async function openMonitor(options: MonitorSettings): Promise<LiveMonitor> {
  const { interface: name, gsdml, connect, expect, link, record, logger } = options;
  const catalogues = await cataloguesFor(gsdml);
  const talk = kernelTalkOn(name);
  const comparer = expect === undefined ? undefined : await LiveComparer.create(await loadScenario(expect), { link });
  const folder = record && (await IncidentFolder.open(record.folder, record.limit));
  try {
    const earlier = await readEarlier(connect);
    const tap = new LinuxTap(name);
    const recorder = folder && new IncidentRecorder(folder, record.around, () => tap.startTime());
    const monitor = new LiveMonitor(tap, { catalogues, earlier, recorder, comparer, logger });
    for (const warning of [...earlier.warnings, ...talk]) monitor.log.warn({}, warning);
    return monitor;
  } catch (error) {
    await folder?.close();
    throw error;
  }
}
