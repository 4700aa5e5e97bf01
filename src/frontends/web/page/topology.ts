// Stations and cables as a tree that grows to the right.
import { shape } from "./dom.js";

interface End {
  station: string;
  port: string;
}

export interface Topology {
  stations: { id: string; ip: string; roles: string[] }[];
  links: { from: End; to: End }[];
}

const [BOX_WIDTH, BOX_HEIGHT, COLUMN, ROW] = [170, 46, 270, 62];
const MAX_CHARACTERS = 22;

const short = (text: string): string => (text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS - 1)}…` : text);

function layOut({ stations, links }: Topology): Map<string, { x: number; y: number }> {
  const places = new Map<string, { x: number; y: number }>();
  let row = 0;
  const place = (id: string, column: number): void => {
    places.set(id, { x: 2 + column * COLUMN, y: 2 + row * ROW });
    const before = row;
    for (const { from, to } of links) {
      const next = from.station === id ? to.station : to.station === id ? from.station : undefined;
      if (next !== undefined && !places.has(next)) place(next, column + 1);
    }
    if (row === before) row++;
  };
  // A controller is the best root, and then a station that the scan did not show, such as this computer.
  const controllers = stations.filter(({ roles }) => roles.includes("controller"));
  const unlisted = links.map(({ to }) => to.station).filter((id) => !stations.some((one) => one.id === id));
  for (const id of [...controllers.map((one) => one.id), ...unlisted, ...stations.map((one) => one.id)])
    if (!places.has(id)) place(id, 0);
  return places;
}

export function topologyPicture(topology: Topology): SVGElement {
  const places = layOut(topology);
  const cables = topology.links.flatMap(({ from, to }) => {
    const [left, right] = [from, to]
      .map((end) => ({ ...places.get(end.station)!, port: short(end.port.replace(/^port-0*/, "P")) }))
      .sort((a, b) => a.x - b.x);
    const [x1, y1, x2, y2] = [left!.x + BOX_WIDTH, left!.y + BOX_HEIGHT / 2, right!.x, right!.y + BOX_HEIGHT / 2];
    const bend = y1 === y2 ? x1 + 6 : (x1 + x2) / 2 - 30;
    return [
      shape("path", { d: `M${x1} ${y1}H${bend}V${y2}H${x2}` }),
      shape("text", { x: bend + 4, y: y2 - 6, class: "port" }, left!.port),
      shape("text", { x: x2 - 6, y: y2 - 6, class: "port", "text-anchor": "end" }, right!.port),
    ];
  });
  const boxes = [...places].map(([id, { x, y }]) =>
    shape(
      "g",
      {},
      shape("title", {}, id),
      shape("rect", { x, y, width: BOX_WIDTH, height: BOX_HEIGHT, rx: 6 }),
      shape("text", { x: x + 12, y: y + 20 }, short(id)),
      shape("text", { x: x + 12, y: y + 36, class: "port" }, topology.stations.find((one) => one.id === id)?.ip ?? ""),
    ),
  );
  const extent = (key: "x" | "y"): number => Math.max(0, ...[...places.values()].map((one) => one[key])) + 4;
  return shape(
    "svg",
    { width: extent("x") + BOX_WIDTH, height: extent("y") + BOX_HEIGHT, role: "img", "aria-label": "Topology" },
    ...cables,
    ...boxes,
  );
}
