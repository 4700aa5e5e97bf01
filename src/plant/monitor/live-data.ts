// The process data that the monitor shows: of each controller and device, that of their newest connection.
import type { Catalogue } from "../../base/model/catalogue.js";
import type { Connections, SeenConnection } from "../../tools/analysis/connections.js";
import { type Field, type ProcessImage, ProcessImages } from "../../tools/analysis/images.js";
import type { MonitoredData } from "./api.js";

export interface Reading extends Pick<MonitoredData, "direction" | "reason" | "layout" | "data"> {
  field: Field;
}

/** How long frames may take from the wire to the analysis, before what it holds counts as old. */
const IN_FLIGHT_MS = 250;

export class LiveData {
  readonly images: ProcessImages;

  constructor(
    private readonly connections: Connections,
    catalogues: readonly Catalogue[],
  ) {
    this.images = new ProcessImages(catalogues);
  }

  /** By the device's MAC address. A Connect without cyclic data, or a refused one, does not count. */
  newest(): Map<string, SeenConnection[]> {
    const byDevice = new Map<string, SeenConnection[]>();
    for (const connection of this.connections.all) {
      const { device, controller, steps, iocrs } = connection;
      if (!steps.accepted || iocrs.length === 0) continue;
      const others = (byDevice.get(device) ?? []).filter((other) => other.controller !== controller);
      byDevice.set(device, [...others, connection]);
    }
    return byDevice;
  }

  /** A submodule that two controllers have had counts once. `reachedMs` is how far the frames have been read. */
  read(connections: readonly SeenConnection[], time: { nowMs: number; reachedMs: number; linkUp: boolean }): Reading[] {
    const lapseOf = (image: ProcessImage): Reading["reason"] => {
      const known = image.lapse(time.reachedMs);
      if (!time.linkUp) return "unseen";
      return known ?? (image.lapse(time.nowMs - IN_FLIGHT_MS) && "unseen");
    };
    const readings = new Map<string, Reading>();
    for (const image of connections.flatMap((connection) => this.images.of(connection))) {
      const { direction } = image;
      const fault = lapseOf(image) ?? image.frameFault();
      for (const field of image.fields) {
        const key = `${field.slot}/${field.subslot}/${direction}`;
        const reason = fault ?? image.fieldFault(field);
        if (reason && readings.has(key) && !readings.get(key)!.reason) continue;
        const layout = image.assumed ? "assumed" : "seen";
        readings.set(key, { field, direction, reason, layout, data: image.bytesOf(field) });
      }
    }
    return [...readings.values()];
  }
}
