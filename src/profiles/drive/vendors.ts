// What the profile leaves to the vendors.
import { gsdmlInFolder } from "../../formats/gsdml/load.js";
import { inPackage } from "../../base/support/package.js";

export interface DeviceIds {
  vendorId: number;
  deviceId: number;
}

const [SIEMENS, FESTO] = [0x002a, 0x014d];
export const SINAMICS_REFERENCE = 2000;
export const CMMT_REFERENCE = 60000;

export const isVirtualDrive = ({ vendorId, deviceId }: DeviceIds): boolean => vendorId === 0xffff && deviceId === 0x3a;

/** The path of the virtual drive's own GSDML file. */
export function virtualDriveGsdml(): string {
  return gsdmlInFolder(inPackage("gsdml/drive"));
}

/** The parameter that holds the reference speed. Other vendors use the same numbers for other things. */
export function referenceParameterOf(ids: DeviceIds): number | undefined {
  if (ids.vendorId === SIEMENS || isVirtualDrive(ids)) return SINAMICS_REFERENCE;
  return ids.vendorId === FESTO ? CMMT_REFERENCE : undefined;
}

/** Older SINAMICS have a frequency in that parameter, and a CMMT has the user's unit. Up to this, it may be either. */
export const highestDoubtfulReference = (ids: DeviceIds): number => (isVirtualDrive(ids) ? 0 : 650);

/** Whether bit 11 of the control word reverses, and bit 14 of the status word means forwards. */
export const hasDirectionBits = (ids: DeviceIds): boolean =>
  [SIEMENS, FESTO].includes(ids.vendorId) || isVirtualDrive(ids);
