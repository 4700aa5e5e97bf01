// Our address in a device's subnet. A port that has none borrows one, or gets advice.
import type { Context } from "../../base/platform/context.js";
import { formatIpSettings, type IpSettings, ipToNumber, numberToIp, sameSubnet } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { isOnInterface, ownerOf, THOROUGH } from "../../protocols/dcp/arp.js";
import { OwnAddress } from "../../protocols/dcp/own-address.js";

type Peer = Pick<IpSettings, "ip" | "netmask"> & { gateway?: string };

const CANDIDATES = 8;
/** Routers sit at either end of a subnet, and PLCs at its start, where one that is switched off would not answer. */
const LEFT_AT_THE_END = 5;
const MAX_ROUNDS = 16;
const ADVICE_FRESH_MS = 10_000;

export function localAddressIn(
  { host }: Context,
  { ip: peer }: Peer,
  preferred: readonly string[] = [],
): string | undefined {
  const fitting = host.addresses().flatMap(({ ip, netmask }) => (sameSubnet(ip, peer, netmask) ? ip : []));
  return fitting.find((ip) => preferred.includes(ip)) ?? fitting[0];
}

export function noLocalAddress({ port, clock }: Context, device: Peer, free?: string): ProfinetError {
  const { name } = port.link;
  const advice = free
    ? `Let --borrow-ip or --auto borrow one, or give it a free one. Nobody answers for this one now: ip address add ${formatIpSettings({ ...device, ip: free })} dev ${name}`
    : clock.pacing
      ? "Give the port one with attach({ ip })"
      : "Give it one that you know to be free";
  return new ProfinetError("interface", `${name} has no address in the subnet of ${device.ip}. ${advice}`);
}

/** Addresses near the subnet's end for which nobody answers now. `skip` passes over so many rounds of candidates. */
async function findFree(context: Context, { ip, netmask }: Peer, skip = 0): Promise<string[]> {
  const size = (~ipToNumber(netmask) >>> 0) + 1;
  const last = (size > 4 * CANDIDATES ? size - 1 - LEFT_AT_THE_END : size - 2) - skip * CANDIDATES;
  const candidates = Array.from({ length: Math.max(Math.min(CANDIDATES, last), 0) }, (_, step) =>
    numberToIp((ipToNumber(ip) & ipToNumber(netmask)) + last - step),
  ).filter((candidate) => !context.host.useOf(candidate) && !isOnInterface(context, candidate));
  const owners = await Promise.all(candidates.map((candidate) => ownerOf(context, candidate, THOROUGH)));
  return candidates.filter((_, at) => !owners[at]);
}

/** `spoken` are addresses that are somebody's though they may not answer. */
export async function freeAddress(
  context: Context,
  subnet: Peer,
  spoken: readonly (string | undefined)[],
): Promise<string> {
  // Silence proves nothing where no frame leaves.
  for (let round = 0; round < MAX_ROUNDS && context.port.link.state.up; round++) {
    const free = (await findFree(context, subnet, round)).find((ip) => !spoken.includes(ip));
    if (free) return free;
  }
  throw new ProfinetError("conflict", `found no free address in the subnet of ${formatIpSettings(subnet)}`);
}

/** Adds a probed address to the port for as long as the station runs, one for each subnet. */
export class Borrower {
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: Context,
    private readonly inUse: () => boolean = () => false,
  ) {}

  /** With `another`, it borrows even where the port has an address in the subnet. */
  addressFor(device: Peer, spoken: readonly string[] = [], another = false): Promise<string> {
    const borrowing = this.#turn.then(async () => {
      const { context, inUse } = this;
      const local = localAddressIn(context, device);
      if (local && !another) return local;
      const ip = await freeAddress(context, device, [device.ip, device.gateway, ...spoken]);
      const settings = { ip, netmask: device.netmask };
      new OwnAddress(context, settings, { role: "controller", lifetime: context.lifetime, inUse });
      context.log.info({ ip }, `borrowed ${formatIpSettings(settings)} for ${context.port.link.name}, until the end`);
      return ip;
    });
    this.#turn = borrowing.catch(() => {});
    return borrowing;
  }
}

const borrowers = new WeakMap<Context, Borrower>();

/** From now on, a tool borrows where it would have given advice. */
export function allowBorrowing(context: Context): void {
  if (borrowers.has(context)) return;
  context.host.moveIn("controller");
  borrowers.set(context, new Borrower(context));
}

/** A look at a hundred devices of one subnet probes once. */
const searches = new WeakMap<Context, { subnet: number; time: number; free: Promise<string[]> }>();

export async function requireLocalAddress(context: Context, device: Peer): Promise<string> {
  const local = localAddressIn(context, device);
  if (local) return local;
  if (borrowers.has(context)) return borrowers.get(context)!.addressFor(device);
  if (context.host.inMemory || !context.port.link.state.up) throw noLocalAddress(context, device);
  const [subnet, time] = [ipToNumber(device.ip) & ipToNumber(device.netmask), context.clock.now()];
  const last = searches.get(context);
  if (last?.subnet !== subnet || time - last.time > ADVICE_FRESH_MS)
    searches.set(context, { subnet, time, free: findFree(context, device) });
  const free = (await searches.get(context)!.free).find((ip) => ip !== device.ip && ip !== device.gateway);
  throw noLocalAddress(context, device, free);
}

/** Logs what in this computer may have kept a station's replies away. */
export function examineForCalls({ host, examiner }: Context, peer: string): Promise<void> {
  return examiner.examine({ own: host.addresses(), peers: [peer], callsOnly: true });
}
