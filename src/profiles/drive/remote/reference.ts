// The speed that 100 % stands for: given, or read from the drive. It is never guessed.
import { invalidArgument, ProfinetError } from "../../../base/support/errors.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import type { DriveParameterChange, DriveParameters } from "../api.js";
import { MAX_RPM, MIN_RPM } from "../options.js";
import { highestDoubtfulReference, referenceParameterOf } from "../vendors.js";
import { FORMATS } from "../wire/values.js";

/** A given reference may be rounded. */
const MOST_EXCESS = 1.01;

export class Reference {
  readonly #number: number | undefined;
  #read: number | undefined;
  #problem = "it is not known in which parameter this vendor's drives have it";
  #warnedOf: number | undefined;

  constructor(
    private readonly remote: Remote,
    private readonly parameters: DriveParameters,
    private readonly given: number | undefined,
  ) {
    this.#number = referenceParameterOf(remote.plan.catalogue);
  }

  get rpm(): number | undefined {
    return this.given ?? this.#read;
  }

  require(): number {
    const [given, read] = [this.given, this.#read];
    if (given !== undefined && read !== undefined && read > given * MOST_EXCESS)
      throw new ProfinetError("conflict", `${this.#contradiction(given, read)}. Give the drive's value, or none`);
    if (this.rpm !== undefined) return this.rpm;
    throw invalidArgument(
      `the reference speed of ${this.remote.name} is unknown: ${this.#problem}. Give the speed that 100 % stands for, as --reference-rpm or referenceRpm`,
    );
  }

  isAmong(changes: readonly DriveParameterChange[]): boolean {
    return [changes].flat().some((change) => Number((Object(change) as DriveParameterChange).number) === this.#number);
  }

  /** What comes back after a loss may be another drive. */
  doubt(): void {
    if (this.#read !== undefined) this.#problem = "it has not been read again since the drive's data was invalid";
    this.#read = undefined;
  }

  async refresh(signal: AbortSignal | undefined): Promise<void> {
    if (this.#number === undefined) return;
    this.#read = await this.#ask(this.#number, signal);
    const [given, read] = [this.given, this.#read];
    if (given === undefined || read === undefined || Math.abs(given / read - 1) < 1e-4 || read === this.#warnedOf)
      return;
    this.#warnedOf = read;
    this.remote.context.log.warn({ device: this.remote.name }, this.#contradiction(given, read));
  }

  #contradiction(given: number, read: number): string {
    return `the given reference speed is ${given} rpm, but parameter ${this.#number} says ${read}. If that is in rpm, the motor turns ${Number((read / given).toPrecision(3))} times as fast as it is told and shown`;
  }

  async #ask(number: number, signal: AbortSignal | undefined): Promise<number | undefined> {
    try {
      const { format, value, error } = (await this.parameters.readParameters([number], { signal }))[0]!;
      // An untyped double word may be a float or an integer.
      const typed = format !== undefined && FORMATS[format].code < FORMATS.Byte.code;
      const usable = typed && typeof value === "number" && value >= MIN_RPM && value <= MAX_RPM;
      if (usable && value > highestDoubtfulReference(this.remote.plan.catalogue)) return value;
      const held = usable ? `${value}, which may be in Hz or another unit` : `the ${format} ${String(value)}`;
      this.#problem = `parameter ${number} ${error ? `cannot be read: ${error.text}` : `holds ${held}`}`;
    } catch (error) {
      if (!(error instanceof ProfinetError) || signal?.aborted || error.code === "disconnected") throw error;
      this.#problem = error.message;
    }
    return undefined;
  }
}
