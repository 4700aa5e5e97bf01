// The fault buffer and the identification, from the profile's parameters.
import type { Abortable } from "../../../base/support/async.js";
import { ProfinetError } from "../../../base/support/errors.js";
import type { DriveFault, DriveFaults, DriveIdentification, DriveParameter, DriveParameters } from "../api.js";
import { has, Status } from "../wire/bits.js";
import { FAULTS_PER_SITUATION, Parameter, ParameterError, SITUATIONS } from "../wire/parameters.js";

type Reader = Pick<DriveParameters, "readParameters">;

const MAX_ATTEMPTS = 5;

function numbersIn({ value }: DriveParameter): number[] {
  if (value === undefined) return [];
  return value instanceof Uint8Array ? [...value] : [value].flat().map(Number);
}

/** As much of an array as the drive has, up to `count`. It is an error only where not even one element can be read. */
async function readArray(drive: Reader, number: number, count: number, options?: Abortable): Promise<DriveParameter> {
  const read = async (some: number): Promise<DriveParameter> =>
    (await drive.readParameters([{ number, count: some }], options))[0]!;
  const whole = await read(count);
  if (!whole.error || whole.error.code === ParameterError.unknown) return whole;
  let best: DriveParameter = whole;
  let [fits, tooMany] = [0, count];
  while (tooMany - fits > 1) {
    const middle = (fits + tooMany) >> 1;
    const result = await read(middle);
    if (result.error) tooMany = middle;
    else [best, fits] = [result, middle];
  }
  return best;
}

async function readSituations(drive: Reader, options?: Abortable): Promise<DriveFault[][]> {
  const entries = SITUATIONS * FAULTS_PER_SITUATION;
  const byCode = await readArray(drive, Parameter.faultCodes, entries, options);
  const byNumber = await readArray(drive, Parameter.faultNumbers, entries, options);
  if (byCode.error && byNumber.error)
    throw new ProfinetError("refused", `the fault buffer (945 and 947) cannot be read: ${byNumber.error.text}`);
  const [codes, numbers] = [numbersIn(byCode), numbersIn(byNumber)];
  const faults = Array.from({ length: entries }, (_, at) => ({ number: numbers[at], code: codes[at] }));
  return Array.from({ length: SITUATIONS }, () =>
    faults.splice(0, FAULTS_PER_SITUATION).filter(({ number, code }) => number || code),
  );
}

export async function readFaults(drive: Reader, options?: Abortable): Promise<DriveFaults> {
  const look = async (): Promise<(number | undefined)[]> => {
    const results = await drive.readParameters([Parameter.faultCounter, Parameter.statusWord], options);
    return results.map((result) => numbersIn(result)[0]);
  };
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const [before] = await look();
    const [current = [], ...earlier] = await readSituations(drive, options);
    const [after, status] = await look();
    const active = status === undefined ? undefined : has(status, Status.fault);
    if (before === after) return { active, current, history: earlier.filter(({ length }) => length > 0) };
  }
  throw new ProfinetError("conflict", `the fault buffer changed during each of ${MAX_ATTEMPTS} readings`);
}

const twoDigits = (number: number): string => String(number).padStart(2, "0");

export async function readIdentification(drive: Reader, options?: Abortable): Promise<DriveIdentification> {
  const identification = await readArray(drive, Parameter.identification, 6, options);
  if (identification.error)
    throw new ProfinetError("refused", `the identification (964) cannot be read: ${identification.error.text}`);
  const [vendorId = 0, type, version, year, dayAndMonth, driveObjects] = numbersIn(identification);
  const others = await drive.readParameters([Parameter.profile, Parameter.telegram], options);
  const [octets = [], [telegram] = []] = others.map(numbersIn);
  // Some drives give the two octets as one word.
  const [profile, tenths] = octets.length === 1 && octets[0]! > 255 ? [octets[0]! >> 8, octets[0]! & 255] : octets;
  const [day, month] = [Math.floor((dayAndMonth ?? 0) / 100), (dayAndMonth ?? 0) % 100];
  return {
    vendorId,
    type,
    version: version === undefined ? undefined : (version / 100).toFixed(2),
    date: year && day && month ? `${year}-${twoDigits(month)}-${twoDigits(day)}` : undefined,
    driveObjects,
    profile,
    profileVersion: tenths === undefined ? undefined : (tenths / 10).toFixed(1),
    telegram,
  };
}
