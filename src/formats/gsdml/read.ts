// Reads a GSDML tree into a catalogue.
import { INTERFACE_SUBSLOT } from "../../base/model/address.js";
import {
  type AccessPoint,
  type Catalogue,
  diagnosisKey,
  type DiagnosisText,
  type ModuleType,
  type Placement,
  type SubmoduleType,
} from "../../base/model/catalogue.js";
import { withChannels } from "../../base/model/channels.js";
import { membersOf, parseRanges, type Ranges } from "../../base/model/ranges.js";
import { quoted } from "../../base/support/text.js";
import { MAX_DATA_BYTES, type RtClass } from "../../base/wire/cyclic.js";
import { diagnosisLayoutsOf } from "./diagnosis-layouts.js";
import { MAX_IDENT, SubmoduleReader } from "./submodules.js";
import { Texts } from "./texts.js";
import { joinTwoPortForms } from "./two-ports.js";
import type { Element } from "./xml.js";

export const POWERS_OF_TWO = "1 2 4 8 16 32 64 128 256 512";
const DEFAULT_RECORD_BYTES = 4068;
const DEFAULT_APPLICATION_TIMEOUT_S = 300;

/** Versions sort as decimals: 2.2, 2.25, 2.3, 2.31. It is 0 where the text has none. */
export function versionIn(text: string | undefined): number {
  return Number(/V(\d\.\d+)/i.exec(text ?? "")?.[1] ?? 0);
}

/** Slots, subslots, clocks and ratios: all are 16-bit numbers. */
export function rangesOf(element: Element | undefined, attribute: string, fallback = ""): Ranges {
  if (!element) return parseRanges(fallback);
  const ranges = element.reading(() => parseRanges(element.text(attribute, fallback)));
  const fit = ranges.flat().every((bound) => Number.isInteger(bound) && bound >= 0 && bound <= 0xffff);
  return fit ? ranges : element.fail(`has a number outside 0..65535 in ${attribute}`);
}

/** Vendors also write 0 for no limit. */
function limitOf(element: Element, attribute: string): number {
  return element.number(attribute, MAX_IDENT, 0) || Infinity;
}

function placement<Type>(
  reference: Element,
  types: Map<string, Type>,
  target: string,
  places: string,
  anywhere: Ranges,
): Placement<Type> {
  const id = reference.text(target).trim();
  const type = types.get(id) ?? reference.fail(`refers to ${quoted(id)}, which the file does not define`);
  const byDefault = rangesOf(reference, `UsedIn${places}`);
  const fixed = rangesOf(reference, `FixedIn${places}`);
  const allowed = rangesOf(reference, `AllowedIn${places}`);
  const named = [...new Map([...allowed, ...byDefault, ...fixed].map((range) => [range.join(), range])).values()];
  const widest = named.filter(
    (range) => !named.some((other) => other !== range && other[0] <= range[0] && other[1] >= range[1]),
  );
  return { type, allowed: widest.length > 0 ? widest : anywhere, byDefault, fixed };
}

function rtClassesOf(item: Element | undefined): RtClass[] {
  // The older attribute names the highest class, and a device has the lower ones too.
  if (item?.attributes.SupportedRT_Classes === undefined)
    return item?.text("SupportedRT_Class", "Class1") === "Class1" || !item ? [1] : [1, 2];
  return ([1, 2] as const).filter((rtClass) => item.tokens("SupportedRT_Classes").includes(`RT_CLASS_${rtClass}`));
}

function ringOf(accessPoint: Element, networkInterface: Element | undefined): AccessPoint["ring"] {
  const roles = networkInterface?.first("MediaRedundancy")?.tokens("SupportedRole", "Client");
  const marked = accessPoint
    .all("SystemDefinedSubmoduleList", "PortSubmoduleItem")
    .filter((port) => port.flag("IsDefaultRingport"))
    .map((port) => port.number("SubslotNumber", 0xffff) & 0xff);
  return roles && { roles, ports: marked.length === 2 ? marked : [1, 2] };
}

class CatalogueReader {
  readonly texts: Texts;
  readonly modules: Map<string, ModuleType>;
  readonly submodules: SubmoduleReader;
  readonly #pluggable: Map<string, SubmoduleType>;

  constructor(process: Element, language: string | undefined, vendorId: number) {
    this.texts = new Texts(process, language);
    this.submodules = new SubmoduleReader(process, this.texts);
    const byId = <Type extends { id: string }>(types: Type[]): Map<string, Type> =>
      new Map(types.map((type) => [type.id, type]));
    this.#pluggable = byId((process.first("SubmoduleList")?.children ?? []).map((item) => this.submodules.read(item)));
    this.modules = byId(
      process.all("ModuleList", "ModuleItem").map((item) => withChannels(vendorId, this.#module(item))),
    );
  }

  accessPoint(item: Element): AccessPoint {
    const slot = rangesOf(item, "FixedInSlots", "0")[0]?.[0] ?? 0;
    const port = item.first("SystemDefinedSubmoduleList", "InterfaceSubmoduleItem");
    const relations = port?.first("ApplicationRelations") ?? item.first("ApplicationRelations");
    const timing = relations?.first("TimingProperties");
    const modes = relations?.tokens("StartupMode", "Legacy") ?? ["Legacy"];
    const limits = item.require("IOConfigData");
    const release = (name: string): string => item.first("ModuleInfo", name)?.text("Value", "") ?? "";
    const slots = rangesOf(item, "PhysicalSlots");
    return {
      ...this.#module(item),
      slot,
      modules: item
        .all("UseableModules", "ModuleItemRef")
        .map((reference) => placement(reference, this.modules, "ModuleItemTarget", "Slots", slots)),
      instance: item.number("ObjectUUID_LocalIndex", 0xffff, 1),
      hardwareRelease: release("HardwareRelease"),
      softwareRelease: release("SoftwareRelease"),
      minIntervalTicks: item.number("MinDeviceInterval", 0xffff),
      sendClocks: rangesOf(timing, "SendClock", "32"),
      reductionRatios: rangesOf(timing, "ReductionRatioPow2", timing?.attributes.ReductionRatio ?? POWERS_OF_TWO),
      rtClasses: rtClassesOf(port),
      startupModes: (["legacy", "advanced"] as const).filter((mode) =>
        modes.some((word) => word.toLowerCase() === mode),
      ),
      multipleWrite: item.flag("MultipleWriteSupported"),
      standardLldpNames: item.flag("LLDP_NoD_Supported"),
      ring: ringOf(item, port),
      maxRecordBytes: item.number("MaxSupportedRecordSize", MAX_IDENT, DEFAULT_RECORD_BYTES),
      maxInputBytes: Math.min(limits.number("MaxInputLength", MAX_IDENT), MAX_DATA_BYTES),
      maxOutputBytes: Math.min(limits.number("MaxOutputLength", MAX_IDENT), MAX_DATA_BYTES),
      limitsCountStatusBytes: versionIn(item.attributes.PNIO_Version) >= 2.3,
      maxTotalBytes: limitOf(limits, "MaxDataLength"),
      applicationBytes: {
        input: limitOf(limits, "MaxApplicationInputLength"),
        output: limitOf(limits, "MaxApplicationOutputLength"),
        total: limitOf(limits, "MaxApplicationDataLength"),
        countsStatusBytes: limits.flag("ApplicationLengthIncludesIOxS"),
      },
      maxSubmodules: limitOf(item, "NumberOfSubmodules"),
      physicalSlots: slots,
      canBeShared: item.flag("SharedDeviceSupported"),
      takesSupervisor: item.flag("IO_SupervisorSupported"),
      sendsHello: port?.flag("DCP_HelloSupported") ?? false,
      applicationTimeoutMs: 1000 * item.number("RemoteApplicationTimeout", 0xffff, DEFAULT_APPLICATION_TIMEOUT_S),
      maxConnections: relations?.number("NumberOfAR", 0xffff, 1) ?? 1,
      needsStatusBytes: item.flag("IOXS_Required", true),
    };
  }

  #module(item: Element): ModuleType {
    const builtIn = (submodule: Element, fixed: Ranges): Placement<SubmoduleType> => {
      submodule.reading(() => membersOf(fixed));
      return { type: this.submodules.read(submodule), allowed: fixed, byDefault: [], fixed };
    };
    const subslots = rangesOf(item, "PhysicalSubslots");
    return {
      ...this.submodules.named(item, "ModuleIdentNumber"),
      submodules: [
        ...item
          .all("VirtualSubmoduleList", "VirtualSubmoduleItem")
          .map((one) => builtIn(one, rangesOf(one, "FixedInSubslots", "1"))),
        ...(item.first("SystemDefinedSubmoduleList")?.children ?? []).map((one) =>
          builtIn(one, rangesOf(one, "SubslotNumber", String(INTERFACE_SUBSLOT))),
        ),
        ...item
          .all("UseableSubmodules", "SubmoduleItemRef")
          .map((reference) => placement(reference, this.#pluggable, "SubmoduleItemTarget", "Subslots", subslots)),
      ],
    };
  }
}

function diagnosisTextsOf(process: Element, texts: Texts): Map<string, DiagnosisText> {
  const result = new Map<string, DiagnosisText>();
  const add = (key: string, item: Element): void => {
    if (item.first("Name"))
      result.set(key, { text: texts.of(item.first("Name")), help: texts.of(item.first("Help")) || undefined });
  };
  for (const item of process.first("ChannelDiagList")?.children ?? []) {
    const api = item.number("API", MAX_IDENT, 0);
    const errorType = item.number("ErrorType", 0xffff);
    add(diagnosisKey(api, errorType), item);
    for (const extended of item.first("ExtChannelDiagList")?.children ?? []) {
      add(
        diagnosisKey(extended.number("API", MAX_IDENT, api), errorType, extended.number("ErrorType", 0xffff)),
        extended,
      );
    }
  }
  return result;
}

export function readCatalogue(root: Element, language?: string): Catalogue {
  if (root.name !== "ISO15745Profile") root.fail("is not the root of a GSDML file, which is ISO15745Profile");
  const identity = root.require("ProfileBody", "DeviceIdentity");
  const process = root.require("ProfileBody", "ApplicationProcess");
  process.require("DeviceAccessPointList", "DeviceAccessPointItem");
  const reader = new CatalogueReader(process, language, identity.number("VendorID", 0xffff));
  return {
    vendorId: identity.number("VendorID", 0xffff),
    deviceId: identity.number("DeviceID", 0xffff),
    vendorName: identity.first("VendorName")?.text("Value", "") ?? "",
    family: root.first("ProfileBody", "DeviceFunction", "Family")?.text("ProductFamily", "") ?? "",
    info: reader.texts.of(identity.first("InfoText")),
    languages: reader.texts.languages,
    accessPoints: joinTwoPortForms(
      process.all("DeviceAccessPointList", "DeviceAccessPointItem").map((item) => reader.accessPoint(item)),
    ),
    modules: [...reader.modules.values()],
    diagnosisTexts: diagnosisTextsOf(process, reader.texts),
    diagnosisLayouts: diagnosisLayoutsOf(process, reader.texts, reader.submodules),
  };
}
