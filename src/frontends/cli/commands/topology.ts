import { type Command, Option } from "commander";
import { NO_ADDRESS } from "../../../base/support/address.js";
import { printable } from "../../../base/support/text.js";
import { readTopology } from "../../../plant/inspection.js";
import { type Topology } from "../../../roles/controller/topology.js";
import { networkCommand } from "../command.js";
import { type NetworkOptions, toolOptions, withBorrowing } from "../network.js";
import { print } from "../output.js";

function idsOf({ stations, links }: Topology): string[] {
  return [...new Set([...stations.map(({ id }) => id), ...links.map(({ to }) => to.station)])];
}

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
    return [id, ip === NO_ADDRESS ? "" : ip, stationType, error && cablesOf(id).length === 0 ? `(${error})` : ""]
      .filter(Boolean)
      .join("  ");
  };
  const shown = new Set<string>();
  const drawn = new Set<string>();
  const branches = (id: string, indent: string): string[] => {
    shown.add(id);
    const cables = cablesOf(id).filter(({ from }) => !drawn.has(JSON.stringify(from)));
    for (const { from, to } of cables) drawn.add(JSON.stringify(from)).add(JSON.stringify(to));
    return cables.flatMap(({ from, to }, index) => {
      const last = index === cables.length - 1;
      const line = `${indent}${last ? "└─" : "├─"} ${from.port} ── ${to.port}  `;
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
    const ip = topology.stations.find((station) => station.id === id)?.ip ?? NO_ADDRESS;
    return `  ${quote(id)} [label=${quote(id, ...(ip === NO_ADDRESS ? [] : [ip]))}];`;
  });
  const edges = topology.links.map(
    ({ from, to }) =>
      `  ${quote(from.station)} -- ${quote(to.station)} [taillabel=${quote(from.port)}, headlabel=${quote(to.port)}];`,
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
