// Looking into the sensors of an IO-Link master, without cyclic data. It works beside a running controller.
import { z } from "zod";
import { addressOf, type SubmoduleAddress } from "../base/model/address.js";
import type { Value } from "../base/model/data-items.js";
import { outsideTime } from "../base/platform/open.js";
import { invalidArgument, ProfinetError } from "../base/support/errors.js";
import { checked, integer, settings } from "../base/support/validation.js";
import { loadIodd } from "../formats/iodd/load.js";
import type { Iodd } from "../formats/iodd/model.js";
import { StandardIndex } from "../formats/iodd/standard.js";
import type { IoLinkParameter } from "../profiles/iolink/api.js";
import { CallError, PortChannel, readMasterInfo } from "../profiles/iolink/channel.js";
import { masterSlot, masterSlots, portNumber, portShape } from "../profiles/iolink/ports.js";
import { findTarget, readIds, readTarget, requireSensor, type Target, writeTarget } from "../profiles/iolink/sensor.js";
import { IO_LINK_API, MASTER_SUBSLOT, MAX_PORT } from "../profiles/iolink/wire.js";
import { Commissioner } from "../protocols/dcp/client.js";
import { Inspector } from "../roles/controller/inspector.js";
import { type ToolOptions, toolShape, withTool } from "./tool.js";

export interface IoLinkMasterOptions extends ToolOptions {
  /** A MAC address, a station name or an IP address. */
  target: string;
  /** Of the master, where the device has several, or an older one. */
  slot?: number | undefined;
  /** The record that takes IO-Link calls. An older master, which lacks the standard profile, needs it and `slot`. */
  accessIndex?: number | undefined;
  /** Where an older master has that record in its slot. 1 by default. */
  subslot?: number | undefined;
}

export interface IoLinkParameterOptions extends IoLinkMasterOptions {
  port: number;
  /** An index, or the IODD's name or ID. `Name.Item` is one item of a record. */
  parameter: number | string;
  subindex?: number | undefined;
  /** The path of the sensor's IODD, as XML or zip. Another sensor's is refused. */
  iodd?: string | undefined;
}

export interface IoLinkPortInfo {
  slot: number;
  port: number;
  /** A sensor need not have the texts. */
  sensor?: { vendorId: number; deviceId: number; vendor?: string; product?: string; serialNumber?: string };
  /** Why there is no `sensor`. */
  problem?: string;
}

const masterShape = {
  ...toolShape,
  target: z.string("must be a MAC address, a station name or an IP address"),
  slot: portShape.slot,
  accessIndex: integer(0, 0xffff).optional(),
  subslot: integer(1, 0x7fff).optional(),
};
const parameterShape = {
  ...masterShape,
  ...portShape,
  parameter: z.union([z.string(), z.number()], "must be an index or a name"),
  subindex: integer(0, 255).optional(),
  iodd: z.string().optional(),
};
const listOptions = settings({ ...masterShape, ports: integer(1, MAX_PORT).optional() });
const readOptions = settings(parameterShape);
const writeOptions = settings({ ...parameterShape, value: z.custom((value) => value !== undefined, "is missing") });

interface Master {
  slot: number;
  /** Those that it is known to have. */
  ports: number[];
  channel(port: number): PortChannel;
}

/** The submodules that take calls: of one master, or with `all`, of each. */
function mastersIn(plugged: SubmoduleAddress[], options: IoLinkMasterOptions, all: boolean): SubmoduleAddress[] {
  const { slot, subslot = MASTER_SUBSLOT, accessIndex } = options;
  const slots = masterSlots(plugged);
  if (slot !== undefined && accessIndex !== undefined && !slots.includes(slot)) return [{ api: 0, slot, subslot }];
  if (slots.length === 0)
    throw new ProfinetError(
      "not-found",
      "the device shows no IO-Link master of the standard profile (API 0x4e01). Some show it only once a controller has configured them. An older master needs --slot and --access-index, from its manual",
    );
  if (subslot !== MASTER_SUBSLOT) throw invalidArgument("this master has the standard profile, so it takes no subslot");
  const chosen = all && slot === undefined ? slots : [masterSlot(plugged, slot)];
  return chosen.map((one) => ({ api: IO_LINK_API, slot: one, subslot }));
}

function withMasters<T>(
  options: IoLinkMasterOptions,
  all: boolean,
  use: (masters: Master[]) => Promise<T>,
): Promise<T> {
  return withTool(options, async (context) => {
    const inspector = await Inspector.open(context, await new Commissioner(context).get(options.target));
    const plugged = await inspector.submodules();
    const addresses = mastersIn(plugged, options, all);
    // Even a read begins with writing the call, and its reply belongs to that connection.
    return inspector.withAccess(async (records) => {
      const masters: Master[] = [];
      for (const address of addresses) {
        const standard = address.api === IO_LINK_API;
        const info = standard ? await readMasterInfo(records, address) : undefined;
        const index = options.accessIndex ?? info!.accessIndex;
        const own = plugged.filter((one) => standard && one.api === IO_LINK_API && one.slot === address.slot);
        const ports = new Set([...upTo(info?.ports ?? 0), ...own.map(portNumber)]);
        masters.push({
          slot: address.slot,
          ports: [...ports].filter((port) => port > 0 && port <= MAX_PORT).sort((a, b) => a - b),
          channel(port) {
            const submodule = own.find((one) => portNumber(one) === port);
            const record = { ...addressOf(submodule ?? address), index };
            return new PortChannel(records, context.clock, record, port, !submodule, context.lifetime.signal);
          },
        });
      }
      return use(masters);
    });
  });
}

const upTo = (count: number): number[] => Array.from({ length: count }, (_, at) => at + 1);

async function describePort(channel: PortChannel): Promise<Pick<IoLinkPortInfo, "sensor" | "problem">> {
  const text = (index: number): Promise<string | undefined> =>
    readTarget(channel, undefined, findTarget(undefined, index)).then(
      ({ value }) => value as string,
      (error: unknown) => {
        if (error instanceof CallError) return undefined;
        throw error;
      },
    );
  try {
    const ids = await readIds(channel);
    const [vendor, product] = [await text(StandardIndex.vendor), await text(StandardIndex.product)];
    return { sensor: { ...ids, vendor, product, serialNumber: await text(StandardIndex.serial) } };
  } catch (error) {
    if (error instanceof CallError) return { problem: error.words };
    if (error instanceof ProfinetError && error.code === "refused") return { problem: error.message };
    throw error;
  }
}

/** The sensor on each port of a device's IO-Link masters. `ports` says how many an older master has. */
export async function listIoLinkPorts(options: IoLinkMasterOptions & { ports?: number }): Promise<IoLinkPortInfo[]> {
  const { ports, ...rest } = checked(listOptions, options);
  return withMasters(rest, true, async (masters) => {
    const result: IoLinkPortInfo[] = [];
    for (const master of masters) {
      const numbers = ports === undefined ? master.ports : upTo(ports);
      if (numbers.length === 0)
        throw invalidArgument(`the master in slot ${master.slot} does not say how many ports it has. Give --ports`);
      for (const port of numbers)
        result.push({ slot: master.slot, port, ...(await describePort(master.channel(port))) });
    }
    return result;
  });
}

async function withParameter(
  options: IoLinkParameterOptions,
  use: (channel: PortChannel, iodd: Iodd | undefined, target: Target) => Promise<IoLinkParameter>,
): Promise<IoLinkParameter> {
  const iodd = options.iodd === undefined ? undefined : await outsideTime(options.interface, loadIodd(options.iodd));
  const target = findTarget(iodd, options.parameter, options.subindex);
  return withMasters(options, false, async ([master]) => {
    const channel = master!.channel(options.port);
    if (iodd) await requireSensor(channel, iodd);
    return use(channel, iodd, target);
  });
}

/** A parameter of the sensor on one port. */
export async function readIoLinkParameter(options: IoLinkParameterOptions): Promise<IoLinkParameter> {
  return withParameter(checked(readOptions, options), readTarget);
}

/** A Buffer is sent as it is. Any other value is checked against the IODD, and scaled. */
export async function writeIoLinkParameter(
  options: IoLinkParameterOptions & { value: Value },
): Promise<IoLinkParameter> {
  const { value, ...rest } = checked(writeOptions, options);
  return withParameter(rest, (channel, iodd, target) => writeTarget(channel, iodd, target, value));
}
