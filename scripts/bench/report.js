import { readdirSync, readFileSync } from "node:fs";

/** The time for which a hypervisor has kept this machine's cores from running. */
export const stolenMs = () => 10 * Number(readFileSync("/proc/stat", "latin1").split(/\s+/)[8]);

/** Of all of a process's threads, by the scheduler's exact count. @param {number} pid @param {string} [named] how the names of the threads that count begin */
export function cpuMsOf(pid, named = "") {
  const threads = readdirSync(`/proc/${pid}/task`).filter((id) =>
    readFileSync(`/proc/${pid}/task/${id}/comm`, "latin1").startsWith(named),
  );
  return threads.reduce(
    (sum, id) => sum + parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, "latin1")) / 1e6,
    0,
  );
}

/** @param {number[]} sorted @param {number} share */
export function percentile(sorted, share) {
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))] ?? NaN;
}

/** As Markdown, ready for the manual. @param {string} title @param {string[]} header @param {unknown[][]} rows */
export function printTable(title, header, rows) {
  const lines = [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(["", title, "", ...lines].join("\n"));
}

const COLOURS = ["#57606a", "#0969da", "#8250df", "#1a7f37", "#bf8700", "#cf222e"];

/** The share of intervals that deviate by more than a given time, on two logarithmic axes. @param {Map<string, number[]>} senders */
export function plotDeviations(senders) {
  const x = (/** @type {number} */ us) =>
    (70 + (Math.log10(Math.min(Math.max(us, 0.3), 3000) / 0.3) / 4) * 620).toFixed(1);
  const y = (/** @type {number} */ share) => (20 - (Math.log10(share) / 4) * 320).toFixed(1);
  const grid = [
    ...[1, 10, 100, 1000].map(
      (us) =>
        `<path d="M${x(us)} 20V340" stroke="#d0d7de"/><text x="${x(us)}" y="358" text-anchor="middle">${us} µs</text>`,
    ),
    ...[1, 0.1, 0.01, 0.001, 0.0001].map(
      (share) =>
        `<path d="M70 ${y(share)}H690" stroke="#d0d7de"/><text x="62" y="${y(share)}" dy="4" text-anchor="end">${share * 100}%</text>`,
    ),
  ];
  const shares = Array.from({ length: 81 }, (_, step) => 10 ** (-step / 20));
  const curves = [...senders].slice(0, COLOURS.length).map(([name, sorted], index) => {
    const points = shares.map((share) => `${x(percentile(sorted, 1 - share))},${y(share)}`).join(" ");
    const label = `<text x="680" y="${40 + 18 * index}" text-anchor="end" fill="${COLOURS[index]}">${name}</text>`;
    return `<polyline points="${points}" fill="none" stroke="${COLOURS[index]}" stroke-width="2"/>${label}`;
  });
  const caption =
    '<text x="380" y="382" text-anchor="middle">Share of the frame intervals that miss 1 ms by more than this</text>';
  const start =
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 710 395" font-family="sans-serif" font-size="13">';
  return [start, '<rect width="710" height="395" fill="#fff"/>', ...grid, ...curves, caption, "</svg>", ""].join("\n");
}
