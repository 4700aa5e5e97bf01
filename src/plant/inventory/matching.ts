// Which station each row of a list means. A place is asked for by its DCP alias, so no station needs a name or an
// address yet: a line is found one cable after another, from a row with a MAC address or from this computer.
import type { Context } from "../../base/platform/context.js";
import { listed } from "../../base/support/text.js";
import type { DcpClient } from "../../protocols/dcp/client.js";
import { foldedName, stationsNamed } from "../../protocols/dcp/names.js";
import { macAsName } from "../../protocols/lldp/neighbour.js";
import type { Station } from "../../protocols/dcp/station.js";
import { idOf } from "./cabling.js";
import { THIS_COMPUTER } from "./cells.js";
import { surveyComputer } from "./computer.js";
import { inBatches } from "./batches.js";
import { type Place, placeWords, type Wish } from "./wishes.js";

export type Match = { station: Station; by: string; problem?: undefined } | { station?: undefined; problem: string };

export class Matcher {
  readonly #matches = new Map<Wish, Match>();
  readonly #answers = new Map<string, Promise<Station[]>>();
  readonly #byName: Map<string, Wish>;
  /** Whether there is a start other than this computer. */
  readonly #anchored: boolean;

  constructor(
    private readonly context: Context,
    private readonly dcp: DcpClient,
    private readonly stations: Station[],
    private readonly wishes: Wish[],
  ) {
    this.#byName = new Map(wishes.flatMap((wish) => (wish.name ? [[foldedName(wish.name), wish]] : [])));
    const isOutside = (place: Place): boolean => place !== THIS_COMPUTER && !this.#rowOf(place.station);
    this.#anchored = wishes.some((wish) => wish.mac ?? wish.places.some(isOutside));
  }

  async match(): Promise<Map<Wish, Match>> {
    const matches = this.#matches;
    for (const wish of this.wishes) {
      const station = this.stations.find(({ mac }) => mac === wish.mac);
      if (wish.problem) matches.set(wish, { problem: wish.problem });
      else if (wish.mac)
        matches.set(wish, station ? { station, by: "MAC" } : { problem: `${wish.mac} does not answer` });
    }
    for (let before = -1; before < matches.size;) {
      before = matches.size;
      const open = this.wishes.filter((wish) => !matches.has(wish));
      const found = await inBatches(open, (wish) => this.#find(wish));
      found.forEach((match, at) => match && matches.set(open[at]!, match));
    }
    const checked = await inBatches(this.wishes, (wish) => this.#confirm(wish));
    return new Map(this.wishes.map((wish, at) => [wish, checked[at]!]));
  }

  async #find({ places }: Wish): Promise<Match | undefined> {
    // The computer may be plugged in elsewhere than it was, so any other place comes first.
    for (const place of places.filter((one) => one !== THIS_COMPUTER || places.length === 1 || !this.#anchored)) {
      const [station, ...others] = (await this.#at(place)) ?? [];
      if (station && others.length === 0) return { station, by: placeWords(place) };
    }
    return undefined;
  }

  /** A cable in the wrong port must not give a station its neighbour's name. */
  async #confirm(wish: Wish): Promise<Match> {
    const match = this.#matches.get(wish);
    if (match?.problem !== undefined) return match;
    const places = wish.places.filter((place) => place !== THIS_COMPUTER || wish.places.length === 1 || !match);
    for (const place of places) {
      const [there, words] = [await this.#at(place), placeWords(place)];
      if (!there) continue;
      const macs = listed(there.map(({ mac }) => mac));
      if (there.length === 0) return { problem: `no station answers at ${words}` };
      if (there.length > 1)
        return { problem: `several stations answer at ${words}, as behind an unmanaged switch: ${macs}` };
      if (match && there[0]!.mac !== match.station.mac)
        return { problem: `${macs} is at ${words}, not ${match.station.mac}` };
    }
    return (
      match ?? {
        problem: `its neighbour at ${listed(places.map(placeWords))} was not found. One row of a line needs a MAC address, or the place "${THIS_COMPUTER}"`,
      }
    );
  }

  #rowOf(name: string): Wish | undefined {
    return this.#byName.get(foldedName(name));
  }

  /** Undefined while it is not known which station the neighbour is. A row's name counts before a present one. */
  async #at(place: Place): Promise<Station[] | undefined> {
    if (place === THIS_COMPUTER) return this.#atComputer();
    const row = this.#rowOf(place.station);
    const neighbour = row ? this.#matches.get(row)?.station : stationsNamed(this.stations, place.station)[0];
    if (row && !neighbour) return undefined;
    // Stations differ in the case that they write a MAC address in.
    const unnamed = neighbour?.name === "" && macAsName(neighbour.mac);
    for (const name of unnamed ? [unnamed, unnamed.toLowerCase()] : [neighbour?.name ?? place.station]) {
      const alias = `${place.port}.${name}`.slice(0, 255);
      if (!this.#answers.has(alias)) this.#answers.set(alias, this.dcp.scan({ alias }));
      const there = await this.#answers.get(alias)!;
      if (there.length > 0) return there;
    }
    return [];
  }

  async #atComputer(): Promise<Station[]> {
    const { computer, heard } = await surveyComputer(this.context);
    const stations = this.stations.map((station) => ({ ...station, id: station.mac }));
    const macs = heard.flat().map((neighbour) => idOf(neighbour, { computer, stations }));
    return this.stations.filter(({ mac }) => macs.includes(mac));
  }
}
