// The cables between the surveyed stations, and why some may be absent.
import { macToNumber } from "../../base/support/address.js";
import { listed } from "../../base/support/text.js";
import { sameName } from "../../protocols/dcp/names.js";
import { macAsName } from "../../protocols/lldp/neighbour.js";
import type { LinkEnd } from "../../roles/controller/topology.js";
import type { Survey } from "./api.js";
import type { Heard } from "./computer.js";

type Stations = Pick<Survey, "computer" | "stations">;

/** A station's ports have the addresses after its own. */
const MAX_PORT_OFFSET = 64;

/** A name alone does not do: two stations may share it, and a neighbour remembers the old one for a while. */
export function idOf(
  { station: name, mac }: Heard,
  { computer, stations }: Pick<Survey, "computer"> & { stations: { id: string; name: string; mac: string }[] },
): string {
  if ([computer.mac, ...computer.portMacs].includes(mac) || name === computer.id) return computer.id;
  const named = stations.filter(
    (one) => (one.name !== "" && sameName(one.name, name)) || macAsName(one.mac) === name.toUpperCase(),
  );
  const exact = stations.find((one) => one.mac === mac);
  if (exact ?? named.length === 1) return (exact ?? named[0]!).id;
  const offset = (one: { mac: string }): number => macToNumber(mac) - macToNumber(one.mac);
  const [nearest] = named
    .filter((one) => offset(one) > 0 && offset(one) <= MAX_PORT_OFFSET)
    .sort((a, b) => offset(a) - offset(b));
  return nearest?.id ?? name;
}

const keyOf = ({ station, port }: LinkEnd): string => JSON.stringify([station, port]);
const pairOf = ({ from, to }: Survey["links"][number]): string => [keyOf(from), keyOf(to)].sort().join();

function gapsIn({ computer, stations }: Stations, links: Survey["links"]): string[] {
  const nameOf = (id: string): string => (id === computer.id ? "this computer" : id);
  const ends = links.flatMap(({ from, to }) => [from, to]);
  const cables = new Map<string, number>();
  for (const end of ends) cables.set(keyOf(end), (cables.get(keyOf(end)) ?? 0) + 1);
  const all = [
    { id: computer.id, ports: computer.ports },
    ...stations.map(({ id, ports }) => ({ id, ports: ports.value ?? [] })),
  ];
  const portsWith = (fits: (count: number) => boolean): string[] =>
    all.flatMap(({ id, ports }) =>
      ports
        .filter(({ name, up }) => up && fits(cables.get(keyOf({ station: id, port: name })) ?? 0))
        .map(({ name }) => `${name} of ${nameOf(id)}`),
    );
  const reasons = new Set(stations.flatMap(({ ports }) => ports.unknown?.reason ?? []));
  const findings: [string, string[]][] = [
    ...[...reasons].map((reason): [string, string[]] => [
      `Ports could not be read (${reason})`,
      stations.filter(({ ports }) => ports.unknown?.reason === reason).map(({ id }) => id),
    ]),
    [
      "Something that sends no LLDP, such as an unmanaged switch or a PC, is plugged into",
      portsWith((count) => count === 0),
    ],
    ["Several stations claim one port, so an unmanaged switch is probably behind", portsWith((count) => count > 1)],
    [
      "Neighbours that do not answer DCP may have more behind them",
      [...new Set(ends.map(({ station }) => station))].filter((id) => !all.some((one) => one.id === id)),
    ],
  ];
  return findings.flatMap(([text, places]) => (places.length > 0 ? `${text}: ${listed(places)}` : []));
}

/** `known` are the links as the stations name them. Their ends say which ports a ring blocks. */
export function cablingOf(all: Stations, heard: Heard[][], known: Survey["links"]): Pick<Survey, "links" | "gaps"> {
  const { computer, stations } = all;
  const reports = [
    ...stations.flatMap(({ id, ports }) => (ports.value ?? []).map(({ name, neighbour }) => ({ id, name, neighbour }))),
    ...computer.ports.flatMap(({ name }, at) => heard[at]!.map((neighbour) => ({ id: computer.id, name, neighbour }))),
  ];
  const ends = new Map(known.flatMap(({ from, to }) => [from, to]).map((end) => [keyOf(end), end]));
  const links = new Map<string, Survey["links"][number]>();
  for (const { id, name, neighbour } of reports) {
    if (!neighbour) continue;
    const station = idOf(neighbour, all);
    // The system's own LLDP, where it has one, has other names for the ports.
    const port = station === computer.id && computer.ports.length === 1 ? computer.ports[0]!.name : neighbour.port;
    const from = { station: id, port: name };
    const link = { from: ends.get(keyOf(from)) ?? from, to: { ...ends.get(keyOf(neighbour)), station, port } };
    if (!links.has(pairOf(link))) links.set(pairOf(link), link);
  }
  return { links: [...links.values()], gaps: gapsIn(all, [...links.values()]) };
}
