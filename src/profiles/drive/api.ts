// Drives as an application sees them.
import type { EventEmitter } from "node:events";
import type { Abortable } from "../../base/support/async.js";
import type { Duration } from "../../base/support/quantities.js";
import type { DriveState } from "./wire/bits.js";
import type { TelegramKind } from "./wire/telegrams.js";
import type { DriveFormat, DriveValue } from "./wire/values.js";

export interface DriveAxisInfo {
  readonly slot: number;
  /** Of the telegram. */
  readonly subslot: number;
  readonly telegram: number;
  readonly kind: TelegramKind;
}

export interface DriveAxisOptions extends Abortable {
  /** Where the device has several. */
  slot?: number | undefined;
  /** For a free telegram: the standard one whose layout it has been given. */
  telegram?: number | undefined;
  /** The speed that 100 % stands for. By default it is read from drives whose parameter for it is known. */
  referenceRpm?: number | undefined;
  /** False leaves the limit switches and the software limits of telegram 111 off. */
  limits?: boolean | undefined;
}

export interface DriveWait extends Abortable {
  /** By default it waits as long as the motor gets nearer to its goal, and for 10 s more. */
  timeout?: Duration | undefined;
}

export interface DriveMove extends DriveWait {
  /** In the drive's own unit, which on a SINAMICS is 1000 length units a minute. */
  velocity: number;
  relative?: boolean | undefined;
  /** In percent of the drive's own. 100 by default. */
  acceleration?: number | undefined;
  deceleration?: number | undefined;
}

/** What a telegram lacks is undefined, and so are speeds while the reference speed is unknown. */
export interface DriveStatus {
  state: DriveState;
  /** The status word, and that in words. */
  word: number;
  text: string;
  warning: boolean;
  rpm: number | undefined;
  position: number | undefined;
  homed: boolean | undefined;
  faultCode: number | undefined;
  warningCode: number | undefined;
  /** In percent of the drive's reference values. */
  currentPercent: number | undefined;
  torquePercent: number | undefined;
  powerPercent: number | undefined;
}

export interface DriveParameterAddress {
  number: number;
  subindex?: number | undefined;
  /** How many elements of an array, or characters of a text. 1 by default. */
  count?: number | undefined;
}

export interface DriveParameterChange {
  number: number;
  subindex?: number | undefined;
  value: DriveValue;
  /** Without it, the parameter is read first. */
  format?: DriveFormat | undefined;
}

export type DriveParameter = { number: number; subindex: number } & (
  | { format: DriveFormat; value: DriveValue; error?: undefined }
  | { format?: undefined; value?: undefined; error: { code: number; text: string } }
);

/** A drive has either or both. */
export interface DriveFault {
  number?: number | undefined;
  code?: number | undefined;
}

export interface DriveFaults {
  /** The status word's fault bit. Undefined where the drive has no parameter for that word. */
  active: boolean | undefined;
  /** The first eight entries of the fault buffer. Most drives keep what is not yet acknowledged there. */
  current: DriveFault[];
  /** The situations after those, the newest first. */
  history: DriveFault[][];
}

/** What the drive does not tell is undefined. */
export interface DriveIdentification {
  vendorId: number;
  type: number | undefined;
  /** Like "4.70", and "2024-03-31". */
  version: string | undefined;
  date: string | undefined;
  driveObjects: number | undefined;
  profile: number | undefined;
  profileVersion: string | undefined;
  telegram: number | undefined;
}

export interface DriveParameters {
  /** It rejects with the drive's error in words. */
  readParameter(address: number | DriveParameterAddress, options?: Abortable): Promise<DriveValue>;
  /** Each has its value, or its own error. */
  readParameters(
    addresses: readonly (number | DriveParameterAddress)[],
    options?: Abortable,
  ): Promise<DriveParameter[]>;
  /** If the drive refuses some, the error says which were changed all the same. */
  writeParameters(changes: readonly DriveParameterChange[], options?: Abortable): Promise<DriveParameter[]>;
  readFaults(options?: Abortable): Promise<DriveFaults>;
  readIdentification(options?: Abortable): Promise<DriveIdentification>;
}

export interface DriveAxisEvents {
  status: [DriveStatus | undefined];
  /** The axis was switched on, and something other than a command has ended that. It stays off until `switchOn`. */
  interrupted: [{ reason: string }];
}

/**
 * A command that starts or changes motion takes the place of the one before, which rejects. If it fails, times out or
 * is aborted, the axis stops on its ramp and switches off.
 */
export interface DriveAxis extends DriveAxisInfo, DriveParameters, EventEmitter<DriveAxisEvents>, AsyncDisposable {
  /** Undefined while the drive's data is invalid. */
  readonly status: DriveStatus | undefined;
  readonly referenceRpm: number | undefined;
  /** What is being sent, after clamping. */
  readonly setpointRpm: number | undefined;
  /** Into operation, at standstill. */
  switchOn(options?: DriveWait): Promise<void>;
  /** Resolves within `toleranceRpm` (1 % of the reference speed) of the setpoint, or with `wait: false` at once. */
  setSpeed(
    rpm: number,
    options?: DriveWait & { toleranceRpm?: number | undefined; wait?: boolean | undefined },
  ): Promise<void>;
  /** Resolves once the drive is off and stands. A signal or a timeout ends only the waiting. */
  stop(kind?: "ramp" | "quick" | "coast", options?: DriveWait): Promise<void>;
  /** The axis stays off. */
  acknowledge(options?: DriveWait): Promise<void>;
  home(options?: DriveWait): Promise<void>;
  /** Holds jog bit 1 or 2 for a time. The drive's settings say how fast each goes, and which way. */
  jog(bit: 1 | 2, duration: Duration, options?: DriveWait): Promise<void>;
  move(position: number, options: DriveMove): Promise<void>;
  /** Stops on the ramp, and lets go of the telegram. */
  close(): Promise<void>;
}

export interface EncoderStatus {
  /** In steps. Undefined while it is parked or has an error. */
  position: number | undefined;
  absolutePosition: number | undefined;
  /** Of telegrams 82 and 83, in the unit that the encoder is set to. */
  speed: number | undefined;
  parked: boolean;
  errorCode: number | undefined;
}

export interface Encoder extends DriveAxisInfo, DriveParameters, AsyncDisposable {
  /** Undefined while its data is invalid. */
  readonly status: EncoderStatus | undefined;
  /** Sets the position to the encoder's preset value, or shifts it by that. */
  preset(options?: DriveWait & { relative?: boolean | undefined }): Promise<void>;
  park(parked: boolean, options?: DriveWait): Promise<void>;
  acknowledge(options?: DriveWait): Promise<void>;
  close(): Promise<void>;
}

/** What a virtual axis turns: a model, or real hardware. */
export interface Motor {
  /**
   * Is called every few milliseconds, and a last time without power when the axis goes. `rpm` has been through the ramp.
   * If it throws, or gives what is not a number, the axis has a fault.
   */
  step(demand: { powered: boolean; rpm: number }, seconds: number): MotorFeedback;
}

export interface MotorFeedback {
  rpm: number;
  /** Without it, the position is summed up from the speed. */
  revolutions?: number | undefined;
  torquePercent?: number | undefined;
}

export interface VirtualDriveOptions {
  /** 3000 by default. */
  referenceRpm?: number | undefined;
  /** Twice the reference speed by default. */
  maxRpm?: number | undefined;
  /** Between standstill and the reference speed: 1 s, 1 s and 200 ms by default. */
  rampUp?: Duration | undefined;
  rampDown?: Duration | undefined;
  quickStop?: Duration | undefined;
  /** The time in which the built-in motor's full torque takes it to the reference speed. 100 ms by default. */
  inertia?: Duration | undefined;
  /** False for axes that must be homed before an absolute move. */
  homed?: boolean | undefined;
  /** For a free telegram: the standard one whose layout it has. */
  telegram?: number | undefined;
  /** How long a parameter call is busy. By default it is answered at once. */
  parameterDelay?: Duration | undefined;
  motor?: ((slot: number) => Motor) | undefined;
}

export type VirtualAxisState = Exclude<DriveState, "not-ready"> | "ramp-stop" | "quick-stop";

export interface VirtualAxis {
  readonly slot: number;
  /** Undefined while the slot has none that is known. */
  readonly telegram: number | undefined;
  readonly state: VirtualAxisState;
  readonly rpm: number;
  /** In length units, of which a turn has 10,000. */
  readonly position: number;
  /** Those that are not yet acknowledged. */
  readonly faults: readonly number[];
  /** A code from 1 to 65535, or 0 for none. */
  warning: number;
  /** The motor coasts. With `lasting`, the fault cannot be acknowledged until the returned function has been called. */
  injectFault(code: number, options?: { lasting?: boolean | undefined }): () => void;
}

export interface VirtualDrive extends EventEmitter<{ state: [{ axis: VirtualAxis; state: VirtualAxisState }] }> {
  /** They come and go with the modules. */
  readonly axes: readonly VirtualAxis[];
  /** The slot may be left out where there is one. */
  axis(slot?: number): VirtualAxis;
}
