// The picture of the cabling.
import type { FunctionComponent } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { NetworkView } from "../../network-state.js";
import { type CableEnd, graphOf, type Thing } from "./graph.js";
import { type Box, extentOf, layOut, type Point, WIDTH, type Wire } from "./layout.js";
import { counted, errorsOf, healthOf, NO_ADDRESS, ringWords, shortPort } from "./words.js";

const MARGIN = 14;
/** Below this the text is hard to read, so a wide picture scrolls unless the user zooms out. */
const LEAST_READABLE = 0.75;
const ZOOM_STEP = 1.3;

/** Names in a plant tend to differ at their ends. */
function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, (length >> 1) - 1)}…${text.slice(-(length - (length >> 1)))}` : text;
}

const shortSpeed = (speed: string): string =>
  speed
    .replace(/ (.)bit\/s/, "$1")
    .replace(" half duplex", " half")
    .replace(", fibre", " FO")
    .replace("MAU type", "MAU");

function linesOf({ id, kind, station }: Thing, { computer }: NetworkView): string[] {
  if (kind === "computer") return ["This computer", computer.addresses[0] ?? "no address", computer.interface];
  if (kind === "hidden-switch") return ["Unknown", "probably an", "unmanaged switch"];
  if (kind === "silent") return ["Unknown", "it sends no LLDP"];
  if (!station) return [id, "no answer to DCP"];
  const { name, ip, mac, ring, identity, stationType } = station;
  const third = name !== id ? mac : ring ? ringWords(ring) : identity.value?.orderId || stationType;
  return [name || "(no name)", ip === NO_ADDRESS ? "no address" : ip, third];
}

function pathOf(points: Point[]): string {
  const steps = points.map(({ x, y }, at) => {
    const last = points[at - 1];
    if (!last) return `M${x} ${y}`;
    const middle = (last.x + x) / 2;
    return `C${middle} ${last.y} ${middle} ${y} ${x} ${y}`;
  });
  return steps.join("");
}

function troubleAt({ blocked, state }: CableEnd): string {
  const errors = state ? errorsOf(state) : 0;
  return errors > 0 ? counted(errors, "error") : blocked ? "blocked" : "";
}

/** The port's name on one side of the cable, and a note on the other. */
const Plug: FunctionComponent<{ end: CableEnd; at: Point; next: Point; speed: string }> = ({
  end,
  at,
  next,
  speed,
}) => {
  const [dx, dy] = [Math.sign(next.x - at.x), Math.sign(next.y - at.y)];
  const beside = (side: number): object =>
    dx === 0
      ? { x: at.x + 9 * side, y: at.y + 4 + 9 * dy, "text-anchor": side < 0 ? "end" : "start" }
      : { x: at.x + (end.blocked ? 10 : 4) * dx, y: at.y + 4 + 8 * side, "text-anchor": dx < 0 ? "end" : "start" };
  const trouble = troubleAt(end);
  return (
    <>
      {end.blocked && (
        <path class="bar" d={`M${at.x + 5 * dx - 7 * dy} ${at.y + 5 * dy - 7 * dx}l${14 * dy} ${14 * dx}`} />
      )}
      <text class="port" {...beside(-1)}>
        {shortened(shortPort(end.port), 8)}
      </text>
      <text class={trouble ? "trouble" : "speed"} {...beside(1)}>
        {trouble || speed}
      </text>
    </>
  );
};

const CableLine: FunctionComponent<Wire & { nameOf: (id: string) => string }> = ({ cable, points, nameOf }) => {
  const speeds = [...new Set(cable.flatMap(({ state }) => state?.speed ?? []))];
  const faulty =
    speeds.some((speed) => speed.includes("half")) || cable.some(({ state }) => state && errorsOf(state) > 0);
  const kinds = [faulty && "faulty", cable.some(({ blocked }) => blocked) && "blocked"];
  // Each end shows its own speed where they differ. Otherwise one does, if it has room.
  const teller = troubleAt(cable[1]) ? 0 : 1;
  const speedAt = (at: number): string =>
    shortSpeed((speeds.length > 1 ? cable[at]!.state?.speed : at === teller ? speeds[0] : "") ?? "");
  const ends = cable.map((end) =>
    [nameOf(end.thing), shortPort(end.port), end.blocked && "(blocked)"].filter(Boolean).join(" "),
  );
  return (
    <g class={["cable", ...kinds].filter(Boolean).join(" ")}>
      <title>{[ends.join(" to "), ...speeds].join(", ")}</title>
      <path d={pathOf(points)} />
      <Plug end={cable[0]} at={points[0]!} next={points[1]!} speed={speedAt(0)} />
      <Plug end={cable[1]} at={points.at(-1)!} next={points.at(-2)!} speed={speedAt(1)} />
    </g>
  );
};

interface PictureProps {
  network: NetworkView;
  /** MAC addresses. Without a filter, undefined. */
  matching: Set<string> | undefined;
  chosen: string | undefined;
  onChoose: (mac: string) => void;
}

const ThingBox: FunctionComponent<PictureProps & { thing: Thing; box: Box }> = ({ thing, box, ...props }) => {
  const { station, kind } = thing;
  const lines = linesOf(thing, props.network);
  const health = station && healthOf(station);
  const dimmed = props.matching && !(station && props.matching.has(station.mac));
  const classes = [
    "thing",
    kind,
    health?.tone,
    dimmed && "dimmed",
    station && station.mac === props.chosen && "chosen",
  ];
  return (
    <g
      class={classes.filter(Boolean).join(" ")}
      transform={`translate(${box.x} ${box.y})`}
      onClick={() => station && props.onChoose(station.mac)}
    >
      <title>{[...lines, ...(health ? [`Diagnosis: ${health.text}`] : [])].join("\n")}</title>
      <rect width={WIDTH} height={box.height} rx={6} />
      {health && <circle cx={WIDTH - 11} cy={box.height / 2} r={4.5} />}
      {lines.map((line, at) => (
        <text key={at} class={at === 0 ? "name" : undefined} x={8} y={box.height / 2 - 10 + 15 * at}>
          {shortened(line, at === 0 ? 17 : 21)}
        </text>
      ))}
    </g>
  );
};

export const Picture: FunctionComponent<PictureProps> = (props) => {
  const { network, matching, chosen } = props;
  const { things, drawing } = useMemo(() => {
    const graph = graphOf(network);
    return { things: new Map(graph.things.map((thing) => [thing.id, thing])), drawing: layOut(graph) };
  }, [network]);
  const extent = extentOf(drawing);
  const [width, height] = [extent.width + 2 * MARGIN, extent.height + 2 * MARGIN];
  const frame = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState(width);
  const [zoom, setZoom] = useState<number>();
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => frame.current?.clientWidth && setRoom(frame.current.clientWidth));
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, []);
  const fitting = Math.min(1, (room - 1) / width);
  const scale = zoom ?? Math.max(fitting, LEAST_READABLE);
  const whole = (): number => Math.min(fitting, (parseFloat(getComputedStyle(frame.current!).maxHeight) - 1) / height);
  const sought = chosen ?? [...(matching ?? [])][0];
  useEffect(() => {
    const { x, y, height } =
      drawing.boxes.find(({ id }) => sought && things.get(id)!.station?.mac === sought) ?? drawing.boxes[0]!;
    const { clientWidth, clientHeight } = frame.current!;
    frame.current!.scrollTo((x + WIDTH / 2) * scale - clientWidth / 2, (y + height / 2) * scale - clientHeight / 2);
  }, [sought, room]);
  const nameOf = (id: string): string => (things.get(id)!.station ? id : linesOf(things.get(id)!, network)[0]!);
  return (
    <>
      <h2>
        Cabling
        <span class="toolbar">
          <button aria-label="Zoom out" onClick={() => setZoom(Math.max(scale / ZOOM_STEP, whole()))}>
            −
          </button>
          <button aria-label="Zoom in" onClick={() => setZoom(Math.min(scale * ZOOM_STEP, 2))}>
            +
          </button>
          <button onClick={() => setZoom(whole())}>Fit</button>
        </span>
      </h2>
      <div id="topology" ref={frame} tabIndex={0}>
        <svg
          width={width * scale}
          height={height * scale}
          viewBox={`${-MARGIN} ${-MARGIN} ${width} ${height}`}
          role="img"
          aria-label="Cabling"
        >
          {drawing.wires.map((wire, at) => (
            <CableLine key={at} {...wire} nameOf={nameOf} />
          ))}
          {drawing.boxes.map((box) => (
            <ThingBox key={box.id} {...props} thing={things.get(box.id)!} box={box} />
          ))}
        </svg>
      </div>
    </>
  );
};
