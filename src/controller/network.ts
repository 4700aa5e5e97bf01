// What all of a controller's connections share: RPC endpoints, DCP, the engine, and the numbers that tell them apart.
import type { CyclicService } from "../cyclic/service.js";
import { DcpRequester } from "../dcp/requester.js";
import type { Context } from "../platform/context.js";
import { answerControl, type Control, type Session } from "../rpc/control.js";
import { RpcEndpoint } from "../rpc/endpoint.js";
import { pnioService } from "../rpc/pnio.js";
import { formatIpSettings, type IpSettings, ipToNumber, numberToIp, sameSubnet } from "../support/address.js";
import { ProfinetError } from "../support/errors.js";
import type { Block } from "../wire/blocks.js";
import { Interface } from "../wire/rpc.js";

/** Our address in a device's subnet. */
export function localAddressFor({ host, port }: Context, device: Pick<IpSettings, "ip" | "netmask">): string {
  const local = host.addresses().find(({ ip, netmask }) => sameSubnet(ip, device.ip, netmask));
  if (local) return local.ip;
  const first = (ipToNumber(device.ip) & ipToNumber(device.netmask)) + 1;
  const example = formatIpSettings({ ...device, ip: numberToIp(numberToIp(first) === device.ip ? first + 1 : first) });
  const { name } = port.link;
  throw new ProfinetError(
    "interface",
    `${name} has no address in the subnet of ${device.ip}. Give it a free one, such as: ip address add ${example} dev ${name}`,
  );
}

/** A connection as its device's calls find it. */
export interface Callee extends Session {
  ip: string;
  called(control: Control, blocks: Block[]): void;
}

export class Network {
  readonly dcp: DcpRequester;
  readonly callees = new Map<string, Callee>();
  readonly #endpoints = new Map<string, RpcEndpoint>();
  readonly #phases = new Map<number, number>();
  #alarmReference = 0;

  constructor(
    readonly context: Context,
    readonly cyclic: CyclicService,
    readonly stationName: string,
  ) {
    this.dcp = new DcpRequester(context);
    context.lifetime.defer(() => this.#endpoints.forEach((endpoint) => endpoint.close()));
  }

  endpointFor(device: IpSettings): RpcEndpoint {
    const ip = localAddressFor(this.context, device);
    const endpoint = this.#endpoints.get(ip) ?? this.#listen(ip);
    this.#endpoints.set(ip, endpoint);
    return endpoint;
  }

  /** Devices with one cycle take turns, so that their frames do not all fall into the same send clock. */
  nextPhase(reductionRatio: number): number {
    const count = this.#phases.get(reductionRatio) ?? 0;
    this.#phases.set(reductionRatio, count + 1);
    return (count % reductionRatio) + 1;
  }

  nextAlarmReference(): number {
    return (this.#alarmReference = (this.#alarmReference + 1) & 0xffff);
  }

  #listen(ip: string): RpcEndpoint {
    const service = pnioService(
      {
        control: ({ data, from }) => {
          const find = (arUuid: string): Callee | undefined =>
            [this.callees.get(arUuid)].find((callee) => callee?.ip === from.ip);
          return answerControl(data, ["applicationReady", "plugReady"], find, (callee, control, blocks) =>
            callee.called(control, blocks),
          );
        },
      },
      (_, refusal) => this.context.log.debug({}, `refused a device's call: ${refusal.message}`),
    );
    return new RpcEndpoint(this.context, ip, new Map([[Interface.controller, service]]));
  }
}
