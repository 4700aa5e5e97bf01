// I&M data, and the records that list modules, connections and events.
import type { SubmoduleAddress } from "../../../base/model/address.js";
import { LAB_VENDOR_ID, parseSoftwareRelease, visible } from "../../../base/model/identity.js";
import { messageOf } from "../../../base/support/errors.js";
import { packageVersion } from "../../../base/support/package.js";
import { type Block, type Content, encodeBlocks } from "../../../base/wire/blocks.js";
import { EtherType } from "../../../base/wire/ethernet.js";
import { Index, indexAt } from "../../../base/wire/records.js";
import type { Relation } from "../relation.js";
import type { State, StateChange } from "../state.js";
import type { Submodule } from "../submodule.js";
import { type DeviceParts, onlyBlock, type RecordAccess, RecordError, type RecordTable } from "./access.js";

const IM_VERSION = 0x0101;
const IM1_TO_5 = 0b111110;
/** For a device without a profile: "IO module". */
const PROFILE_TYPE = 0x0003;

type Maintenance = Omit<NonNullable<State["im"]>, "revisionCounter">;
type Listed = SubmoduleAddress & { moduleIdent: number; submoduleIdent: number };

function moduleList(submodules: readonly Listed[]): Content<"realIdentification"> {
  const apis = new Map<number, Map<number, Content<"realIdentification">["apis"][number]["modules"][number]>>();
  for (const { api, slot, subslot, moduleIdent, submoduleIdent } of submodules) {
    const modules = apis.get(api) ?? apis.set(api, new Map()).get(api)!;
    const module = modules.get(slot) ?? modules.set(slot, { slot, ident: moduleIdent, submodules: [] }).get(slot)!;
    module.submodules.push({ subslot, ident: submoduleIdent });
  }
  return { apis: [...apis].map(([api, modules]) => ({ api, modules: [...modules.values()] })) };
}

/** That of a module which is a product of its own. Such a one has an I&M0, and no more. */
function ownOrderNumber(device: DeviceParts, { slot, module, type }: Submodule): string | undefined {
  const orderNumber = type.orderNumber || module.orderNumber;
  const own = slot !== device.rack.all[0]?.slot && orderNumber !== "" && orderNumber !== device.product().orderId;
  return own ? orderNumber : undefined;
}

function im0({ device, covered: [submodule] }: RecordAccess): Block {
  const { vendorId, orderId, serialNumber, hardwareRevision, software } = device.product();
  const own = submodule && ownOrderNumber(device, submodule);
  return {
    kind: "im0",
    vendorId,
    orderId: visible(own ?? orderId),
    serialNumber,
    hardwareRevision,
    softwareRevision: software,
    revisionCounter: device.state.current.im?.revisionCounter ?? 0,
    profileId: 0,
    profileType: PROFILE_TYPE,
    version: IM_VERSION,
    supported: own ? 0 : IM1_TO_5,
  };
}

/** What does the device's communication: this stack, whatever product it runs as. */
function im5({ device }: RecordAccess): Block {
  const stack = encodeBlocks({
    kind: "im5Data",
    annotation: "profinet-io, a PROFINET stack in software",
    orderId: "profinet-io",
    vendorId: LAB_VENDOR_ID,
    serialNumber: device.context.port.mac.replaceAll(":", "").toUpperCase(),
    hardwareRevision: 0,
    softwareRevision: parseSoftwareRelease(packageVersion()),
  });
  return { kind: "im5", count: 1, blocks: stack };
}

/** The state with new I&M values. The revision counter moves only if one differs, and skips 0 when it wraps. */
export function withMaintenance({ im }: State, values: Maintenance): StateChange {
  const unchanged = Object.entries(values).every(([key, value]) => (im?.[key as keyof Maintenance] ?? "") === value);
  return unchanged ? {} : { im: { ...im, ...values, revisionCounter: ((im?.revisionCounter ?? 0) % 0xffff) + 1 } };
}

/** All submodules show the device's I&M data, but only the first one, which stands for the device, takes it. */
function maintenanceRecord(
  number: number,
  read: (stored: Maintenance) => Block,
  write: (data: Buffer) => Maintenance,
): RecordTable[number] {
  return [
    Index.im0 + number,
    {
      openToTools: true,
      read: ({ device }) => encodeBlocks(read(device.state.current.im ?? {})),
      async write({ device, covered }, data) {
        if (covered[0] !== device.rack.all[0]) throw new RecordError("denied");
        const values = write(data);
        // SNMP's sysLocation is the longer form of the same text.
        const location = (state: State): StateChange =>
          values.location === undefined || !state.snmp ? {} : { snmp: { ...state.snmp, location: undefined } };
        await device.state
          .update((state) => ({ ...withMaintenance(state, values), ...location(state) }))
          .catch((error: unknown) => {
            device.context.log.warn({}, `refused I&M${number}: ${messageOf(error)}`);
            throw new RecordError("resourceUnavailable");
          });
      },
    },
  ];
}

function expectedList({ device, relation, scope, api, slot, subslot }: RecordAccess): Buffer {
  const relations = relation ? [relation] : [...device.connections.relations];
  const expected = relations
    .flatMap(({ request }) => request.submodules)
    .filter(
      (one) =>
        scope === "ar" || (one.api === api && one.slot === slot && (scope === "slot" || one.subslot === subslot)),
    );
  if (expected.length === 0) return Buffer.alloc(0);
  return encodeBlocks({
    kind: "expectedIdentification",
    ...moduleList(expected.map((one) => ({ ...one, submoduleIdent: one.ident }))),
  });
}

function arData({ device, scope, api }: RecordAccess): Buffer {
  const apisOf = ({ request }: Relation): number[] => [
    ...new Set(request.submodules.map((submodule) => submodule.api)),
  ];
  const common = ({ arUuid, object, properties, arType, rtPort, stationName }: Content<"arRequest">) =>
    ({
      arUuid,
      object,
      properties,
      arType,
      stationName,
      initiatorRtPort: rtPort,
      responderRtPort: EtherType.profinet,
      parameterServerName: "",
    }) as const;
  const relations = [...device.connections.relations].filter(
    (relation) => scope === "device" || apisOf(relation).includes(api),
  );
  const connections = [
    ...relations.map((relation) => {
      const { ar, alarm, input, output } = relation.request;
      const iocrs = [input, { ...output, frameId: relation.outputFrameId }].map(
        ({ properties, direction, frameId }, index) => {
          const dataStatus = relation.dataStatuses[index]!;
          return { rtClass: properties.rtClass ?? 0, direction, frameId, counter: 0, dataStatus, transferStatus: 0 };
        },
      );
      const references = { localAlarmReference: relation.alarmReference, remoteAlarmReference: alarm.reference };
      return { ...common(ar), alarmCrType: alarm.alarmCrType, ...references, iocrs, apis: apisOf(relation) };
    }),
    ...(scope === "device" ? [...device.connections.accesses] : []).map(({ ar }) => {
      return { ...common(ar), alarmCrType: 0, localAlarmReference: 0, remoteAlarmReference: 0, iocrs: [], apis: [] };
    }),
  ];
  return connections.length > 0 ? encodeBlocks({ kind: "arData", connections }) : Buffer.alloc(0);
}

const realList = {
  read: ({ covered }: RecordAccess) => encodeBlocks({ kind: "realIdentification", ...moduleList(covered) }),
};
const LEVELS = ["subslot", "slot", "ar"] as const;

export const identificationRecords: RecordTable = [
  [Index.im0, { read: (access) => encodeBlocks(im0(access)) }],
  maintenanceRecord(
    1,
    (stored) => ({ kind: "im1", function: stored.function ?? "", location: stored.location ?? "" }),
    (data) => ({ function: onlyBlock(data, "im1").function, location: onlyBlock(data, "im1").location }),
  ),
  maintenanceRecord(
    2,
    ({ installationDate = "" }) => ({ kind: "im2", installationDate }),
    (data) => ({ installationDate: onlyBlock(data, "im2").installationDate }),
  ),
  maintenanceRecord(
    3,
    ({ descriptor = "" }) => ({ kind: "im3", descriptor }),
    (data) => ({ descriptor: onlyBlock(data, "im3").descriptor }),
  ),
  maintenanceRecord(
    4,
    ({ signature = "00".repeat(54) }) => ({ kind: "im4", signature: Buffer.from(signature, "hex") }),
    (data) => ({ signature: onlyBlock(data, "im4").signature.toString("hex") }),
  ),
  [Index.im5, { read: (access) => encodeBlocks(im5(access)) }],
  [
    Index.imFilter,
    {
      read({ device, covered }) {
        const carriers = covered.filter((one, at) => at === 0 || ownOrderNumber(device, one));
        const firstInSlot = carriers.filter(({ slot }, at) => slot !== carriers[at - 1]?.slot);
        return encodeBlocks(
          { kind: "imSubmodules", ...moduleList(carriers) },
          { kind: "imModules", ...moduleList(firstInSlot) },
          { kind: "imDevice", ...moduleList(covered.slice(0, 1)) },
        );
      },
    },
  ],
  ...LEVELS.map((level): RecordTable[number] => [indexAt(level, Index.expectedIdentification), { read: expectedList }]),
  ...LEVELS.map((level): RecordTable[number] => [indexAt(level, Index.realIdentification), realList]),
  [Index.apiRealIdentification, realList],
  [Index.moduleDiff, { read: ({ relation }) => encodeBlocks(...relation!.differences()) }],
  [
    Index.apiData,
    {
      read: ({ covered }) =>
        encodeBlocks({ kind: "apiData", apis: [...new Set([0, ...covered.map(({ api }) => api)])] }),
    },
  ],
  [Index.arData, { read: arData }],
  [Index.apiArData, { read: arData }],
  // A controller that gets no cyclic frames uses it to see that the connection still stands.
  [Index.keepAlive, { read: () => Buffer.alloc(0), write: () => {} }],
  [Index.logbook, { read: ({ device }) => encodeBlocks(device.logbook.block()) }],
];
