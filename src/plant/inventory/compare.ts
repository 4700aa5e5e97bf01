// A plan against what is there. What could not be read is reported as unchecked, and never passes.
import { formatIpSettings, NO_ADDRESS } from "../../base/support/address.js";
import { hex, listed, printable, tidied } from "../../base/support/text.js";
import { foldedName } from "../../protocols/dcp/names.js";
import { aliasOf } from "../../protocols/lldp/neighbour.js";
import type { LinkEnd } from "../../roles/controller/topology.js";
import type { Survey, SurveyedStation } from "./api.js";
import { isUnknown, neighboursIn, routerOf, SEVERAL, THIS_COMPUTER, withoutSeparators } from "./cells.js";
import type { Plan, PlannedStation } from "./plan.js";
import type { PlanComparison, PlanDifference } from "./results.js";

type Finding = [kind: PlanDifference["kind"], text: string];

const ORDER = ["missing", "swapped", "recabled", "firmware", "name", "address", "unplanned", "unchecked"];
const READ_FIELDS = { orderId: "order number", serialNumber: "serial number", firmware: "firmware" } as const;

/** As the inventory would have written them, whatever a spreadsheet has done to the spaces. */
const asWritten = (text: string): string => tidied(printable(text));
const sameText = (a: string, b: string): boolean => asWritten(a) === asWritten(b);
const sameName = (a: string, b: string): boolean => foldedName(asWritten(a)) === foldedName(asWritten(b));

/** People write V4.2.0 as 4.2, too. */
function sameFirmware(planned: string, found: string): boolean {
  const plain = (text: string): string =>
    asWritten(text)
      .toUpperCase()
      .replace(/^V ?/, "")
      .replaceAll(",", ".")
      .replace(/\b0+(?=\d)/g, "")
      .replace(/(\.0)+$/, "");
  return plain(planned) === plain(found);
}

const known = (cell: string | undefined): cell is string => cell !== undefined && !isUnknown(cell);

class Comparer {
  readonly #found = new Map<PlannedStation, SurveyedStation>();
  /** By the id of the station that is there. */
  readonly #planned = new Map<string, PlannedStation>();
  readonly #neighbours: ReturnType<typeof neighboursIn>;

  constructor(
    private readonly plan: PlannedStation[],
    private readonly survey: Survey,
  ) {
    this.#neighbours = neighboursIn(survey);
    const named = ({ name }: PlannedStation, station: SurveyedStation): boolean =>
      name !== undefined && sameName(name, station.name);
    const sameUnit = (planned: PlannedStation, { mac }: SurveyedStation): boolean => planned.mac === mac;
    // A controller goes by the name, so that says which row a station plays. A spare part has only its place.
    this.#pair((planned, station) => sameUnit(planned, station) && named(planned, station));
    this.#pair(named);
    this.#pair(sameUnit);
    while (this.#pair((planned, station) => this.#isInPlace(planned, station)));
  }

  differences(): PlanDifference[] {
    const planned = this.plan.flatMap((one) => {
      const station = this.#found.get(one);
      const findings = station
        ? [
            ...this.#unit(one, station),
            ...this.#settings(one, station),
            ...this.#cables(one, station),
            ...this.#place(one, station),
          ]
        : [this.#absence(one)];
      return findings.map(([kind, text]) => ({ kind, station: one.id, row: one.row, mac: station?.mac, text }));
    });
    const unplanned = this.survey.stations
      .filter(({ id }) => !this.#planned.has(id))
      .map(({ id, mac, stationType }): PlanDifference => {
        const text = `${[mac, stationType].filter(Boolean).join(", ")}, is not in the plan`;
        return { kind: "unplanned", station: id, row: undefined, mac, text };
      });
    return [...planned, ...unplanned].sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
  }

  /** Returns whether it has found a pair. */
  #pair(fits: (planned: PlannedStation, station: SurveyedStation) => boolean): boolean {
    const before = this.#found.size;
    for (const planned of this.plan.filter((one) => !this.#found.has(one))) {
      const station = this.survey.stations.find((one) => !this.#planned.has(one.id) && fits(planned, one));
      if (!station) continue;
      this.#found.set(planned, station);
      this.#planned.set(station.id, planned);
    }
    return this.#found.size > before;
  }

  /** In the plan's names, so that one renamed station does not make its neighbours look recabled. */
  #aliasOf({ station, port }: LinkEnd): string {
    if (station === this.survey.computer.id) return THIS_COMPUTER;
    return withoutSeparators(aliasOf({ station: this.#planned.get(station)?.id ?? station, port }));
  }

  #isInPlace({ neighbours, cells: { place = "" } }: PlannedStation, { id }: SurveyedStation): boolean {
    return [...(this.#neighbours.get(id)?.values() ?? [])].some(
      (end) =>
        end !== SEVERAL &&
        end.station !== this.survey.computer.id &&
        [place, ...(neighbours?.values() ?? [])].some((alias) => sameName(alias, this.#aliasOf(end))),
    );
  }

  /** A station that is gone is one finding, and not one more for each of its neighbours. */
  #leadsToAbsent(alias: string): boolean {
    const station = alias.slice(alias.indexOf(".") + 1);
    return this.plan.some((one) => !this.#found.has(one) && sameName(one.id, station));
  }

  #absence({ id, mac }: PlannedStation): Finding {
    const elsewhere = this.survey.stations.find((station) => station.mac === mac);
    if (elsewhere) return ["missing", `no station has the name, and its unit ${mac} is now ${elsewhere.id}`];
    const [seenBy] = [...this.#neighbours].flatMap(([heard, ports]) =>
      sameName(heard, id) ? [...ports.values()] : [],
    );
    if (!seenBy || this.#planned.has(id)) return ["missing", "it does not answer"];
    return [
      "unchecked",
      `it does not answer DCP, but is heard by ${seenBy === SEVERAL ? seenBy : this.#aliasOf(seenBy)}`,
    ];
  }

  #unit(planned: PlannedStation, { mac, vendorId, deviceId, identity, damaged }: SurveyedStation): Finding[] {
    const changes: string[] = [];
    const note = (what: string, meant: string | undefined, found: string): void => {
      if (known(meant) && !sameText(meant, found)) changes.push(`${what} ${found || "empty"}, planned ${meant}`);
    };
    if (!damaged) {
      note("vendor ID", planned.vendorId === undefined ? undefined : hex(planned.vendorId), hex(vendorId));
      note("device ID", planned.deviceId === undefined ? undefined : hex(planned.deviceId), hex(deviceId));
    }
    if (identity.value) note("order number", planned.orderId, identity.value.orderId);
    const otherType = changes.length > 0;
    note("MAC address", planned.mac, mac);
    if (identity.value) note("serial number", planned.serialNumber, identity.value.serialNumber);
    const owner = this.plan.find((other) => other !== planned && other.mac === mac);
    const what = owner ? `the unit that was planned as ${owner.id}` : otherType ? "another type" : "another unit";
    const findings: Finding[] = changes.length > 0 ? [["swapped", `${what}: ${changes.join("; ")}`]] : [];
    if (identity.unknown) {
      const unread = Object.entries(READ_FIELDS).flatMap(([key, words]) =>
        known(planned[key as keyof typeof READ_FIELDS]) ? words : [],
      );
      if (unread.length > 0) findings.push(["unchecked", `${unread.join(", ")}: ${identity.unknown.reason}`]);
    } else if (known(planned.firmware) && !sameFirmware(planned.firmware, identity.value.softwareRevision))
      findings.push(["firmware", `${identity.value.softwareRevision}, planned ${planned.firmware}`]);
    return findings;
  }

  #settings({ name, address, gateway }: PlannedStation, station: SurveyedStation): Finding[] {
    if (station.damaged) return [["unchecked", "name, address and type: its reply is damaged"]];
    const findings: Finding[] = [];
    if (name !== undefined && !sameName(name, station.name))
      findings.push(["name", station.name ? `it is named ${station.name}` : "it has no name"]);
    const words = ({ ip, netmask }: NonNullable<typeof address>): string =>
      ip === NO_ADDRESS ? "none" : netmask ? formatIpSettings({ ip, netmask }) : ip;
    if (address && words(address) !== words({ ip: station.ip, netmask: address.netmask && station.netmask }))
      findings.push(["address", `${words(station)}, planned ${words(address)}`]);
    const [meant, router] = [gateway && routerOf({ ip: address?.ip ?? station.ip, gateway }), routerOf(station)];
    if (meant !== undefined && meant !== router)
      findings.push(["address", `gateway ${words({ ip: router, netmask: undefined })}, planned ${gateway}`]);
    return findings;
  }

  #place({ cells: { place } }: PlannedStation, { id, ports }: SurveyedStation): Finding[] {
    if (place === undefined || sameName(place, THIS_COMPUTER)) return [];
    const ends = [...(this.#neighbours.get(id)?.values() ?? [])];
    if (ends.some((end) => end !== SEVERAL && sameName(place, this.#aliasOf(end)))) return [];
    const doubt = ports.unknown?.reason ?? (ends.includes(SEVERAL) && "a port is shared by several stations");
    return [doubt ? ["unchecked", `place: ${doubt}`] : ["recabled", `it is not at ${place}`]];
  }

  #cables({ neighbours: planned }: PlannedStation, { id, ports }: SurveyedStation): Finding[] {
    if (!planned) return [];
    const ends = new Map(
      [...(this.#neighbours.get(id) ?? [])].map(([port, end]) => [withoutSeparators(port).toLowerCase(), end]),
    );
    const findings = [...new Set([...planned.keys(), ...ends.keys()])].sort().flatMap((port): Finding[] => {
      const end = ends.get(port);
      const [meant, found] = [planned.get(port), end === SEVERAL || !end ? end : this.#aliasOf(end)];
      // The computer is plugged in wherever a port is free.
      const free = (alias: string | undefined): boolean => alias === undefined || foldedName(alias) === THIS_COMPUTER;
      if ((free(meant) && free(found)) || (meant && found && sameName(meant, found))) return [];
      const up = ports.value?.find(({ name }) => name === port)?.up;
      // Behind an unmanaged switch, a port hears one station after another.
      if (meant === SEVERAL && (found ?? up !== false)) return [];
      if (found === SEVERAL && !free(meant))
        return [["unchecked", `${port} is shared by several stations, so ${meant} cannot be confirmed`]];
      if (!found && (ports.unknown ?? this.#leadsToAbsent(meant!))) return [];
      const now = found
        ? `leads to ${found}`
        : up
          ? "has no known neighbour"
          : up === false
            ? "is down"
            : "does not exist";
      return [["recabled", `${port} ${now}, planned ${free(meant) ? "free" : meant}`]];
    });
    return ports.unknown ? [...findings, ["unchecked", `cables: ${ports.unknown.reason}`]] : findings;
  }
}

function openIn({ stations }: Plan): string[] {
  return Object.entries({ ...READ_FIELDS, neighbours: "neighbours" }).flatMap(([key, words]) => {
    const open = stations.filter(({ cells }) => isUnknown(cells[key as keyof typeof READ_FIELDS] ?? ""));
    return open.length > 0 ? `The plan does not know the ${words} of ${listed(open.map(({ id }) => id))}` : [];
  });
}

export function compareWithPlan(plan: Plan, survey: Survey): PlanComparison {
  const differences = new Comparer(plan.stations, survey).differences();
  const differing = new Set(differences.map(({ row }) => row));
  return {
    matches: differences.length === 0,
    planned: plan.stations.length,
    asPlanned: plan.stations.filter(({ row }) => !differing.has(row)).length,
    differences,
    notes: [...plan.notes, ...openIn(plan)],
  };
}
