// Where everything goes. Dagre orders and spaces the hubs and the folded lines; each cable gets a place of its own on a box.
import { Graph as Dagre, layout } from "@dagrejs/dagre";
import type { Cable, Graph } from "./graph.js";
import { type Island, islandsOf, type Run } from "./runs.js";

export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  id: string;
  height: number;
}

export interface Wire {
  cable: Cable;
  /** From the cable's first end to its second. */
  points: Point[];
}

export interface Drawing {
  boxes: Box[];
  wires: Wire[];
}

/** A hub, or the things of a run. */
interface Piece extends Point {
  width: number;
  height: number;
  column: number;
}

export const [WIDTH, HEIGHT] = [144, 56];
const [GAP, ROW_GAP, STUB, PORT_PITCH, ISLAND_GAP] = [84, 38, 30, 28, 36];
const [SHORTEST_FOLD, LOOSE_PER_ROW, MAX_FAN_ROOM] = [3, 7, 260];

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const isLoop = ({ from, to }: Run): boolean => from === to;

/** A line that goes on must end on the right, and a ring on the left, so they need an odd or an even number of rows. */
function perRowOf(run: Run): number {
  const count = run.between.length;
  let perRow = Math.min(
    isLoop(run) ? Math.ceil(count / 2) : count,
    Math.max(SHORTEST_FOLD, Math.ceil(Math.sqrt(count / 4))),
  );
  while (run.to !== undefined && Math.ceil(count / perRow) % 2 !== Number(!isLoop(run))) perRow++;
  return perRow;
}

/** Back and forth in rows, from the corner at `origin`. It has the wires between its things. */
function folded(run: Run, origin: Point): Drawing {
  const perRow = perRowOf(run);
  const boxes = run.between.map((id, at) => {
    const [row, step] = [Math.floor(at / perRow), at % perRow];
    const column = row % 2 === 0 ? step : perRow - 1 - step;
    return { id, x: origin.x + column * (WIDTH + GAP), y: origin.y + row * (HEIGHT + ROW_GAP), height: HEIGHT };
  });
  const facing = (box: Point, other: Point): Point => ({
    x: box.x + (WIDTH / 2) * (1 + Math.sign(other.x - box.x)),
    y: box.y + (HEIGHT / 2) * (1 + Math.sign(other.y - box.y)),
  });
  const wires = boxes.slice(1).map((box, at) => ({
    cable: run.cables[at + 1]!,
    points: [facing(boxes[at]!, box), facing(box, boxes[at]!)],
  }));
  return { boxes, wires };
}

export const extentOf = ({ boxes, wires }: Drawing): { width: number; height: number } => {
  const points = [
    ...boxes.map(({ x, y, height }) => ({ x: x + WIDTH, y: y + height })),
    ...wires.flatMap((one) => one.points),
  ];
  return { width: Math.max(0, ...points.map(({ x }) => x)), height: Math.max(0, ...points.map(({ y }) => y)) };
};

/** One end of a cable between two pieces. On a hub, its height is settled last. */
interface Plug {
  piece: Piece;
  /** From the piece's corner. */
  at: Point;
}

interface Span {
  cable: Cable;
  left: Plug;
  right: Plug;
  /** Whether the cable's first end is the right one. */
  backwards?: boolean;
  /** Its height in each column that it passes. */
  passes: number[];
}

/** Gives each piece its column and its height, and each span its way past the columns between. */
function arrange(pieces: Piece[], spans: Span[]): void {
  const graph = new Dagre({ multigraph: true }).setGraph({ rankdir: "LR", nodesep: 22, edgesep: PORT_PITCH });
  const names = new Map(pieces.map((piece, at) => [piece, `piece ${at}`]));
  // Dagre puts the last one on top, and the first port belongs there.
  for (const [{ height }, name] of [...names].reverse()) graph.setNode(name, { width: WIDTH, height });
  const edges = spans.map(({ left, right }, at) => ({
    v: names.get(left.piece)!,
    w: names.get(right.piece)!,
    name: String(at),
  }));
  for (const edge of edges.toReversed()) graph.setEdge(edge, {});
  layout(graph);
  const centreOf = (piece: Piece): Point => graph.node(names.get(piece)!) as Point;
  const columns = [...new Set(pieces.map((piece) => centreOf(piece).x))].sort((a, b) => a - b);
  for (const piece of pieces) {
    piece.column = columns.indexOf(centreOf(piece).x);
    piece.y = centreOf(piece).y - piece.height / 2;
  }
  spans.forEach((span, at) => {
    const { points } = graph.edge(edges[at]!) as { points: Point[] };
    span.passes = columns
      .slice(span.left.piece.column + 1, span.right.piece.column)
      .map((x) => points.find((point) => Math.abs(point.x - x) < 1)!.y);
  });
}

const heightOf = ({ piece, at }: Plug): number => piece.y + at.y;

/** Spreads a hub's plugs over its sides, in the order in which their cables leave. */
function spread(hub: Piece, spans: Span[], loops: [Plug, Plug][], alone: boolean): void {
  const side = (own: "left" | "right", far: (span: Span) => number): { plug: Plug; towards: number }[] =>
    spans
      .filter((span) => span[own].piece === hub)
      .map((span) => ({ plug: span[own], towards: far(span) }))
      .sort((a, b) => a.towards - b.towards);
  const leaving = side("left", (span) => span.passes[0] ?? heightOf(span.right));
  const arriving = side("right", (span) => span.passes.at(-1) ?? heightOf(span.left));
  // Dagre centres a hub on a folded line, but the cable goes to that line's corner.
  if (alone && leaving.length > 0) hub.y = mean(leaving.map(({ towards }) => towards)) - hub.height / 2;
  const ownLoops = loops.flat().filter(({ piece }) => piece === hub);
  for (const plugs of [[...leaving.map(({ plug }) => plug), ...ownLoops], arriving.map(({ plug }) => plug)])
    plugs.forEach((plug, at) => (plug.at.y = hub.height / 2 + (at - (plugs.length - 1) / 2) * PORT_PITCH));
}

function piecesOf({ hubs, runs }: Island): {
  ofHub: Map<string, Piece>;
  ofRun: Map<Run, Piece>;
  spans: Span[];
  loops: Map<Cable, [Plug, Plug]>;
} {
  const nowhere = { x: 0, y: 0, column: 0 };
  const ofHub = new Map(hubs.map((id) => [id, { ...nowhere, width: WIDTH, height: HEIGHT }]));
  const [ofRun, spans, loops] = [new Map<Run, Piece>(), [] as Span[], new Map<Cable, [Plug, Plug]>()];
  const onHub = (id: string, x: number): Plug => ({ piece: ofHub.get(id)!, at: { x, y: HEIGHT / 2 } });
  for (const run of runs) {
    const [first, last, left] = [run.cables[0]!, run.cables.at(-1)!, onHub(run.from, WIDTH)];
    if (run.between.length === 0) {
      if (isLoop(run)) loops.set(first, [left, onHub(run.from, WIDTH)]);
      else spans.push({ cable: first, left, right: onHub(run.to!, 0), passes: [] });
      continue;
    }
    const drawing = folded(run, nowhere);
    const piece = { ...nowhere, ...extentOf(drawing) };
    const { x, y } = drawing.boxes.at(-1)!;
    const end = (offset: number): Plug => ({ piece, at: { x: x + offset, y: y + HEIGHT / 2 } });
    ofRun.set(run, piece);
    spans.push({ cable: first, left, right: { piece, at: { x: 0, y: HEIGHT / 2 } }, passes: [] });
    if (isLoop(run))
      spans.push({ cable: last, left: onHub(run.from, WIDTH), right: end(0), backwards: true, passes: [] });
    else if (run.to !== undefined) spans.push({ cable: last, left: end(WIDTH), right: onHub(run.to, 0), passes: [] });
  }
  const plugs = [...spans.flatMap(({ left, right }) => [left, right]), ...[...loops.values()].flat()];
  for (const hub of ofHub.values()) {
    const counts = [0, WIDTH].map((x) => plugs.filter(({ piece, at }) => piece === hub && at.x === x).length);
    hub.height = Math.max(HEIGHT, Math.max(...counts) * PORT_PITCH + 8);
  }
  return { ofHub, ofRun, spans, loops };
}

function drawIsland(island: Island, top: number): Drawing {
  const { ofHub, ofRun, spans, loops } = piecesOf(island);
  const pieces = [...ofHub.values(), ...ofRun.values()];
  arrange(pieces, spans);
  const inColumn = (column: number): Piece[] => pieces.filter((piece) => piece.column === column);
  const crossing = (gap: number): Span[] =>
    spans.filter(({ left, right }) => left.piece.column <= gap && gap < right.piece.column);
  for (const hub of [...ofHub.values()].sort((a, b) => b.column - a.column)) {
    const alone = inColumn(hub.column).length === 1 && crossing(hub.column).every(({ left }) => left.piece === hub);
    spread(hub, spans, [...loops.values()], alone);
  }
  const columns: { left: number; right: number }[] = [];
  for (let left = 0; inColumn(columns.length).length > 0;) {
    const here = inColumn(columns.length);
    for (const piece of here) piece.x = left;
    const right = left + Math.max(...here.map(({ width }) => width));
    // A wide or steep fan needs more room, or its cables would run together.
    const fan = crossing(columns.length);
    const steepest = Math.max(0, ...fan.map(({ left, right }) => Math.abs(heightOf(left) - heightOf(right))));
    const room = GAP + Math.min(Math.max(14 * (fan.length - 1), steepest / 8), MAX_FAN_ROOM);
    columns.push({ left, right });
    left = right + room;
  }
  const shift = top - Math.min(...pieces.map(({ y }) => y), ...spans.flatMap(({ passes }) => passes));
  for (const piece of pieces) piece.y += shift;
  const pointOf = (plug: Plug): Point => ({ x: plug.piece.x + plug.at.x, y: heightOf(plug) });
  // Cables change height only between the columns, where there are no boxes.
  const wires = spans.map(({ cable, left, right, backwards, passes }): Wire => {
    const heights = [heightOf(left), ...passes.map((y) => y + shift), heightOf(right)];
    const bends = heights.slice(1).flatMap((y, at) => [
      { x: columns[left.piece.column + at]!.right + STUB, y: heights[at]! },
      { x: columns[left.piece.column + at + 1]!.left - STUB, y },
    ]);
    const points = [pointOf(left), ...bends, pointOf(right)];
    return { cable, points: backwards ? points.reverse() : points };
  });
  const shorts = [...loops].map(([cable, plugs]): Wire => {
    const [out, back] = plugs.map(pointOf) as [Point, Point];
    return { cable, points: [out, { ...out, x: out.x + STUB }, { ...back, x: back.x + STUB }, back] };
  });
  const lines = [...ofRun].map(([run, piece]) => folded(run, piece));
  return {
    boxes: [
      ...[...ofHub].map(([id, { x, y, height }]) => ({ id, x, y, height })),
      ...lines.flatMap(({ boxes }) => boxes),
    ],
    wires: [...wires, ...shorts, ...lines.flatMap((line) => line.wires)],
  };
}

/** Island below island, and then the things of which no cable is known. */
export function layOut(graph: Graph): Drawing {
  const islands = islandsOf(graph);
  const all: Drawing = { boxes: [], wires: [] };
  const below = (): number => (all.boxes.length > 0 ? extentOf(all).height + ISLAND_GAP : 0);
  for (const island of islands.filter(({ runs }) => runs.length > 0)) {
    const { boxes, wires } = drawIsland(island, below());
    all.boxes.push(...boxes);
    all.wires.push(...wires);
  }
  const top = below();
  const loose = islands.flatMap(({ hubs, runs }) => (runs.length === 0 ? hubs : []));
  const boxes = loose.map((id, at) => {
    const [row, column] = [Math.floor(at / LOOSE_PER_ROW), at % LOOSE_PER_ROW];
    return { id, x: column * (WIDTH + 16), y: top + row * (HEIGHT + 16), height: HEIGHT };
  });
  return { ...all, boxes: [...all.boxes, ...boxes] };
}
