// Whether a port can be given the speed or the link state that a record asks for. If not, each says what is asked.
import { PortLink } from "../../../base/wire/blocks/ports.js";
import { describeMode, modeOf } from "../../../base/wire/port-modes.js";
import { canRunAt } from "../port-adjuster.js";
import type { Submodule } from "../submodule.js";
import type { DeviceParts } from "./access.js";

export function lackedSpeed({ ports }: DeviceParts, submodule: Submodule, mauType: number): string | false {
  const [link, mode] = [ports.agentOf(submodule)?.port.link, modeOf(mauType)];
  if (!ports.adjustable || !link) return "a fixed port speed";
  if (!mode) return `the MAU type ${mauType}`;
  return !canRunAt(link, mode) && `${describeMode(mode)} where the driver of ${link.name} cannot set that`;
}

export function lackedLinkState(
  { ports }: DeviceParts,
  submodule: Submodule,
  state: number | undefined,
): string | false {
  const link = ports.agentOf(submodule)?.port.link;
  if (state !== PortLink.down) return `the link state ${state ?? 0}`;
  // A port that the GSDML has and the computer lacks is off already.
  if (!ports.adjustable || (link && !link.control)) return "a port that is turned off";
  return !ports.othersStayOn(submodule) && "turning off the last port that is on";
}
