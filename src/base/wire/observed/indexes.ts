// What each record is called. The names are the standard's, as other tools and vendors' manuals have them.
import { Index, indexAt, scopeOf } from "../records.js";

/** For one subslot. The slot, the AR, the API and the device have them at the same distance from their first index. */
const AT_EVERY_LEVEL: Record<number, string> = {
  0x8000: "ExpectedIdentificationData",
  0x8001: "RealIdentificationData",
  0x800a: "Diagnosis in channel coding",
  0x800b: "Diagnosis in all codings",
  0x800c: "Diagnosis, maintenance and status",
  0x8010: "Maintenance required in channel coding",
  0x8011: "Maintenance demanded in channel coding",
  0x8012: "Maintenance required in all codings",
  0x8013: "Maintenance demanded in all codings",
};

const NAMES: Record<number, string> = {
  0x801e: "SubstituteValues",
  0x8020: "PDIRSubframeData",
  0x8027: "PDPortDataRealExtended",
  0x8028: "RecordInputDataObjectElement",
  0x8029: "RecordOutputDataObjectElement",
  0x802a: "PDPortDataReal",
  0x802b: "PDPortDataCheck",
  0x802c: "PDIRData",
  0x802d: "PDSyncData",
  0x802f: "PDPortDataAdjust",
  0x8030: "IsochronousModeData",
  0x8031: "PDTimeData",
  0x8050: "PDInterfaceMrpDataReal",
  0x8051: "PDInterfaceMrpDataCheck",
  0x8052: "PDInterfaceMrpDataAdjust",
  0x8053: "PDPortMrpDataAdjust",
  0x8054: "PDPortMrpDataReal",
  0x8055: "PDPortMrpIcDataAdjust",
  0x8056: "PDPortMrpIcDataCheck",
  0x8057: "PDPortMrpIcDataReal",
  0x8060: "PDPortFODataReal",
  0x8061: "PDPortFODataCheck",
  0x8062: "PDPortFODataAdjust",
  0x8063: "PDPortSFPDataCheck",
  0x8070: "PDNCDataCheck",
  0x8071: "PDInterfaceAdjust",
  0x8072: "PDPortStatistic",
  0x8080: "PDInterfaceDataReal",
  0x8090: "PDInterfaceFSUDataAdjust",
  0x80a0: "PROFIenergy",
  0x80af: "PE_EntityStatusData",
  0x80b0: "CombinedObjectContainer",
  0x80cf: "RS_AdjustObserver",
  0x80d0: "Condition monitoring",
  0xb02e: "PROFIdrive local parameter access",
  0xb02f: "PROFIdrive global parameter access",
  0xb050: "Siemens PLL control",
  0xb051: "Siemens PLL control",
  0xb060: "Siemens trace unit",
  0xb061: "Siemens trace unit",
  0xb400: "IO-Link call",
  0xe002: "ModuleDiffBlock",
  0xe030: "PE_EntityFilterData",
  0xe031: "PE_EntityStatusData",
  0xe040: "MultipleWrite",
  0xe041: "ApplicationReadyBlock",
  0xe050: "ARFSUDataAdjust",
  0xe060: "RS_GetEvent",
  0xe061: "RS_AckEvent",
  0xf000: "RealIdentificationData for one API",
  0xf020: "ARData for one API",
  0xf820: "ARData",
  0xf821: "APIData",
  0xf830: "LogData",
  0xf831: "PDevData",
  0xf840: "I&M0FilterData",
  0xf841: "PDRealData",
  0xf842: "PDExpectedData",
  0xf850: "AutoConfiguration",
  0xf860: "GSD upload",
  0xf870: "PE_EntityFilterData",
  0xf871: "PE_EntityStatusData",
  0xf8f1: "PDRsiInstances",
  0xfbff: "RPC connection monitoring",
};

const LEVELS = { subslot: "one subslot", slot: "one slot", ar: "one AR", api: "one API", device: "the device" };
const Assets = { first: 0xf880, last: 0xf889 };

/** Undefined for the vendor's own records, and for reserved ones. */
export function indexName(index: number): string | undefined {
  if (index <= Index.lastVendor) return undefined;
  if (index >= Index.im0 && index <= Index.im0 + 15) return `I&M${index - Index.im0}`;
  if (index >= Assets.first && index <= Assets.last) return "AssetManagementData";
  const scope = scopeOf(index);
  const name = AT_EVERY_LEVEL[index - indexAt(scope, 0x8000) + 0x8000];
  return NAMES[index] ?? (name && `${name} for ${LEVELS[scope]}`);
}

/** Those of vendors, profiles and PROFIenergy have formats of their own. */
export function holdsBlocks(index: number): boolean {
  const ofProfile = (index >= 0xb000 && index < 0xc000) || index === 0x80a0;
  return index > Index.lastVendor && !ofProfile;
}
