// Fast start-up, the settings of ports, and supervisors: the records for them, and whether the GSDML offers them.
import { isSystemSubslot, portNumberOf } from "../../base/model/address.js";
import type { AccessPoint } from "../../base/model/catalogue.js";
import { quoted } from "../../base/support/text.js";
import { type Block, encodeBlocks } from "../../base/wire/blocks.js";
import { HelloMode } from "../../base/wire/blocks/options.js";
import { PortLink } from "../../base/wire/blocks/ports.js";
import { mauTypeFor } from "../../base/wire/port-modes.js";
import { Index } from "../../base/wire/records.js";
import type { RemoteSettings } from "./options.js";
import type { PlannedSubmodule } from "./plan.js";

const HELLO: Block = { kind: "fastHello", mode: { on: HelloMode.onLinkUp }, interval: 30, retries: 3, delay: 0 };

const isInterface = (subslot: number): boolean => isSystemSubslot(subslot) && !portNumberOf(subslot);
const fullDuplexAt = (speed: number): number => mauTypeFor({ speed, fullDuplex: true });

export function optionRecords(slot: number, subslot: number, settings: RemoteSettings): PlannedSubmodule["records"] {
  if (isInterface(subslot) && settings.fastStartUp) {
    const data = encodeBlocks({ kind: "interfaceFastStartUp", blocks: encodeBlocks(HELLO) });
    return [{ index: Index.interfaceFastStartUp, name: "fast start-up", data }];
  }
  const setting = settings.ports?.[portNumberOf(subslot) ?? 0];
  if (!setting) return [];
  const blocks = encodeBlocks(
    setting === "off"
      ? { kind: "adjustLinkState", linkState: { link: PortLink.down }, properties: 0 }
      : { kind: "adjustMauType", mauType: fullDuplexAt(setting), properties: 0 },
  );
  const data = encodeBlocks({ kind: "portAdjust", slot, subslot, blocks });
  return [{ index: Index.portAdjust, name: "the port's setting", data }];
}

/** The first setting that cannot work, and why. */
export function unofferedOption(
  accessPoint: AccessPoint,
  submodules: readonly PlannedSubmodule[],
  { supervisor, allowTakeover, fastStartUp, ports = {} }: RemoteSettings,
): [key: keyof RemoteSettings, message: string] | undefined {
  const lacks = (what: string): string => `the access point ${quoted(accessPoint.name)} does not offer ${what}`;
  if (supervisor && !accessPoint.takesSupervisor) return ["supervisor", lacks("a supervisor's connection")];
  if (supervisor && allowTakeover) return ["allowTakeover", "nobody takes over from a supervisor"];
  if (fastStartUp && !accessPoint.sendsHello) return ["fastStartUp", lacks("fast start-up")];
  if (fastStartUp && !submodules.some(({ subslot }) => isInterface(subslot)))
    return ["fastStartUp", "fast start-up is set by the controller that has the access point"];
  const planned = new Map(submodules.map(({ subslot, type }) => [portNumberOf(subslot) ?? 0, type.port]));
  planned.delete(0);
  for (const [port, setting] of Object.entries(ports)) {
    if (!planned.has(Number(port)))
      return [
        "ports",
        `port ${port} is not configured on ${quoted(accessPoint.name)}. Choose an access point with dap`,
      ];
    const offers = planned.get(Number(port));
    if (setting === "off" && !offers?.canTurnOff) return ["ports", lacks(`turning port ${port} off`)];
    if (setting !== "off" && !offers?.fixedMauTypes.includes(fullDuplexAt(setting)))
      return ["ports", lacks(`a fixed speed of ${setting} Mbit/s on port ${port}`)];
  }
  if (planned.size > 0 && [...planned.keys()].every((port) => ports[port] === "off"))
    return ["ports", "one port must stay on, or the device could never be reached again"];
  return undefined;
}
