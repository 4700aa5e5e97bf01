// What a test ran with, as an entry of a plant file.
import { Document, isMap } from "yaml";
import { exactly } from "../../base/model/configuration.js";
import type { Value } from "../../base/model/data-items.js";
import { formatIpSettings, NO_ADDRESS } from "../../base/support/address.js";
import { printable } from "../../base/support/text.js";
import type { Submodule } from "../../roles/controller/submodule.js";
import { valueText } from "../../tools/analysis/values.js";
import type { Rack } from "./rack.js";

function plain(value: Value, type: string): string | number {
  if (Buffer.isBuffer(value)) return value.toString("hex");
  if (typeof value === "bigint" || typeof value === "string") return String(value);
  // A number in quotes could be read as the GSDML's word for another one.
  return Number(type === "Float32" ? valueText(value) : value);
}

function choiceOf(rack: Rack, submodules: readonly Submodule[]): object {
  const { module } = submodules[0]!.planned;
  const choices: Record<number, unknown> = exactly(
    module,
    submodules.map(({ subslot, type }) => [subslot, type]),
  );
  for (const submodule of submodules) {
    const edited = rack.edited(submodule).map(([{ name, type }, value]) => [name, plain(value, type)] as const);
    if (edited.length > 0)
      choices[submodule.subslot] = { submodule: submodule.type.id, parameters: Object.fromEntries(edited) };
  }
  return { module: module.id, submodules: choices };
}

/** Every module and submodule by its ID, with the parameters as they are now. */
export function slotsOf(rack: Rack): Record<number, object> {
  const { submodules } = rack.remote;
  const slots = [...new Set(submodules.map(({ slot }) => slot))];
  return Object.fromEntries(
    slots.map((slot) => [
      slot,
      choiceOf(
        rack,
        submodules.filter((one) => one.slot === slot),
      ),
    ]),
  );
}

interface SetUp {
  rack: Rack;
  /** As it will lie beside the plant file. Undefined for the bundled one. */
  gsdml: string | undefined;
  /** The address from which we ran the device. */
  ownIp: string;
  notes: readonly string[];
}

export function plantFileOf({ rack, gsdml, ownIp, notes }: SetUp): string {
  const { remote } = rack;
  const { settings, accessPoint, watchdog } = remote.plan;
  const { ip, netmask, gateway } = settings.ip;
  const device = {
    name: remote.name,
    ip: formatIpSettings(settings.ip),
    gateway: [NO_ADDRESS, ip].includes(gateway) ? undefined : gateway,
    gsdml,
    dap: accessPoint.id,
    cycle: `${remote.cycleMs}ms`,
    watchdog,
    slots: slotsOf(rack),
  };
  const document = new Document({ ip: formatIpSettings({ ip: ownIp, netmask }), devices: [device] });
  document.commentBefore = [
    "Run it with: profinet controller -i INTERFACE --config THIS-FILE",
    ...(gsdml === undefined ? [] : ["The file that gsdml names goes beside this one."]),
    "The first ip is the controller's. It is added to the interface if that lacks it.",
    ...notes,
  ]
    .map((line) => ` ${printable(line)}`)
    .join("\n");
  const slots = document.getIn(["devices", 0, "slots"]);
  for (const pair of isMap(slots) ? slots.items : []) {
    const slot = Number(String(pair.key));
    pair.key = Object.assign(document.createNode(slot), {
      commentBefore: ` ${printable(remote.slot(slot).moduleName)}`,
    });
  }
  return document.toString({ lineWidth: 0 });
}
