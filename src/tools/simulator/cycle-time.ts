// The shortest cycle of four protocols on a line of devices, by formula. Times are in µs.
import { MAX_DATA_BYTES, MIN_DATA_BYTES } from "../../base/wire/cyclic.js";
import { rounded } from "../analysis/distribution.js";

export interface Line {
  devices: number;
  /** Of data for each device. */
  bytes: number;
  /** In Mbit/s. */
  rate: number;
  /** Of each device. Without it, each protocol has its usual one. */
  latencyUs?: number;
  cableDelayUs: number;
}

interface Protocol {
  key: string;
  name: string;
  maxBytes: number;
  /** At 100 Mbit/s and at 1 Gbit/s. */
  latencyUs: [number, number];
  /** Where the formula holds only for frames that outlast one hop. */
  frameBytes?: (bytes: number) => number;
  /** `time` turns bytes into µs on the wire. */
  cycle(n: number, x: number, l: number, d: number, time: (bytes: number) => number): number;
}

const irtFrame = (x: number): number => 38 + Math.max(46, 6 + x);
const ethernetIpFrame = (x: number): number => 84 + x;

const PROTOCOLS: Protocol[] = [
  {
    key: "profinetIrt",
    name: "PROFINET IRT",
    maxBytes: 1494,
    latencyUs: [3, 0.6],
    frameBytes: irtFrame,
    cycle: (n, x, l, d, time) => d + l + n * time(irtFrame(x)),
  },
  {
    key: "ethernetIp",
    name: "EtherNet/IP",
    maxBytes: 1454,
    latencyUs: [3, 0.6],
    frameBytes: ethernetIpFrame,
    cycle: (n, x, l, d, time) => 2 * d + l + n * time(ethernetIpFrame(x)),
  },
  {
    key: "modbusTcp",
    name: "Modbus/TCP",
    maxBytes: 255,
    latencyUs: [1, 1],
    cycle: (n, x, l, d, time) => n * (time(181 + x) + 2 * (2 * d + l)),
  },
  {
    key: "ethercat",
    name: "EtherCAT",
    maxBytes: 1486,
    latencyUs: [1.35, 0.85],
    cycle(n, x, l, d, time) {
      const perFrame = Math.max(Math.floor(1498 / (12 + x)), 1);
      const frames = Math.ceil(n / perFrame);
      const inFullFrames = (frames - 1) * perFrame;
      return (
        (2 * n - 1) * l +
        2 * n * d +
        time(40 * frames + inFullFrames * (12 + x) + Math.max(44, (n - inFullFrames) * (12 + x)))
      );
    },
  },
];

export function minimumCycles({
  devices,
  bytes,
  rate,
  latencyUs,
  cableDelayUs,
}: Line): { key: string; protocol: string; latencyUs: number; cycleUs: number; warnings: string[] }[] {
  const time = (length: number): number => (8 * length) / rate;
  return PROTOCOLS.map((protocol) => {
    const latency = latencyUs ?? protocol.latencyUs[rate >= 1000 ? 1 : 0];
    const frameUs = protocol.frameBytes && time(protocol.frameBytes(bytes));
    const warnings = [
      bytes > protocol.maxBytes && `the formula holds for at most ${protocol.maxBytes} bytes`,
      frameUs !== undefined &&
        frameUs < cableDelayUs + latency &&
        `the formula needs a frame time of at least cable delay plus latency (${rounded(cableDelayUs + latency)} µs), but it is ${rounded(frameUs)} µs`,
    ].filter((warning) => warning !== false);
    return {
      key: protocol.key,
      protocol: protocol.name,
      latencyUs: latency,
      cycleUs: rounded(protocol.cycle(devices, bytes, latency, cableDelayUs, time)),
      warnings,
    };
  });
}

/** Preamble, addresses, tag, EtherType, frame ID, trailer, checksum and the gap to the next frame. */
const RT_OVERHEAD_BYTES = 48;
/** One IOPS and one IOCS. */
const STATUS_BYTES = 2;
const RT_CYCLES_MS = Array.from({ length: 12 }, (_, power) => 0.25 * 2 ** power);
/** PROFINET leaves half of a link to other traffic. */
const MAX_CYCLIC_LOAD = 0.5;

/** The load on the controller's link in each direction, at each cycle that RT has. */
export function realTimeLoad({ devices, bytes, rate }: Line): {
  shortestCycleMs: number | undefined;
  loads: { cycleMs: number; load: number }[];
  warnings: string[];
} {
  const busyMs = (8e-3 * devices * (RT_OVERHEAD_BYTES + Math.max(MIN_DATA_BYTES, bytes + STATUS_BYTES))) / rate;
  const loads = RT_CYCLES_MS.map((cycleMs) => ({ cycleMs, load: busyMs / cycleMs }));
  const most = MAX_DATA_BYTES - STATUS_BYTES;
  return {
    shortestCycleMs: loads.find(({ load }) => load <= MAX_CYCLIC_LOAD)?.cycleMs,
    loads,
    warnings: bytes > most ? [`a frame holds at most ${most} bytes of data`] : [],
  };
}
