// The flag --drive. The profile is loaded only when it is given.
import { invalidArgument } from "../../base/support/errors.js";
import { checked, integer, settings } from "../../base/support/validation.js";
import type { SoftDevice } from "../../roles/device/device.js";
import type { EventPrinter } from "./event-printer.js";

export interface VirtualDriveFlags {
  drive?: boolean;
  referenceRpm?: string;
  telegram?: string;
}

const injection = settings({
  slot: integer(0, 0x7fff).optional(),
  fault: integer(1, 0xffff).optional(),
  warning: integer(0, 0xffff).optional(),
});

/** Checks the flags now. The result makes a drive of a device, and gives what takes the lines of stdin. */
export async function driveOfFlags({
  drive,
  referenceRpm,
  telegram,
}: VirtualDriveFlags): Promise<((device: SoftDevice, printer: EventPrinter) => (line: unknown) => void) | undefined> {
  if (!drive && (referenceRpm ?? telegram) !== undefined)
    throw invalidArgument("--reference-rpm and --telegram need --drive");
  if (!drive) return undefined;
  const { driveSettings, SoftDrive } = await import("../../profiles/drive/virtual/drive.js");
  const options = checked(driveSettings, { referenceRpm, telegram });
  return (device, printer) => {
    const virtual = new SoftDrive(device, options);
    virtual.on("state", ({ axis: { slot, rpm, position, faults }, state }) => {
      device.context.log.info({ slot, rpm: Math.round(rpm) }, `the axis is in the state ${state}`);
      printer.event("drive", { slot, state, rpm, position, faults });
    });
    return (line) => {
      const { slot, fault, warning } = checked(injection, line);
      const axis = virtual.axis(slot);
      if (warning !== undefined) axis.warning = warning;
      if (fault !== undefined) axis.injectFault(fault);
    };
  };
}
