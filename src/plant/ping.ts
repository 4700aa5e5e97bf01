import { sleep } from "../base/platform/clock.js";
import { echo } from "../base/platform/linux/icmp.js";
import { netmaskOf, NO_ADDRESS } from "../base/support/address.js";
import { ProfinetError } from "../base/support/errors.js";
import { Commissioner } from "../protocols/dcp/client.js";
import { addressIn } from "../protocols/dcp/targets.js";
import { examineForCalls, requireLocalAddress } from "../roles/controller/local-address.js";
import { type ToolOptions, withTool } from "./tool.js";

const TIMEOUT_MS = 1000;
const INTERVAL_MS = 200;

export interface PingResult {
  ip: string;
  sent: number;
  received: number;
  timesMs: number[];
}

/** `answered` gets each round trip in ms, or undefined for a request without a reply. */
export function ping(
  options: ToolOptions,
  target: string,
  count: number,
  answered: (ip: string, timeMs: number | undefined) => void,
): Promise<PingResult> {
  return withTool(options, async (context) => {
    const address = addressIn(target);
    const station = address ? { ip: address, netmask: netmaskOf(24) } : await new Commissioner(context).get(target);
    const { ip } = station;
    if (ip === NO_ADDRESS)
      throw new ProfinetError("not-found", `${target} has no IP address yet. Give it one with: profinet set-ip`);
    await requireLocalAddress(context, station);
    const timesMs: number[] = [];
    for (let sent = 0; sent < count; sent++) {
      if (sent > 0) await sleep(context.clock, INTERVAL_MS);
      const time = await echo(context.port.link.name, ip, TIMEOUT_MS);
      if (time !== undefined) timesMs.push(Number(time.toFixed(3)));
      answered(ip, time);
    }
    if (timesMs.length === 0) await examineForCalls(context, ip);
    return { ip, sent: count, received: timesMs.length, timesMs };
  });
}
