// What a device keeps across restarts. Users' files must open in every later release: see docs/device.md.
import { z } from "zod";
import { stationNameFault } from "../../base/model/station-name.js";
import type { Store } from "../../base/platform/store.js";
import { ipSettingsFault, isIpv4 } from "../../base/support/address.js";
import { SerialQueue } from "../../base/support/async.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { firstIssue } from "../../base/support/validation.js";

const VERSION = 1;
const MAX_WAITING_WRITES = 32;

const address = z.string().refine(isIpv4, "is no IPv4 address");
const hexBytes = z.string().regex(/^([0-9a-f]{2})*$/, "is not hex");
const latin1 = (length: number): z.ZodOptional<z.ZodString> => z.string().max(length).optional();

const format = z.strictObject({
  version: z.literal(VERSION),
  /** Absent: nothing is stored. Empty, or 0.0.0.0: DCP has stored that there is none. */
  name: z
    .string()
    .refine((name) => !stationNameFault(name), "is no legal station name")
    .optional(),
  ip: z
    .strictObject({ ip: address, netmask: address, gateway: address })
    .refine((settings) => !ipSettingsFault(settings), "is no usable address")
    .optional(),
  im: z
    .strictObject({
      revisionCounter: z.int().min(0).max(0xffff),
      function: latin1(32),
      location: latin1(22),
      installationDate: latin1(16),
      descriptor: latin1(54),
      signature: hexBytes.length(108).optional(),
    })
    .optional(),
  snmp: z.strictObject({ contact: latin1(255), name: latin1(255), location: latin1(255) }).optional(),
  /** The records of the interface (port 0) and the ports, under "port/index" in decimal. */
  ports: z.record(z.string().regex(/^\d+\/\d+$/), hexBytes).optional(),
});

export type State = z.output<typeof format>;
export type StateChange = Partial<Omit<State, "version">>;

/** Parsing gives the keys one order, so that equal states have equal texts. */
const serialise = (state: State): string => `${JSON.stringify(format.parse(state), undefined, 2)}\n`;

function parse(text: string, location: string): State {
  const refuse = (problem: string): never => {
    throw new ProfinetError(
      "storage",
      `${location} ${problem}. It was left as it is: repair it, or remove it to start afresh`,
    );
  };
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\ufeff/, ""));
  } catch (error) {
    refuse(`is damaged (${messageOf(error)})`);
  }
  const version: unknown = Reflect.get(Object(json), "version");
  if (typeof version === "number" && version > VERSION)
    refuse(`has format ${version}, from a newer release; this one reads ${VERSION}`);
  const result = format.safeParse(json);
  return result.data ?? refuse(`is damaged (${firstIssue(result.error).message})`);
}

export class StoredState {
  readonly #writes = new SerialQueue("writes of the state", MAX_WAITING_WRITES);

  private constructor(
    private readonly store: Store,
    public current: State,
  ) {}

  static async open(store: Store): Promise<StoredState> {
    await store.open();
    try {
      const text = await store.read();
      return new StoredState(store, text === undefined ? { version: VERSION } : parse(text, store.location));
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  get location(): string {
    return this.store.location;
  }

  /** Why no change can be stored, where that shows beforehand. */
  get unwritable(): string | undefined {
    return this.store.unwritable;
  }

  /** `current` changes only once the change is on the disk. What changes nothing is not written, to spare SD cards. */
  update(change: StateChange | ((state: State) => StateChange)): Promise<void> {
    return this.#writes.run(async () => {
      const next = { ...this.current, ...(typeof change === "function" ? change(this.current) : change) };
      const text = serialise(next);
      if (text !== serialise(this.current)) await this.store.write(text);
      this.current = next;
    });
  }

  async close(): Promise<void> {
    await this.#writes.idle();
    await this.store.close();
  }
}
