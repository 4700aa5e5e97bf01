// Makes the soft device answer as an IO-Link master does.
import { keyOf } from "../../base/model/address.js";
import type { ReceivedData } from "../../base/model/process-data.js";
import { paused } from "../../base/platform/clock.js";
import { invalidArgument } from "../../base/support/errors.js";
import { checked } from "../../base/support/validation.js";
import { loadIodd } from "../../formats/iodd/load.js";
import type { Iodd } from "../../formats/iodd/model.js";
import type { Device, DeviceSubmodule } from "../../roles/device/api.js";
import { SoftDevice } from "../../roles/device/device.js";
import { RecordError } from "../../roles/device/records/access.js";
import type { ImitatedSensor, IoLinkPortOptions } from "./api.js";
import { carriesOutputs, type PortChoice, portNumber, portOptions, portSubmodule, requireRoom } from "./ports.js";
import { SoftSensor } from "./soft-sensor.js";
import {
  type Call,
  Control,
  decodeCall,
  encodeCall,
  IO_LINK_API,
  MASTER_SUBSLOT,
  MAX_CALL_DATA,
  PortError,
  Qualifier,
  Record,
  Status,
} from "./wire.js";

/** A real sensor takes its time, and a client must cope with that. */
const ANSWER_MS = 5;

const masters = new WeakMap<SoftDevice, SoftMaster>();

export class SoftMaster {
  readonly #sensors = new Map<number, SoftSensor>();
  readonly #replies = new WeakMap<DeviceSubmodule, { reply: Call; readyAt: number }>();

  private constructor(private readonly device: SoftDevice) {
    device.handleRecord(Record.call, {
      read: ({ submodule }) => this.#reply(submodule),
      write: ({ submodule, data }) => this.#request(submodule, data),
    });
    device.on("plug", () => this.#publish());
  }

  static of(device: SoftDevice): SoftMaster {
    if (!masters.has(device)) masters.set(device, new SoftMaster(device));
    return masters.get(device)!;
  }

  attach(choice: PortChoice, iodd: Iodd): { submodule: DeviceSubmodule; sensor: SoftSensor } {
    const submodule = portSubmodule(this.device.submodules, choice);
    if (this.#sensors.get(keyOf(submodule))?.present)
      throw invalidArgument(`IO-Link port ${choice.port} has a sensor already`);
    // A controller may plug another submodule there.
    const received = (): ReceivedData | undefined =>
      this.device.submodules.find((one) => keyOf(one) === keyOf(submodule))?.output;
    const sensor = new SoftSensor(iodd, `SIM-${submodule.slot}-${choice.port}`, () => this.#publish(), received);
    carriesOutputs(iodd, choice.port, submodule.output.length);
    requireRoom(iodd, choice.port, submodule.input.length, sensor.input.length);
    this.#sensors.set(keyOf(submodule), sensor);
    this.#publish();
    return { submodule, sensor };
  }

  #publish(): void {
    for (const submodule of this.device.submodules) {
      const { input } = submodule;
      const sensor = this.#sensors.get(keyOf(submodule));
      if (!sensor || submodule.api !== IO_LINK_API || input.length === 0) continue;
      const bytes = Buffer.alloc(input.length);
      // A controller may have plugged a smaller submodule since.
      const valid = sensor.present && sensor.valid && sensor.input.length < input.length;
      if (sensor.present) sensor.input.copy(bytes);
      bytes[input.length - 1] =
        Qualifier.active | (sensor.present ? Qualifier.present : 0) | (valid ? Qualifier.valid : 0);
      input.write(bytes);
    }
  }

  #request(submodule: DeviceSubmodule, data: Buffer): void {
    if (submodule.api !== IO_LINK_API) throw new RecordError("index");
    const call = decodeCall(data);
    if (!call) throw new RecordError("parameter", { message: "it is not an IO-Link call" });
    const now = this.device.context.clock.now();
    if (now < (this.#replies.get(submodule)?.readyAt ?? now)) throw new RecordError("resourceBusy");
    this.#replies.set(submodule, { reply: { ...call, ...this.#answer(submodule, call) }, readyAt: now + ANSWER_MS });
  }

  #reply(submodule: DeviceSubmodule): Buffer {
    if (submodule.api !== IO_LINK_API) throw new RecordError("index");
    const last = this.#replies.get(submodule);
    if (!last) throw new RecordError("state");
    if (this.device.context.clock.now() < last.readyAt) throw new RecordError("resourceBusy");
    return encodeCall(last.reply);
  }

  #answer(submodule: DeviceSubmodule, { port, code, index, subindex, data }: Call): Pick<Call, "code" | "data"> {
    const failure = (portError: number, sensorError = 0): Pick<Call, "code" | "data"> => ({
      code: Status.error,
      data: Buffer.from([portError >> 8, portError & 255, sensorError >> 8, sensorError & 255]),
    });
    if (code === Control.cancel || code === Control.idle) return { code: Status.idle, data: Buffer.alloc(0) };
    if (code > Control.read || data.length > MAX_CALL_DATA) return failure(PortError.badCall);
    const subslot = portNumber(submodule) > 0 ? submodule.subslot : port + MASTER_SUBSLOT;
    const key = keyOf({ slot: submodule.slot, subslot });
    if (subslot === MASTER_SUBSLOT || !this.device.submodules.some((one) => keyOf(one) === key))
      return failure(PortError.badPort);
    const sensor = this.#sensors.get(key);
    if (!sensor?.present) return failure(PortError.timeout);
    const result = code === Control.read ? sensor.read(index, subindex) : sensor.write(index, subindex, data);
    return typeof result === "number" ? failure(0, result) : { code: Status.done, data: result ?? Buffer.alloc(0) };
  }
}

/** Puts a sensor on a port of a device whose GSDML is an IO-Link master's. */
export async function imitateIoLinkSensor<Rack>(
  device: Device<Rack>,
  options: IoLinkPortOptions,
): Promise<ImitatedSensor> {
  if (!(device instanceof SoftDevice)) throw invalidArgument("the device must come from startDevice");
  const { iodd: path, ...choice } = checked(portOptions, options);
  const iodd = await paused(device.context.clock, loadIodd(path));
  return SoftMaster.of(device).attach(choice, iodd).sensor;
}
