// What all of a controller's connections share: RPC endpoints, DCP, the engine, and the numbers that tell them apart.
import type { Context } from "../../base/platform/context.js";
import type { IpSettings } from "../../base/support/address.js";
import { hasCode, messageOf, ProfinetError } from "../../base/support/errors.js";
import type { Block } from "../../base/wire/blocks.js";
import { Interface } from "../../base/wire/rpc.js";
import type { CyclicService } from "../../protocols/cyclic/service.js";
import { DcpRequester } from "../../protocols/dcp/requester.js";
import { answerControl, type Control, type Session } from "../../protocols/rpc/control.js";
import { RpcEndpoint } from "../../protocols/rpc/endpoint.js";
import { pnioService } from "../../protocols/rpc/pnio.js";
import { Census } from "./census.js";
import { localAddressIn, noLocalAddress } from "./local-address.js";

/** A connection as its device's calls find it. */
export interface Callee extends Session {
  ip: string;
  called(control: Control, blocks: Block[]): void;
}

export class Network {
  readonly dcp: DcpRequester;
  readonly census: Census;
  readonly callees = new Map<string, Callee>();
  readonly #endpoints = new Map<string, RpcEndpoint>();
  readonly #phases = new Map<number, number>();
  #alarmReference = 0;

  constructor(
    readonly context: Context,
    readonly cyclic: CyclicService,
    readonly stationName: string,
    /** The addresses that the controller was given or has borrowed, which come before the port's others. */
    readonly ownIps: string[] = [],
  ) {
    this.dcp = new DcpRequester(context);
    this.census = new Census(context, this.dcp);
    context.lifetime.defer(() => this.#endpoints.forEach((endpoint) => endpoint.close()));
  }

  endpointFor(device: IpSettings): RpcEndpoint {
    const ip = localAddressIn(this.context, device, this.ownIps);
    if (!ip) throw noLocalAddress(this.context, device);
    const endpoint = this.#endpoints.get(ip) ?? this.#listen(ip);
    this.#endpoints.set(ip, endpoint);
    return endpoint;
  }

  /** False where another controller has the port's address in that subnet. */
  canListenFor(device: IpSettings): boolean {
    try {
      return Boolean(this.endpointFor(device));
    } catch (error) {
      if (hasCode(error, "conflict")) return false;
      throw error;
    }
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
    try {
      return new RpcEndpoint(this.context, ip, new Map([[Interface.controller, service]]));
    } catch (cause) {
      if (!hasCode(cause, "conflict")) throw cause;
      const advice = "Or give this controller an address of its own, with --controller-ip or `ip`";
      throw new ProfinetError("conflict", `${messageOf(cause)}. ${advice}`, { cause });
    }
  }
}
