// The rules by which TIA Portal refuses a GSDML. An error fails the import or the compilation. A warning
// breaks a rule of the format that TIA Portal may not enforce, or limits where the file can be used.
import type { AccessPoint, Catalogue, ModuleType } from "../../base/model/catalogue.js";
import { inRanges, membersOf } from "../../base/model/ranges.js";
import { providesInput } from "../../base/model/submodule.js";
import { ProfinetError } from "../../base/support/errors.js";
import { listed, quoted } from "../../base/support/text.js";
import type { GsdmlDocument } from "./load.js";
import { POWERS_OF_TWO, rangesOf, readCatalogue, versionIn } from "./read.js";
import { type Element, LineError } from "./xml.js";

export interface Finding {
  severity: "error" | "warning";
  line: number;
  rule: string;
  message: string;
}

const FILE_NAME = /^GSDML-V(\d\.\d+)-[^-]+-.+-\d{8}(-\d{6})?\.xml$/i;
const MIN_RECORD_BYTES = 4068;

/** The schema's order, for the elements in which a mistake is likeliest. */
const ORDERS: Record<string, string[]> = {
  ProfileBody: ["DeviceIdentity", "DeviceFunction", "ApplicationProcess"],
  ApplicationProcess: [
    "DeviceAccessPointList",
    "ModuleList",
    "SubmoduleList",
    "ValueList",
    "ChannelDiagList",
    "UnitDiagTypeList",
    "GraphicsList",
    "CategoryList",
    "ExternalTextList",
  ],
  DeviceAccessPointItem: [
    "ModuleInfo",
    "CertificationInfo",
    "SubslotList",
    "IOConfigData",
    "UseableModules",
    "VirtualSubmoduleList",
    "SystemDefinedSubmoduleList",
    "Graphics",
    "ApplicationRelations",
    "UseableSubmodules",
  ],
  ModuleItem: [
    "ModuleInfo",
    "SubslotList",
    "VirtualSubmoduleList",
    "SystemDefinedSubmoduleList",
    "UseableSubmodules",
    "Graphics",
  ],
  VirtualSubmoduleItem: ["IOData", "RecordDataList", "ModuleInfo", "Graphics"],
  SubmoduleItem: ["IOData", "RecordDataList", "ModuleInfo", "Graphics"],
  IOData: ["Input", "Output"],
  ModuleInfo: ["Name", "InfoText", "Family", "VendorName", "OrderNumber", "HardwareRelease", "SoftwareRelease"],
};

/** IDs must differ within each of these groups. */
const ID_GROUPS = [
  ["DeviceAccessPointItem"],
  ["ModuleItem"],
  ["VirtualSubmoduleItem", "SubmoduleItem"],
  ["ValueItem"],
  ["GraphicItem"],
  ["CategoryItem"],
];

/** Data and status bytes of a module's fixed submodules, in one frame. */
function frameBytes({ submodules }: ModuleType, direction: "input" | "output"): number {
  const sizes = submodules.map(({ type, fixed }) => {
    const lengths = {
      input: providesInput(type) ? type.input.length + 1 : 0,
      output: type.output.length && type.output.length + 1,
    };
    return (
      membersOf(fixed).length * (lengths[direction] + Number(lengths[direction === "input" ? "output" : "input"] > 0))
    );
  });
  return sizes.reduce((sum, size) => sum + size, 0);
}

class Checker {
  readonly findings: Finding[] = [];
  readonly #schema: number;

  constructor(private readonly document: GsdmlDocument) {
    const location = Object.entries(document.root.attributes).find(([name]) => name.endsWith("schemaLocation"))?.[1];
    this.#schema = versionIn(location?.replace(/.*DeviceProfile-/is, ""));
    const { root, fileName } = document;
    this.#error(
      root,
      "file-name",
      FILE_NAME.test(fileName),
      `the file's name must be like GSDML-V2.35-Vendor-Family-20260131.xml, not ${quoted(fileName)}`,
    );
    this.#warning(
      root,
      "file-name",
      !FILE_NAME.test(fileName) || !this.#schema || versionIn(fileName) === this.#schema,
      "the file's name and its schemaLocation give different versions",
    );
    const form = /\.\.\\xsd\\GSDML-DeviceProfile-V\d\.\d+\.xsd\s*$/i.test(location ?? "");
    // Old files are in use with other forms.
    this.#report(
      (versionIn(fileName) || Infinity) < 2.3 ? "warning" : "error",
      root,
      "schema-location",
      form,
      "schemaLocation must end in ..\\xsd\\GSDML-DeviceProfile-V<version>.xsd, with backslashes",
    );
  }

  structure(): void {
    const all = [...this.document.root.descendants()];
    for (const names of ID_GROUPS) {
      const lines = new Map<string, number>();
      for (const item of all.filter(({ name, attributes }) => names.includes(name) && attributes.ID)) {
        const id = item.text("ID");
        this.#error(item, "unique-id", !lines.has(id), `the ID ${quoted(id)} is used in line ${lines.get(id)} too`);
        lines.set(id, item.line);
      }
    }
    const texts = new Set(
      all
        .filter(({ name }) => name === "PrimaryLanguage")
        .flatMap((list) => list.all("Text").map((text) => text.text("TextId", "").trim())),
    );
    for (const element of all) {
      const id = element.attributes.TextId?.trim();
      if (id !== undefined && element.name !== "Text")
        this.#error(element, "text-reference", texts.has(id), `the text ${quoted(id)} is not in the primary language`);
      const order = Object.hasOwn(ORDERS, element.name) ? ORDERS[element.name]! : [];
      const children = element.children.filter(({ name }) => order.includes(name));
      const misplaced = children.findIndex(
        (child, at) => at > 0 && order.indexOf(child.name) < order.indexOf(children[at - 1]!.name),
      );
      if (misplaced > 0)
        this.#error(
          children[misplaced]!,
          "element-order",
          false,
          `${children[misplaced]!.name} must come before ${children[misplaced - 1]!.name}`,
        );
    }
  }

  ports(): void {
    const all = [...this.document.root.descendants()];
    for (const port of all.filter(({ name }) => name === "PortSubmoduleItem")) {
      const items = port.all("MAUTypeList", "MAUTypeItem");
      const adjustable = items
        .filter((item) => item.flag("AdjustSupported"))
        .map((item) => item.number("Value", 0xffff));
      const offered = items.length > 0 ? membersOf(rangesOf(port, "MAUTypes")) : [];
      const unbacked = offered.filter((type) => !adjustable.includes(type));
      this.#warning(
        port,
        "mau-types",
        unbacked.length === 0,
        `MAUTypes offers ${listed(unbacked.map(String))} as a fixed port speed, but no MAUTypeItem for it has AdjustSupported="true". Leave MAUTypes out if the speed cannot be set`,
      );
    }
    const pluggable = new Set(
      this.document.root
        .all("ProfileBody", "ApplicationProcess", "SubmoduleList", "PortSubmoduleItem")
        .map((port) => port.text("ID", "").trim()),
    );
    for (const item of all.filter(({ name }) => name === "DeviceAccessPointItem")) {
      const references = item.all("UseableSubmodules", "SubmoduleItemRef");
      this.#warning(
        item,
        "pluggable-port",
        versionIn(item.attributes.RequiredSchemaVersion) >= 2.25 ||
          !references.some((reference) => pluggable.has(reference.text("SubmoduleItemTarget", "").trim())),
        'an access point with a pluggable port should have RequiredSchemaVersion="V2.25" or later',
      );
    }
  }

  accessPoints({ accessPoints }: Catalogue): void {
    this.document.root
      .all("ProfileBody", "ApplicationProcess", "DeviceAccessPointList", "DeviceAccessPointItem")
      .forEach((item, at) => {
        const port = item.first("SystemDefinedSubmoduleList", "InterfaceSubmoduleItem");
        this.#attributes(item, port);
        this.#timing(item, port, accessPoints[at]!);
        if (accessPoints[at]!.limitsCountStatusBytes) this.#sizes(item, accessPoints[at]!);
        if (port) this.#features(item, port, accessPoints[at]!);
      });
  }

  #report(severity: Finding["severity"], { line }: Element, rule: string, holds: unknown, message: string): void {
    if (!holds) this.findings.push({ severity, line, rule, message });
  }

  #error(element: Element, rule: string, holds: unknown, message: string): void {
    this.#report("error", element, rule, holds, message);
  }

  #warning(element: Element, rule: string, holds: unknown, message: string): void {
    this.#report("warning", element, rule, holds, message);
  }

  #attributes(item: Element, port: Element | undefined): void {
    if (this.#schema >= 2.35) {
      const required = [
        [item, "CheckDeviceID_Allowed"],
        [item, "NameOfStationNotTransferable"],
        [port, "SupportedProtocols"],
      ] as const;
      for (const [element, name] of required)
        if (element)
          this.#error(
            element,
            "required-attribute",
            name in element.attributes,
            `this schema version requires ${name}`,
          );
    }
    if (versionIn(item.attributes.PNIO_Version) >= 2.31) {
      const demands: [Element, unknown, string][] = [
        [item, item.first("CertificationInfo"), "CertificationInfo"],
        [item, item.flag("LLDP_NoD_Supported"), 'LLDP_NoD_Supported="true"'],
        [item, inRanges(rangesOf(item, "ResetToFactoryModes"), 2), "ResetToFactoryModes with mode 2"],
        [port ?? item, port?.flag("PTP_BoundarySupported"), 'PTP_BoundarySupported="true"'],
        [port ?? item, port?.flag("DCP_BoundarySupported"), 'DCP_BoundarySupported="true"'],
      ];
      for (const [element, holds, what] of demands)
        this.#error(element, "pnio-version", holds, `PNIO_Version V2.31 and later require ${what}`);
      this.#warning(
        item,
        "multiple-write",
        item.flag("MultipleWriteSupported"),
        'PNIO_Version V2.31 and later require MultipleWriteSupported="true"',
      );
    }
    const access = item.flag("DeviceAccessSupported") || !("NumberOfDeviceAccessAR" in item.attributes);
    this.#error(item, "device-access", access, 'NumberOfDeviceAccessAR needs DeviceAccessSupported="true"');
    const recordBytes = item.number("MaxSupportedRecordSize", 0xffffffff, MIN_RECORD_BYTES);
    this.#error(
      item,
      "record-size",
      recordBytes >= MIN_RECORD_BYTES,
      `MaxSupportedRecordSize must be at least ${MIN_RECORD_BYTES}`,
    );
  }

  #timing(
    item: Element,
    port: Element | undefined,
    { sendClocks, reductionRatios, minIntervalTicks }: AccessPoint,
  ): void {
    const timing =
      port?.first("ApplicationRelations", "TimingProperties") ?? item.first("ApplicationRelations", "TimingProperties");
    if (!timing) return;
    const missing = POWERS_OF_TWO.split(" ").filter((ratio) => !inRanges(reductionRatios, Number(ratio)));
    // Older files that slow a device down this way are still accepted.
    const severity = this.#schema >= 2.31 ? "error" : "warning";
    this.#report(
      severity,
      timing,
      "reduction-ratio",
      missing.length === 0,
      `ReductionRatio lacks ${listed(missing)}. Slow a device down with MinDeviceInterval instead`,
    );
    this.#warning(timing, "send-clock", inRanges(sendClocks, 32), "SendClock should include 32");
    const irt = port?.first("ApplicationRelations", "RT_Class3TimingProperties");
    const clocks = [...membersOf(sendClocks), ...(irt ? membersOf(rangesOf(irt, "SendClock", "32")) : [])];
    const reachable = clocks.some(
      (clock) => minIntervalTicks % clock === 0 && inRanges(reductionRatios, minIntervalTicks / clock),
    );
    this.#report(
      severity,
      item,
      "min-interval",
      reachable,
      `MinDeviceInterval ${minIntervalTicks} is no send clock times a reduction ratio`,
    );
  }

  #sizes(item: Element, accessPoint: AccessPoint): void {
    const limits = item.require("IOConfigData");
    for (const [direction, name] of [
      ["input", "MaxInputLength"],
      ["output", "MaxOutputLength"],
    ] as const) {
      const limit = limits.number(name, 0xffffffff);
      const standing = accessPoint.modules.reduce(
        (sum, { type, fixed }) => sum + membersOf(fixed).length * frameBytes(type, direction),
        frameBytes(accessPoint, direction),
      );
      const tooBig = accessPoint.modules.filter(
        ({ type, fixed }) => fixed.length === 0 && standing + frameBytes(type, direction) > limit,
      );
      const counting = `${name} counts status bytes too`;
      if (standing > limit)
        this.#error(limits, "io-length", false, `${counting}: the fixed modules need ${standing}, not ${limit}`);
      else
        this.#warning(
          limits,
          "io-length",
          tooBig.length === 0,
          `${counting}: ${limit} leaves no room for ${listed(
            tooBig.map(({ type }) => type.id),
            5,
          )}`,
        );
    }
  }

  #features(item: Element, port: Element, { startupModes }: AccessPoint): void {
    const relations = port.first("ApplicationRelations") ?? port;
    if (!startupModes.includes("legacy")) {
      this.#warning(
        relations,
        "startup-mode",
        false,
        'some S7-1200 and S7-300 projects do not compile without legacy start-up: offer "Legacy;Advanced"',
      );
      this.#warning(
        item,
        "startup-mode",
        versionIn(item.attributes.RequiredSchemaVersion) >= 2.3,
        "advanced start-up alone needs RequiredSchemaVersion V2.3",
      );
    }
    this.#warning(
      port,
      "hello",
      !port.flag("DCP_HelloSupported") || item.number("PowerOnToCommReady", 0xffffffff, 0) > 0,
      "DCP_HelloSupported needs PowerOnToCommReady",
    );
    const conformance = item.first("CertificationInfo")?.attributes.ConformanceClass;
    if (!conformance) return;
    this.#warning(
      port,
      "snmp",
      conformance === "A" || port.tokens("SupportedProtocols").includes("SNMP"),
      `conformance class ${conformance} needs SNMP in SupportedProtocols`,
    );
    const writable = [...item.descendants()].some((one) =>
      [1, 2, 3].every((record) => inRanges(rangesOf(one, "Writeable_IM_Records"), record)),
    );
    this.#warning(item, "writable-im", writable, "a submodule of the access point should have writable I&M1 to 3");
  }
}

export function checkGsdml(document: GsdmlDocument): Finding[] {
  const checker = new Checker(document);
  try {
    checker.structure();
    checker.ports();
    checker.accessPoints(readCatalogue(document.root));
  } catch (error) {
    if (!(error instanceof LineError || error instanceof ProfinetError)) throw error;
    checker.findings.push({
      severity: "error",
      line: error instanceof LineError ? error.line : document.root.line,
      rule: "content",
      message: error.message,
    });
  }
  return checker.findings.sort((a, b) => a.line - b.line);
}
