// Surveys of made-up plants, for the picture.
const counters = { value: { inErrors: 0, outErrors: 0, inDiscards: 0, outDiscards: 0 } };

/** Stations by number, of which 0 is this computer. Each cable takes the next free port at both ends. */
export function surveyOf(count, pairs, prefix = "s") {
  const ports = Array.from({ length: count }, () => []);
  const endAt = (at) => {
    const name = `port-${String(ports[at].length + 1).padStart(3, "0")}`;
    ports[at].push({ name, up: true, speed: "100 Mbit/s", counters });
    return { station: `${prefix}-${at}`, port: name };
  };
  const links = pairs.map(([from, to]) => ({ from: endAt(from), to: endAt(to) }));
  const [computer, ...stations] = ports.map((own, at) => ({
    id: `${prefix}-${at}`,
    name: `${prefix}-${at}`,
    mac: `02:00:00:00:00:${at.toString(16).padStart(2, "0")}`,
    ip: `10.0.0.${at}`,
    netmask: "255.255.255.0",
    roles: [],
    problems: [],
    identity: { value: { orderId: "ORDER-1" } },
    diagnoses: { value: [] },
    ports: { value: own },
  }));
  return {
    computer: { id: computer.id, interface: "eth0", addresses: [], ports: ports[0] },
    stations,
    links,
    gaps: [],
  };
}

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const line = (...stations) => stations.slice(1).map((to, at) => [stations[at], to]);
const star = (hub, leaves) => leaves.map((leaf) => [hub, leaf]);

const CABLES = {
  line: line(...range(0, 100)),
  ring: line(...range(0, 100), 1),
  star: [[0, 1], ...star(1, range(2, 5)), ...range(6, 100).map((leaf) => [2 + (leaf % 4), leaf])],
  mixed: [
    ...line(0, 1, 2, 3, 4, 5, 1),
    ...line(2, ...range(6, 30)),
    ...line(4, ...range(31, 60), 4),
    ...star(5, range(61, 70)),
    ...line(70, ...range(71, 100)),
  ],
};

export const PLANTS = Object.fromEntries(
  Object.entries(CABLES).map(([name, pairs]) => [name, surveyOf(101, pairs, name)]),
);
