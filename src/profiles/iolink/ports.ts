// Which submodule is which port.
import { formatPosition, type SubmoduleAddress } from "../../base/model/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { listed, printable } from "../../base/support/text.js";
import { integer, scalarText, settings } from "../../base/support/validation.js";
import type { Iodd } from "../../formats/iodd/model.js";
import { IO_LINK_API, MASTER_SUBSLOT, MAX_PORT } from "./wire.js";

export const portShape = { port: integer(1, MAX_PORT), slot: integer(0, 0x7fff).optional() };
export const portOptions = settings({ ...portShape, iodd: scalarText });

export interface PortChoice {
  port: number;
  slot?: number;
}

export const portNumber = ({ subslot }: SubmoduleAddress): number => subslot - MASTER_SUBSLOT;

export function masterSlots(submodules: readonly SubmoduleAddress[]): number[] {
  return [...new Set(submodules.filter(({ api }) => api === IO_LINK_API).map(({ slot }) => slot))];
}

export function masterSlot(submodules: readonly SubmoduleAddress[], slot: number | undefined): number {
  const slots = masterSlots(submodules);
  if (slots.length === 0) throw invalidArgument("no slot has an IO-Link master of the standard profile (API 0x4e01)");
  if (slot === undefined ? slots.length === 1 : slots.includes(slot)) return slot ?? slots[0]!;
  throw invalidArgument(
    slot === undefined
      ? `there are IO-Link masters in the slots ${listed(slots)}. Say which slot is meant`
      : `slot ${slot} has no IO-Link master. These have: ${listed(slots)}`,
  );
}

export function portSubmodule<One extends SubmoduleAddress>(all: readonly One[], { port, slot }: PortChoice): One {
  const master = masterSlot(all, slot);
  const ports = all.filter((one) => one.api === IO_LINK_API && one.slot === master && portNumber(one) > 0);
  const found = ports.find((one) => portNumber(one) === port);
  if (found) return found;
  const position = formatPosition({ slot: master, subslot: port + MASTER_SUBSLOT });
  throw invalidArgument(
    `IO-Link port ${port} has no submodule in ${position}. These ports have one: ${listed(ports.map(portNumber))}`,
  );
}

/** The sensor's bytes come first and the port qualifier last, with spare bytes between them. */
export function requireRoom(iodd: Iodd, port: number, inputBytes: number, needed?: number): void {
  needed ??= iodd.inputs.reduce((least, { bytes }) => Math.min(least, bytes), iodd.inputs[0]?.bytes ?? 0);
  if (inputBytes <= needed)
    throw invalidArgument(
      `${printable(iodd.source)} needs ${needed} bytes of input and the port qualifier, but the submodule of IO-Link port ${port} has ${inputBytes} in all. Choose a larger one`,
    );
}

/** Whether there are outputs to name. A submodule without any serves the device's inputs alone. */
export function carriesOutputs(iodd: Iodd, port: number, outputBytes: number, needed?: number): boolean {
  if (outputBytes === 0 || iodd.outputs.every(({ bytes }) => bytes === 0)) return false;
  needed ??= iodd.outputs.reduce((least, { bytes }) => Math.min(least, bytes), Infinity);
  if (outputBytes >= needed) return true;
  throw invalidArgument(
    `${printable(iodd.source)} needs ${needed} bytes of output, but the submodule of IO-Link port ${port} has ${outputBytes}. Choose a larger one`,
  );
}
