// A running plant sends no Connect, so the layout of its frames may have to come from another capture.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { ProfinetError } from "../../base/support/errors.js";
import { CONNECT_NAME } from "../../formats/capture/incident-folder.js";
import { readCapture } from "../../formats/capture/reader.js";
import { Analyzer } from "./analyzer.js";
import type { SeenConnection } from "./connections.js";
import type { SeenStation } from "./stations.js";

export interface Earlier {
  connections: SeenConnection[];
  stations: SeenStation[];
  warnings: string[];
}

/** A monitor's folder stands for the Connects that it has kept. */
async function capturesAt(path: string): Promise<string[]> {
  const names = await readdir(path).catch(() => undefined);
  return names?.filter((name) => CONNECT_NAME.test(name)).map((name) => join(path, name)) ?? [path];
}

/** Of each controller and device, the last Connect that was accepted. */
export async function readEarlier(paths: readonly string[] = []): Promise<Earlier> {
  const newest = new Map<string, SeenConnection>();
  const earlier: Earlier = { connections: [], stations: [], warnings: [] };
  for (const path of (await Promise.all(paths.map(capturesAt))).flat()) {
    const analyzer = new Analyzer();
    const { warnings } = await readCapture(path, (frame) => analyzer.add(frame));
    const { connections, stations } = analyzer.observer;
    const accepted = connections.all.filter(({ steps, iocrs }) => steps.accepted && iocrs.length > 0);
    if (accepted.length === 0 && paths.includes(path))
      throw new ProfinetError(
        "invalid-file",
        `${path} has no Connect with its answer. Record one while a device starts`,
      );
    for (const connection of accepted) newest.set(`${connection.controller} ${connection.device}`, connection);
    const involved = new Set(accepted.flatMap(({ controller, device }) => [controller, device]));
    earlier.stations.push(...stations.all.filter(({ mac }) => involved.has(mac)));
    earlier.warnings.push(...warnings);
  }
  return { ...earlier, connections: [...newest.values()] };
}

export function adoptEarlier({ observer }: Analyzer, { connections, stations }: Earlier): void {
  for (const station of stations) observer.stations.note({ number: 0, timeMs: 0 }, station);
  for (const connection of connections) observer.connections.adopt(connection);
}
