// Generates a GSDML (schema V2.35) that claims what this stack's device does, and no more.
import { INTERFACE_SUBSLOT } from "../../base/model/address.js";
import type { Catalogue } from "../../base/model/catalogue.js";
import { legalStationName } from "../../base/model/station-name.js";
import { hex } from "../../base/support/text.js";
import { MAX_DATA_BYTES, TICK_MS } from "../../base/wire/cyclic.js";
import { mauTypeFor } from "../../base/wire/port-modes.js";
import type { Description } from "./description.js";
import { ModuleWriter, ownSubmoduleId, places } from "./generate-modules.js";
import { POWERS_OF_TWO, readCatalogue } from "./read.js";
import { twoPortId } from "./two-ports.js";
import { listNode, node, type Node, textNode, writeXml } from "./xml-writer.js";
import { inFile, parseXml } from "./xml.js";

const SCHEMA_VERSION = "V2.35";
const PNIO_VERSION = "V2.33";
/** What vendors' files ask for where modules have pluggable submodules. */
const SCHEMA_FOR_SUBMODULES = "V2.25";
/** Raise it whenever the same description gives another file than in the last release. It is added to a fixed date, in seconds. */
const REVISION = 1;
const NAMESPACE = "http://www.profibus.com/GSDML/2003/11/DeviceProfile";
const MAX_CONNECTIONS = 4;
/** 100BASE-TX and 1000BASE-T, both in full duplex. */
const MAU_TYPES = [16, 30];

// ISO 15745 prescribes these words.
const HEADER = node(
  "ProfileHeader",
  {},
  textNode("ProfileIdentification", "PROFINET Device Profile"),
  textNode("ProfileRevision", "1.00"),
  textNode("ProfileName", "Device Profile for PROFINET Devices"),
  textNode("ProfileSource", "PROFIBUS Nutzerorganisation e. V. (PNO)"),
  textNode("ProfileClassID", "Device"),
  node(
    "ISO15745Reference",
    {},
    textNode("ISO15745Part", "4"),
    textNode("ISO15745Edition", "1"),
    textNode("ProfileTechnology", "GSDML"),
  ),
);

/** `MAUTypes` and `AdjustSupported` each offer fixed speeds. A device's only port is never turned off. */
function port(id: string, number: number, ports: number, { portSpeeds = [] }: Description, writer: ModuleWriter): Node {
  const sorted = (types: number[]): number[] => [...new Set(types)].sort((a, b) => a - b);
  const fixed = sorted(portSpeeds.map((speed) => mauTypeFor({ speed, fullDuplex: true })));
  return node(
    "PortSubmoduleItem",
    {
      ID: `${id} port-${number}`,
      SubmoduleIdentNumber: hex(INTERFACE_SUBSLOT + number, 8),
      SubslotNumber: INTERFACE_SUBSLOT + number,
      ...writer.text(`Port ${number}`),
      LinkStateDiagnosisCapability: "Up+Down",
      MAUTypes: fixed.join(" ") || undefined,
      PortDeactivationSupported: ports > 1 || undefined,
      IsDefaultRingport: ports > 1 || undefined,
    },
    listNode(
      "MAUTypeList",
      sorted([...MAU_TYPES, ...fixed]).map((Value) =>
        node("MAUTypeItem", { Value, AdjustSupported: fixed.includes(Value) || undefined }),
      ),
    ),
  );
}

function networkInterface(
  id: string,
  minIntervalTicks: number,
  ports: number,
  device: Description,
  writer: ModuleWriter,
): Node {
  const sendClocks = [8, 16, 32, 64, 128].filter((clock) => clock >= Math.min(minIntervalTicks, 32));
  return node(
    "InterfaceSubmoduleItem",
    {
      ID: `${id} interface`,
      SubslotNumber: INTERFACE_SUBSLOT,
      SubmoduleIdentNumber: hex(INTERFACE_SUBSLOT, 8),
      ...writer.text("Interface"),
      SupportedRT_Classes: "RT_CLASS_1",
      SupportedProtocols: "SNMP;LLDP",
      SupportedMibs: "MIB2",
      DCP_HelloSupported: device.readyAfter !== undefined || undefined,
      DCP_BoundarySupported: true,
      PTP_BoundarySupported: true,
    },
    node(
      "ApplicationRelations",
      { StartupMode: "Legacy;Advanced", NumberOfAR: MAX_CONNECTIONS },
      node("TimingProperties", { SendClock: sendClocks.join(" "), ReductionRatio: POWERS_OF_TWO }),
    ),
    // A tool refuses the whole file for a word that it does not know, and we have seen none for the automatic manager.
    ...(ports > 1 ? [node("MediaRedundancy", { SupportedRole: "Manager (Auto);Manager;Client" })] : []),
  );
}

function accessPoint(
  item: Description["accessPoints"][number],
  ports: 1 | 2,
  device: Description,
  writer: ModuleWriter,
): Node {
  const id = ports === 1 ? item.id : twoPortId(item.id);
  const name = item.name === item.id ? device.product : item.name;
  const named = { ...item, name: ports === 1 ? name : `${name}, two ports` };
  const minIntervalTicks = item.minCycle / TICK_MS;
  const references = device.modules.map((module) =>
    node("ModuleItemRef", { ModuleItemTarget: module.id, ...places(module, "Slots", [[1, device.slotCount]]) }),
  );
  return node(
    "DeviceAccessPointItem",
    {
      ID: id,
      PNIO_Version: PNIO_VERSION,
      RequiredSchemaVersion: device.modules.some(({ submodules }) => submodules.length > 0)
        ? SCHEMA_FOR_SUBMODULES
        : undefined,
      PhysicalSlots: `0..${device.slotCount}`,
      FixedInSlots: 0,
      ModuleIdentNumber: hex(item.ident, 8),
      MinDeviceInterval: minIntervalTicks,
      DNS_CompatibleName: legalStationName(device.product),
      ImplementationType: "software",
      ObjectUUID_LocalIndex: 1,
      MultipleWriteSupported: true,
      MaxSupportedRecordSize: 8192,
      SharedDeviceSupported: true,
      IO_SupervisorSupported: true,
      PowerOnToCommReady: device.readyAfter && Math.ceil(device.readyAfter),
      DeviceAccessSupported: true,
      NumberOfDeviceAccessAR: 1,
      CheckDeviceID_Allowed: true,
      NameOfStationNotTransferable: false,
      LLDP_NoD_Supported: true,
      ResetToFactoryModes: "2",
    },
    writer.info(
      { ...named, vendor: device.vendor },
      node("HardwareRelease", { Value: "1" }),
      node("SoftwareRelease", { Value: `V${device.version}` }),
    ),
    node("CertificationInfo", { ConformanceClass: "B", ApplicationClass: "", NetloadClass: "I" }),
    node("IOConfigData", { MaxInputLength: MAX_DATA_BYTES, MaxOutputLength: MAX_DATA_BYTES }),
    listNode("UseableModules", references),
    node(
      "VirtualSubmoduleList",
      {},
      node(
        "VirtualSubmoduleItem",
        {
          ID: ownSubmoduleId(id),
          SubmoduleIdentNumber: hex(1, 8),
          Writeable_IM_Records: "1 2 3 4",
          IM5_Supported: true,
          MayIssueProcessAlarm: false,
        },
        node("IOData"),
        writer.info(named),
      ),
    ),
    node(
      "SystemDefinedSubmoduleList",
      {},
      networkInterface(id, minIntervalTicks, ports, device, writer),
      ...Array.from({ length: ports }, (_, index) => port(id, index + 1, ports, device, writer)),
    ),
  );
}

/** Such as 20260131-143000. */
const stampOf = (time: Date): string => time.toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");

function revised(date: string): string {
  const stamp = `${date}-000000`.slice(0, 15);
  const fields = /(....)(..)(..)-(..)(..)(..)/.exec(stamp)!.slice(1).map(Number);
  const [year = 0, month = 1, day, hours, minutes, seconds = 0] = fields;
  const after = (more: number): string =>
    stampOf(new Date(Date.UTC(year, month - 1, day, hours, minutes, seconds + more)));
  if (after(0) === stamp && year < 9999) return after(REVISION);
  // The calendar would turn 31 February into 3 March.
  return (
    stamp.slice(0, 9) +
    String(Number(stamp.slice(9)) + REVISION)
      .padStart(6, "0")
      .slice(-6)
  );
}

/** TIA Portal ignores a changed file that keeps its name, so without a date of its own the name has the time. */
function fileNameOf({ vendor, product, date }: Description, now: Date): string {
  // Hyphens separate the parts of the name.
  const part = (text: string): string =>
    text
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/[^a-z0-9]+/gi, "_")
      .slice(0, 60);
  const stamp = date === undefined ? stampOf(now) : revised(date);
  return `GSDML-${SCHEMA_VERSION}-${part(vendor)}-${part(product)}-${stamp}.xml`;
}

export function generateGsdml(device: Description, now = new Date()): { fileName: string; xml: string } {
  const writer = new ModuleWriter();
  const identity = node(
    "DeviceIdentity",
    { VendorID: hex(device.vendorId), DeviceID: hex(device.deviceId) },
    node("InfoText", writer.text(device.info ?? device.product)),
    node("VendorName", { Value: device.vendor }),
  );
  const accessPoints = ([1, 2] as const).flatMap((ports) =>
    device.accessPoints.map((item) => accessPoint(item, ports, device, writer)),
  );
  const modules = device.modules.map((module) => writer.module(module));
  const diagnoses = Object.entries(device.diagnoses).map(([ErrorType, text]) =>
    node("ChannelDiagItem", { ErrorType }, node("Name", writer.text(text))),
  );
  const process = node(
    "ApplicationProcess",
    {},
    listNode("DeviceAccessPointList", accessPoints),
    listNode("ModuleList", modules),
    listNode("SubmoduleList", writer.pluggable),
    listNode("ValueList", writer.valueItems),
    listNode("ChannelDiagList", diagnoses),
    node("ExternalTextList", {}, listNode("PrimaryLanguage", writer.texts)),
  );
  const root = node(
    "ISO15745Profile",
    {
      xmlns: NAMESPACE,
      "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
      // TIA Portal insists on the backslashes.
      "xsi:schemaLocation": `${NAMESPACE} ..\\xsd\\GSDML-DeviceProfile-${SCHEMA_VERSION}.xsd`,
    },
    HEADER,
    node(
      "ProfileBody",
      {},
      identity,
      node("DeviceFunction", {}, node("Family", { MainFamily: device.mainFamily, ProductFamily: device.product })),
      process,
    ),
  );
  return { fileName: fileNameOf(device, now), xml: writeXml(root) };
}

/** By way of its GSDML, so that a device runs exactly what a controller is told. */
export function catalogueOf(device: Description): Catalogue {
  const { fileName, xml } = generateGsdml(device);
  return inFile(fileName, () => readCatalogue(parseXml(xml)));
}
