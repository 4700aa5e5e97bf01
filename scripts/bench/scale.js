// What a simulation costs for each frame on each link, as the plant grows.
import { simulate } from "profinet-io";
import { tree } from "./plants.js";
import { printTable } from "./report.js";

const [LINE_LENGTH, SIZES] = [10, [125, 250, 500]];
/** Each plant runs for this long, divided by its size, so that all send as many cyclic frames. */
const DEVICE_MS = 500_000;

export async function measurePlants() {
  const rows = [];
  for (const size of SIZES) {
    const plant = { ...tree(size, { cycle: "8ms" }, LINE_LENGTH), warmup: 0, duration: DEVICE_MS / size };
    const before = process.cpuUsage();
    const { ports, connections } = await simulate(plant);
    const { user, system } = process.cpuUsage(before);
    const hops = ports.reduce((sum, { frames }) => sum + frames, 0);
    rows.push([
      size,
      connections.filter(({ connected }) => connected).length,
      hops,
      ((user + system) / hops).toFixed(1),
    ]);
  }
  printTable("Simulated plants, with their start-up", ["Devices", "Connected", "Hops", "CPU for each hop, µs"], rows);
}
