// Looks into devices without cyclic data, as an engineering tool does. It works beside a running controller.
import { portNumberOf, type SubmoduleAddress } from "../../base/model/address.js";
import type { Catalogue } from "../../base/model/catalogue.js";
import { type ReportedDiagnosis, reportedIn } from "../../base/model/diagnosis.js";
import { formatSoftwareRelease, type Identity, identityFrom } from "../../base/model/identity.js";
import { type Context, randomUuid } from "../../base/platform/context.js";
import { NO_ADDRESS } from "../../base/support/address.js";
import { hasCode, messageOf, ProfinetError } from "../../base/support/errors.js";
import { hex } from "../../base/support/text.js";
import { type Block, blocksOf, decodeBlocks } from "../../base/wire/blocks.js";
import { PortLink, PortPassage } from "../../base/wire/blocks/ports.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { Index } from "../../base/wire/records.js";
import { Interface, objectUuid } from "../../base/wire/rpc.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import type { Station } from "../../protocols/dcp/station.js";
import { type Neighbour, splitIds } from "../../protocols/lldp/neighbour.js";
import type { Activity } from "../../protocols/rpc/client.js";
import { callControl } from "../../protocols/rpc/control.js";
import { lookUpPort } from "../../protocols/rpc/endpoint-mapper.js";
import { RpcEndpoint } from "../../protocols/rpc/endpoint.js";
import { arRequest, callConnect } from "./connect.js";
import { defaultName } from "./controller.js";
import { examineForCalls, requireLocalAddress } from "./local-address.js";
import { RecordClient, type RecordLocation, type RecordWrite } from "./records.js";
import { ringIn, type StationRing } from "./ring-survey.js";

export interface PluggedSubmodule extends SubmoduleAddress {
  moduleIdent: number;
  submoduleIdent: number;
}

export interface PortState {
  number: number;
  name: string;
  up: boolean;
  mauType: number;
  /** Present where it has a link but passes no data, as one port of a closed ring does. */
  blocked?: true;
  neighbour: Omit<Neighbour, "ip"> | undefined;
}

export interface Maintenance {
  function?: string;
  location?: string;
  installationDate?: string;
  descriptor?: string;
  /** From I&M5: the parts that do the device's communication. */
  communication?: (Omit<Identity, "revisionCounter" | "profileId"> & { annotation: string })[];
}

const ACCESS_POINT = { api: 0, slot: 0, subslot: 1 };
const SHUT: number[] = [PortPassage.discarding, PortPassage.blocking];
const MAX_APIS = 64;

export class Inspector {
  readonly #implicit: RecordClient;

  private constructor(
    private readonly context: Context,
    private readonly ip: string,
    private readonly newActivity: () => Activity,
  ) {
    this.#implicit = new RecordClient(newActivity());
  }

  static async open(context: Context, station: Station, lifetime = context.lifetime): Promise<Inspector> {
    const { ip, mac } = station;
    if (ip === NO_ADDRESS)
      throw new ProfinetError("not-found", `${mac} has no IP address yet. Give it one with: profinet set-ip`);
    const endpoint = new RpcEndpoint(context, await requireLocalAddress(context, station));
    lifetime.defer(() => endpoint.close());
    const { port } = await lookUpPort(context, endpoint, ip);
    return new Inspector(context, ip, () =>
      endpoint.activity({ ip, port, object: objectUuid(station), interface: Interface.device }),
    );
  }

  read(record: RecordLocation): Promise<Buffer> {
    return this.#implicit.read(record).catch((error: unknown) => this.#explain(error));
  }

  write(record: RecordWrite): Promise<void> {
    return this.withAccess((records) => records.write(record));
  }

  /** Writing needs a connection: a device-access AR, which lasts for this one job. */
  async withAccess<T>(use: (records: RecordClient) => Promise<T>): Promise<T> {
    const activity = this.newActivity();
    const { mac } = this.context.port;
    const session = { arUuid: randomUuid(this.context), sessionKey: 1 };
    await callConnect(
      activity,
      [arRequest({ ...session, mac, stationName: defaultName(mac) }, "device-access")],
      () => {},
    ).catch((error: unknown) => {
      if (!(error instanceof ProfinetError) || error.code !== "refused") return this.#explain(error);
      throw new ProfinetError(
        "refused",
        `the device gives no access for writing without a controller. ${error.message}`,
        { status: error.status },
      );
    });
    try {
      return await use(new RecordClient(activity, session.arUuid));
    } finally {
      await callControl(activity, "release", session, {}).catch(() => {});
    }
  }

  async submodules(): Promise<PluggedSubmodule[]> {
    const apis = blocksOf(await this.#blocks(Index.apiData), "apiData")[0]?.apis ?? [0];
    const result: PluggedSubmodule[] = [];
    for (const asked of [...new Set(apis)].slice(0, MAX_APIS)) {
      const blocks = await this.#blocks(Index.apiRealIdentification, { ...ACCESS_POINT, api: asked });
      const lists = [
        ...blocksOf(blocks, "realIdentification").flatMap((block) => block.apis),
        ...blocksOf(blocks, "realIdentificationOfApi0").map(({ modules }) => ({ api: asked, modules })),
      ];
      for (const { api, modules } of lists.filter((list) => list.api === asked)) {
        for (const { slot, ident: moduleIdent, submodules } of modules) {
          for (const { subslot, ident } of submodules)
            result.push({ api, slot, subslot, moduleIdent, submoduleIdent: ident });
        }
      }
    }
    return result.sort((a, b) => a.slot - b.slot || a.subslot - b.subslot);
  }

  /** The names of the controllers that exchange data with it, as far as it says. */
  async controllers(): Promise<string[]> {
    const blocks = await this.#blocks(Index.arData);
    const [known] = blocksOf(blocks, "arData");
    // Devices from before V2.2 list their connections in an older layout.
    if (!known) return blocks.map(() => "");
    return known.connections.filter(({ iocrs }) => iocrs.length > 0).map(({ stationName }) => stationName);
  }

  /** The submodule whose I&M data stands for the device. */
  async identityCarrier(): Promise<SubmoduleAddress> {
    const [api] = blocksOf(await this.#blocks(Index.imFilter), "imDevice")[0]?.apis ?? [];
    const [module] = api?.modules ?? [];
    return api && module?.submodules[0]
      ? { api: api.api, slot: module.slot, subslot: module.submodules[0].subslot }
      : ACCESS_POINT;
  }

  async identity(): Promise<(Identity & Maintenance) | undefined> {
    const carrier = await this.identityCarrier();
    const [im0] = blocksOf(await this.#blocks(Index.im0, carrier), "im0");
    if (!im0) return undefined;
    const blocks: Block[] = [];
    for (const number of [1, 2, 3])
      if (im0.supported & (1 << number)) blocks.push(...(await this.#blocks(Index.im0 + number, carrier)));
    const [im1] = blocksOf(blocks, "im1");
    const installationDate = blocksOf(blocks, "im2")[0]?.installationDate;
    return {
      ...identityFrom(im0),
      function: im1?.function,
      location: im1?.location,
      installationDate,
      descriptor: blocksOf(blocks, "im3")[0]?.descriptor,
      ...(im0.supported & (1 << 5) && { communication: await this.#communication(carrier) }),
    };
  }

  async ports(): Promise<PortState[]> {
    return (await this.cabling()).ports;
  }

  async cabling(): Promise<{ ports: PortState[]; ring?: StationRing }> {
    const outer = await this.#blocks(Index.allPortsReal);
    const inner = this.#decoding(Index.allPortsReal, () =>
      blocksOf(outer, "multiple").flatMap(({ blocks }) => decodeBlocks(blocks)),
    );
    const ports = blocksOf(inner, "portReal").map(({ subslot, name, linkState, mauType, peers: [peer] }) => ({
      number: portNumberOf(subslot) ?? 0,
      name: splitIds("", name).port,
      up: linkState.link === PortLink.up,
      mauType,
      ...(linkState.link === PortLink.up && SHUT.includes(linkState.port ?? 0) && { blocked: true as const }),
      neighbour: peer && { ...splitIds(peer.station, peer.port), mac: peer.mac },
    }));
    const ring = ringIn(inner);
    return { ports, ...(ring && { ring }) };
  }

  async diagnoses(catalogue?: Catalogue): Promise<ReportedDiagnosis[]> {
    const data = await this.read({ ...ACCESS_POINT, index: Index.deviceDiagnosis });
    return this.#decoding(Index.deviceDiagnosis, () => reportedIn(decodeBlocks(data), catalogue));
  }

  async #communication(carrier: SubmoduleAddress): Promise<Maintenance["communication"]> {
    const [im5] = blocksOf(await this.#blocks(Index.im5, carrier), "im5");
    // One that cannot be read is no reason to withhold the rest.
    const parts = im5 && unlessMalformed(() => blocksOf(decodeBlocks(im5.blocks), "im5Data"));
    return parts?.map(({ annotation, orderId, vendorId, serialNumber, hardwareRevision, softwareRevision }) => ({
      ...{ annotation, orderId, vendorId, serialNumber, hardwareRevision },
      softwareRevision: formatSoftwareRelease(softwareRevision),
    }));
  }

  async #explain(error: unknown): Promise<never> {
    if (hasCode(error, "timeout")) await examineForCalls(this.context, this.ip);
    throw error;
  }

  /** None where the device refuses, since most of these records are optional. */
  async #blocks(index: number, address: SubmoduleAddress = ACCESS_POINT): Promise<Block[]> {
    const data = await this.read({ ...address, index }).catch((error: unknown) => {
      if (hasCode(error, "refused") && (error as ProfinetError).status) return Buffer.alloc(0);
      throw error;
    });
    return this.#decoding(index, () => decodeBlocks(data));
  }

  #decoding<T>(index: number, read: () => T): T {
    try {
      return read();
    } catch (cause) {
      if (!(cause instanceof MalformedError)) throw cause;
      throw new ProfinetError("protocol", `the device's record ${hex(index)} is malformed: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
}
