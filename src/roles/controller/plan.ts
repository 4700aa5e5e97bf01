// Works out a connection from the user's wishes and the GSDML. What cannot work is refused here, before any frame.
import { isDeepStrictEqual } from "node:util";
import { formatPosition, isSystemSubslot, portNumberOf } from "../../base/model/address.js";
import { type AccessPoint, type Catalogue, findAccessPoint } from "../../base/model/catalogue.js";
import {
  configure,
  type ConfiguredModule,
  type ConfiguredSubmodule,
  SlotError,
} from "../../base/model/configuration.js";
import { readItem } from "../../base/model/data-items.js";
import { notAtStartup } from "../../base/model/parameters.js";
import { membersOf } from "../../base/model/ranges.js";
import { applyStationRules, type Note } from "../../base/model/station-rules.js";
import { providesInput } from "../../base/model/submodule.js";
import { ProfinetError } from "../../base/support/errors.js";
import { formatDuration } from "../../base/support/quantities.js";
import { listed, quoted } from "../../base/support/text.js";
import { encodeBlocks } from "../../base/wire/blocks.js";
import { MAX_HOLD_MS, type RtClass, TICK_MS } from "../../base/wire/cyclic.js";
import { Index } from "../../base/wire/records.js";
import type { ExpectedSubmodule } from "../../protocols/cyclic/layout.js";
import { sizeFault } from "./limits.js";
import { optionRecords, unofferedOption } from "./offered-options.js";
import type { RemoteSettings } from "./options.js";
import { fittingWatchdog, offersRole, ringFault, ringRecords, watchdogNotes } from "./ring-plan.js";

export interface PlannedSubmodule extends ExpectedSubmodule {
  module: ConfiguredModule["type"];
  type: ConfiguredSubmodule["type"];
  /** What is written at start-up, in this order. */
  records: { index: number; name: string; data: Buffer }[];
}

export interface Plan {
  settings: RemoteSettings;
  catalogue: Catalogue;
  /** Whether the device must have the catalogue's IDs. The bundled file's are placeholders, meant to be overridden. */
  checksIds: boolean;
  accessPoint: AccessPoint;
  submodules: PlannedSubmodule[];
  advanced: boolean;
  rtClass: RtClass;
  sendClock: number;
  reductionRatio: number;
  watchdog: number;
  notes: Note[];
  /** Present where the modules were read from the device: what was left out, or was not read from it. */
  autoNotes?: readonly string[];
}

/** A mistake in one setting. A configuration file can point at its line. */
export class SettingError extends ProfinetError {
  constructor(
    readonly key: keyof RemoteSettings,
    message: string,
  ) {
    super("invalid-argument", message);
  }
}

const DEFAULT_CYCLE_MS = 8;
const DEFAULT_WATCHDOG = 3;
/** The usual one first. The engine goes no faster than 250 µs. */
const SEND_CLOCKS = [32, 64, 128, 16, 8];

type Timing = Pick<Plan, "sendClock" | "reductionRatio"> & { ms: number };

function timingsOf({ sendClocks, reductionRatios, minIntervalTicks }: AccessPoint): Timing[] {
  const offered = membersOf(sendClocks);
  const ratios = membersOf(reductionRatios).filter((ratio) => ratio >= 1 && ratio <= 512);
  return SEND_CLOCKS.filter((clock) => offered.includes(clock))
    .flatMap((sendClock) =>
      ratios.map((reductionRatio) => ({ sendClock, reductionRatio, ms: sendClock * reductionRatio * TICK_MS })),
    )
    .filter(({ ms }) => ms >= minIntervalTicks * TICK_MS && ms <= MAX_HOLD_MS)
    .sort((a, b) => a.ms - b.ms);
}

function timingFor(accessPoint: AccessPoint, cycle: number | undefined): Timing | undefined {
  return timingsOf(accessPoint).find(({ ms }) => (cycle === undefined ? ms >= DEFAULT_CYCLE_MS : ms === cycle));
}

function accessPointFor(catalogue: Catalogue, settings: RemoteSettings): AccessPoint {
  const { dap, cycle } = settings;
  try {
    const able = (one: AccessPoint): boolean => one.rtClasses.length > 0 && timingFor(one, cycle) !== undefined;
    const candidates = dap === undefined ? catalogue.accessPoints.filter(able) : [];
    return candidates.find((one) => offersRole(one, settings)) ?? candidates[0] ?? findAccessPoint(catalogue, dap);
  } catch (error) {
    throw error instanceof ProfinetError ? new SettingError("dap", error.message) : error;
  }
}

function systemRecords(
  slot: number,
  subslot: number,
  settings: RemoteSettings,
  standardNames: boolean,
): PlannedSubmodule["records"] {
  const port = portNumberOf(subslot);
  const peer = port && settings.neighbours[port];
  if (peer) {
    const data = encodeBlocks({
      kind: "portCheck",
      slot,
      subslot,
      blocks: encodeBlocks({ kind: "checkPeers", peers: [peer] }),
    });
    return [{ index: Index.portCheck, name: "the expected neighbour", data }];
  }
  if (port || !isSystemSubslot(subslot) || !standardNames) return [];
  return [
    {
      index: Index.interfaceAdjust,
      name: "the LLDP mode",
      data: encodeBlocks({ kind: "interfaceAdjust", mode: { standardNames: 1 } }),
    },
  ];
}

const isPartial = ({ shared, supervisor }: RemoteSettings): boolean => Boolean(shared || supervisor);

function planModules(accessPoint: AccessPoint, settings: RemoteSettings): ConfiguredModule[] {
  const modules = configure(accessPoint, settings.slots).filter(
    ({ slot }) => !isPartial(settings) || slot in (settings.slots ?? {}),
  );
  if (modules.length === 0 && settings.supervisor) throw new SettingError("supervisor", "a supervisor needs slots");
  if (modules.length === 0) throw new SettingError("shared", "a shared device needs slots");
  return modules;
}

function planSubmodules(
  accessPoint: AccessPoint,
  modules: readonly ConfiguredModule[],
  settings: RemoteSettings,
  advanced: boolean,
): PlannedSubmodule[] {
  return modules.flatMap(({ slot, type: module, submodules }) =>
    submodules.map(({ subslot, type, records }): PlannedSubmodule => {
      if (type.profisafe) {
        throw new SlotError(
          slot,
          `${quoted(type.name)} is a PROFIsafe module. It needs a safety controller, which this stack is not`,
        );
      }
      for (const { index, parameters, defaults } of type.records.filter(({ atStartup }) => !atStartup)) {
        const lost = parameters.find(
          (one) => !isDeepStrictEqual(readItem(one, records.get(index)!), readItem(one, defaults)),
        );
        if (lost) throw new SlotError(slot, notAtStartup(lost.name, index));
      }
      const parameters = type.records
        .filter(({ atStartup }) => atStartup)
        .map(({ index, name }) => ({ index, name, data: records.get(index)! }));
      return {
        api: type.api,
        slot,
        subslot,
        moduleIdent: module.ident,
        ident: type.ident,
        inputLength: providesInput(type) ? type.input.length : undefined,
        outputLength: type.output.length || undefined,
        module,
        type,
        records: [
          ...systemRecords(slot, subslot, settings, advanced && accessPoint.standardLldpNames),
          ...optionRecords(slot, subslot, settings),
          ...ringRecords(accessPoint, subslot, settings),
          ...parameters,
        ],
      };
    }),
  );
}

export function planConnection(catalogue: Catalogue, settings: RemoteSettings): Plan {
  const { cycle, startup, neighbours } = settings;
  const accessPoint = accessPointFor(catalogue, settings);
  const { name, rtClasses, startupModes } = accessPoint;
  if (rtClasses.length === 0)
    throw new SettingError("dap", `the access point ${quoted(name)} speaks only IRT, which this stack does not`);
  const noRing = ringFault(accessPoint, catalogue.accessPoints, settings);
  if (noRing) throw new SettingError("mrp", noRing);
  const timing = timingFor(accessPoint, cycle);
  const watchdog = settings.watchdog ?? Math.max(DEFAULT_WATCHDOG, timing ? fittingWatchdog(settings, timing.ms) : 0);
  if (!timing) {
    const cyclesOf = (one: AccessPoint): number[] =>
      timingsOf(one).flatMap(({ ms }) => (one.rtClasses.length > 0 && watchdog * ms <= MAX_HOLD_MS ? ms : []));
    const inWords = (cycles: number[]): string =>
      listed([...new Set(cycles)].sort((a, b) => a - b).map(formatDuration), 32);
    const own = cyclesOf(accessPoint);
    const others = catalogue.accessPoints.flatMap(cyclesOf).filter((ms) => !own.includes(ms));
    const more =
      others.length > 0 && settings.dap === undefined ? `. Another access point can also: ${inWords(others)}` : "";
    throw new SettingError(
      "cycle",
      `the access point ${quoted(name)} cannot keep a cycle of ${formatDuration(cycle ?? DEFAULT_CYCLE_MS)}. It can: ${inWords(own)}${more}`,
    );
  }
  if (watchdog * timing.ms > MAX_HOLD_MS) {
    throw new SettingError(
      "watchdog",
      `a watchdog of ${watchdog} cycles of ${formatDuration(timing.ms)} is over PROFINET's limit of ${formatDuration(MAX_HOLD_MS)}`,
    );
  }
  if (startup && !startupModes.includes(startup))
    throw new SettingError("startup", `the access point ${quoted(name)} has no ${startup} start-up`);
  const advanced = startup ? startup === "advanced" : startupModes.includes("advanced");
  const modules = planModules(accessPoint, settings);
  const notes = applyStationRules(catalogue, accessPoint, modules, isPartial(settings));
  notes.push(...watchdogNotes(settings, watchdog, timing.ms));
  const submodules = planSubmodules(accessPoint, modules, settings, advanced);
  const tooBig = sizeFault(accessPoint, submodules);
  if (tooBig) throw new SettingError("slots", tooBig);
  const unoffered = unofferedOption(accessPoint, submodules, settings);
  if (unoffered) throw new SettingError(...unoffered);
  const ports = submodules.filter(({ subslot }) => portNumberOf(subslot));
  const stray = Object.keys(neighbours).find(
    (port) => !ports.some(({ subslot }) => portNumberOf(subslot) === Number(port)),
  );
  if (stray)
    throw new SettingError(
      "neighbours",
      `port ${stray} is not configured. These ports are: ${listed(ports.map(formatPosition))}`,
    );
  // Since V2.3, what GSDML calls RT_CLASS_1 is class 2 on the wire.
  const rtClass = advanced || rtClasses.includes(2) ? 2 : 1;
  return {
    settings,
    catalogue,
    checksIds: settings.gsdml !== undefined,
    accessPoint,
    submodules,
    advanced,
    rtClass,
    watchdog,
    notes,
    sendClock: timing.sendClock,
    reductionRatio: timing.reductionRatio,
  };
}
