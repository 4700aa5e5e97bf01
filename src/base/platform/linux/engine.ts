// A station's end of the native cyclic engine.
import { macToNumber } from "../../support/address.js";
import { encodeEthernet, EtherType } from "../../wire/ethernet.js";
import { encode, u16 } from "../../wire/schema.js";
import {
  type ConsumerSettings,
  type CyclicEngine,
  type CyclicRelation,
  type EngineOptions,
  histogramEdgesUs,
  type ProviderSettings,
  type RelationListener,
  warningGapMs,
} from "../engine.js";
import { systemCall } from "./addon.js";
import { NativeRelation } from "./engine-relation.js";
import type { LinuxLink } from "./link.js";
import { SharedEngine } from "./shared-engine.js";

export class LinuxEngine implements CyclicEngine {
  readonly realTime: boolean;
  readonly warnings: readonly string[];
  readonly #shared: SharedEngine;
  readonly #queue: number;
  readonly #relations = new Set<NativeRelation>();
  #closed = false;

  constructor(
    private readonly link: LinuxLink,
    private readonly options: EngineOptions,
  ) {
    this.#shared = SharedEngine.acquire(options.timing);
    try {
      this.#queue = systemCall("start the cyclic engine", "CAP_NET_RAW", () => this.#shared.native.openQueue());
    } catch (error) {
      this.#shared.release();
      throw error;
    }
    this.realTime = this.#shared.native.realTime();
    this.warnings = this.#shared.warnings;
    this.showLife();
  }

  open(
    provider: ProviderSettings,
    consumer: ConsumerSettings,
    image: Buffer,
    listener: RelationListener,
  ): CyclicRelation {
    const { mac, index } = this.link;
    const header = encodeEthernet({
      ...provider,
      source: mac,
      etherType: EtherType.profinet,
      payload: encode(u16, provider.frameId),
    });
    const firstSource = macToNumber(consumer.source);
    const measuring = {
      warningGapMs: warningGapMs(consumer),
      histogramEdgesUs: Float64Array.from(histogramEdgesUs(consumer)),
    };
    const id = systemCall("start cyclic data", "CAP_NET_RAW", () =>
      this.#shared.native.add(
        this.#queue,
        index,
        {
          ...provider,
          header,
          statusOffsets: Uint16Array.from(provider.statusOffsets),
          applicationTimeoutMs: this.options.applicationTimeoutMs,
        },
        { ...consumer, firstSource, lastSource: firstSource + consumer.portMacs, ...measuring },
        image,
      ),
    );
    const relation: NativeRelation = new NativeRelation(this.#shared, id, consumer, listener, () => {
      this.#relations.delete(relation);
      this.#shared.remove(id);
    });
    const sources = Array.from({ length: consumer.portMacs + 1 }, (_, port) => firstSource + port);
    this.#relations.add(relation);
    this.#shared.add(id, relation, { interfaceIndex: index, frameId: consumer.frameId, sources });
    return relation;
  }

  showLife(): void {
    this.#shared.native.showLife();
    this.#shared.stolen.keepUp();
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const relation of this.#relations) relation.close();
    this.#shared.native.closeQueue(this.#queue);
    this.#shared.release();
  }
}
