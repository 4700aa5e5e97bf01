import { type Command, Option } from "commander";
import { NO_ADDRESS } from "../../../base/support/address.js";
import { printable } from "../../../base/support/text.js";
import { readTopology } from "../../../plant/inspection.js";
import type { LinkEnd, Topology, TopologyStation } from "../../../roles/controller/topology.js";
import { networkCommand } from "../command.js";
import { type NetworkOptions, toolOptions, withBorrowing } from "../network.js";
import { print } from "../output.js";

function idsOf({ stations, links }: Topology): string[] {
  return [...new Set([...stations.map(({ id }) => id), ...links.map(({ to }) => to.station)])];
}

function ringWords({ ring }: Partial<TopologyStation> = {}): string {
  if (!ring) return "";
  const role = { client: "client", manager: "manager", auto: ring.state ? "automatic manager" : "automatic" }[
    ring.role
  ];
  return `MRP ${role}${ring.state ? `, ring ${ring.state}` : ""}`;
}

const portWords = ({ port, blocked }: LinkEnd): string => (blocked ? `${port} (blocked)` : port);

export function topologyTree(topology: Topology): string[] {
  const { stations, links } = topology;
  const stationOf = (id: string): Topology["stations"][number] | undefined =>
    stations.find((station) => station.id === id);
  const cablesOf = (id: string): Topology["links"] =>
    links
      .flatMap((link) =>
        link.from.station === id ? [link] : link.to.station === id ? [{ from: link.to, to: link.from }] : [],
      )
      .sort((a, b) => a.from.port.localeCompare(b.from.port));
  const label = (id: string): string => {
    const { ip = NO_ADDRESS, stationType = "", error = "" } = stationOf(id) ?? {};
    const ring = ringWords(stationOf(id));
    return [
      id,
      ip === NO_ADDRESS ? "" : ip,
      stationType,
      ring && `[${ring}]`,
      error && cablesOf(id).length === 0 ? `(${error})` : "",
    ]
      .filter(Boolean)
      .join("  ");
  };
  const shown = new Set<string>();
  const drawn = new Set<string>();
  const branches = (id: string, indent: string): string[] => {
    shown.add(id);
    const cables = cablesOf(id).filter(({ from }) => !drawn.has(JSON.stringify(from)));
    // The way that data takes comes first.
    const isBlocked = ({ from, to }: (typeof cables)[number]): number => Number(Boolean(from.blocked ?? to.blocked));
    cables.sort((a, b) => isBlocked(a) - isBlocked(b));
    for (const { from, to } of cables) drawn.add(JSON.stringify(from)).add(JSON.stringify(to));
    return cables.flatMap(({ from, to }, index) => {
      const last = index === cables.length - 1;
      const line = `${indent}${last ? "└─" : "├─"} ${portWords(from)} ── ${portWords(to)}  `;
      return shown.has(to.station)
        ? [`${line}${to.station} (closes a ring)`]
        : [line + label(to.station), ...branches(to.station, indent + (last ? "   " : "│  "))];
    });
  };
  // The best root is a controller, then a station that DCP does not show (as this computer), then the end of a line.
  const rank = (id: string): number =>
    stationOf(id)?.roles.includes("controller") ? -1 : stationOf(id) ? cablesOf(id).length : 0;
  return idsOf(topology)
    .sort((a, b) => rank(a) - rank(b))
    .flatMap((id) => (shown.has(id) ? [] : [label(id), ...branches(id, "")]));
}

export function topologyGraphviz(topology: Topology): string[] {
  const quote = (...lines: string[]): string =>
    `"${lines.map((line) => printable(line).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;
  const nodes = idsOf(topology).map((id) => {
    const station = topology.stations.find((one) => one.id === id);
    const ip = station?.ip ?? NO_ADDRESS;
    return `  ${quote(id)} [label=${quote(id, ...[ip === NO_ADDRESS ? "" : ip, ringWords(station)].filter(Boolean))}];`;
  });
  const edges = topology.links.map(
    ({ from, to }) =>
      `  ${quote(from.station)} -- ${quote(to.station)} [taillabel=${quote(portWords(from))}, headlabel=${quote(portWords(to))}` +
      `${(from.blocked ?? to.blocked) ? ", style=dashed" : ""}];`,
  );
  return ["graph profinet {", "  node [shape=box];", "  edge [fontsize=9, minlen=2];", ...nodes, ...edges, "}"];
}

export function addTopologyCommand(program: Command): void {
  withBorrowing(networkCommand(program, "topology", "show who is cabled to whom"))
    .addOption(new Option("--graphviz", "print a graph for dot").conflicts("json"))
    .action(async (options: NetworkOptions & { graphviz?: boolean }) => {
      const topology = await readTopology(toolOptions(options));
      const tree = (): string[] => (topology.stations.length > 0 ? topologyTree(topology) : ["No station answered"]);
      print(options.json, topology, options.graphviz ? () => topologyGraphviz(topology) : tree);
    });
}
