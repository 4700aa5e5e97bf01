// A drive's parameters and faults, without cyclic data. It works beside a running controller.
import { z } from "zod";
import { addressOf } from "../base/model/address.js";
import { ProfinetError } from "../base/support/errors.js";
import { checked, settings } from "../base/support/validation.js";
import type { DriveParameters } from "../profiles/drive/api.js";
import { chooseSlot, slotOption } from "../profiles/drive/options.js";
import { Jobs, ParameterChannel } from "../profiles/drive/remote/parameter-channel.js";
import { ParameterClient } from "../profiles/drive/remote/parameter-client.js";
import { ACCESS_POINT_IDENT, driveSlots, isDriveApi } from "../profiles/drive/wire/telegrams.js";
import { Commissioner } from "../protocols/dcp/client.js";
import { Inspector } from "../roles/controller/inspector.js";
import { type ToolOptions, toolShape, withTool } from "./tool.js";

export interface DriveToolOptions extends ToolOptions {
  /** A MAC address, a station name or an IP address. */
  target: string;
  /** Of the drive object, where the device has several. */
  slot?: number | undefined;
}

const driveToolOptions = settings({
  ...toolShape,
  target: z.string("must be a MAC address, a station name or an IP address"),
  slot: slotOption,
});

/** Lends `use` the parameters of a drive, through a connection that lasts as long as it does. */
export async function withDriveParameters<T>(
  options: DriveToolOptions,
  use: (drive: DriveParameters) => Promise<T>,
): Promise<T> {
  const { target, slot } = checked(driveToolOptions, options);
  return withTool(options, async (context) => {
    const inspector = await Inspector.open(context, await new Commissioner(context).get(target));
    const plugged = (await inspector.submodules()).filter(({ api }) => isDriveApi(api));
    if (plugged.length === 0)
      throw new ProfinetError(
        "not-found",
        "the device shows no PROFIdrive object (API 0x3a00 or 0x3d00). Some show it only once a controller has configured them",
      );
    const chosen = chooseSlot(driveSlots(plugged), slot, "a drive object");
    const inSlot = plugged.filter((one) => one.slot === chosen);
    const point = inSlot.find(({ submoduleIdent }) => submoduleIdent === ACCESS_POINT_IDENT) ?? inSlot[0]!;
    // Even a read begins with writing the request, and its response belongs to that connection.
    return inspector.withAccess((records) => {
      const jobs = new Jobs(context.clock, () => records, context.lifetime.signal);
      return use(new ParameterClient(new ParameterChannel(jobs, addressOf(point))));
    });
  });
}
