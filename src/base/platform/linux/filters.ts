// Classic BPF programs, so that the kernel drops what is not ours. It has removed any tag before they run.
import { endianness } from "node:os";
import { ipToNumber } from "../../support/address.js";
import { EtherType, FrameId } from "../../wire/ethernet.js";
import { MRP_ETHER_TYPE } from "../../wire/mrp.js";

type Instruction = readonly [code: number, ifTrue: number, ifFalse: number, operand: number];

const load32 = (offset: number): Instruction => [0x20, 0, 0, offset];
const load16 = (offset: number): Instruction => [0x28, 0, 0, offset];
const load8 = (offset: number): Instruction => [0x30, 0, 0, offset];
const skipIfEqual = (value: number, ifTrue: number, ifFalse: number): Instruction => [0x15, ifTrue, ifFalse, value];
const skipIfAtLeast = (value: number, ifTrue: number, ifFalse: number): Instruction => [0x35, ifTrue, ifFalse, value];
const skipIfAbove = (value: number, ifTrue: number, ifFalse: number): Instruction => [0x25, ifTrue, ifFalse, value];
const ACCEPT: Instruction = [0x06, 0, 0, 0xffff];
const DROP: Instruction = [0x06, 0, 0, 0];

const dropUnless = (value: number): Instruction[] => [skipIfEqual(value, 1, 0), DROP];
const acceptIf = (value: number): Instruction[] => [skipIfEqual(value, 0, 1), ACCEPT];

const [SOURCE, ETHER_TYPE, FRAME_ID, IP_PROTOCOL, ARP_SENDER] = [6, 12, 14, 23, 28];
const UDP = 17;
const [PACKET_TYPE, INTERFACE_INDEX] = [0xfffff004, 0xfffff008];
const THIS_HOST = 0;
/** Frames for another station, and then our own outgoing ones, are the packet types from here up. */
const OTHER_HOST = 3;
const NOT_FOR_OTHERS = [load32(PACKET_TYPE), skipIfAtLeast(OTHER_HOST, 0, 1), DROP];

function assemble(program: readonly Instruction[]): Buffer {
  const view = new DataView(new ArrayBuffer(program.length * 8));
  const littleEndian = endianness() === "LE";
  program.forEach(([code, ifTrue, ifFalse, operand], index) => {
    view.setUint16(index * 8, code, littleEndian);
    view.setUint8(index * 8 + 2, ifTrue);
    view.setUint8(index * 8 + 3, ifFalse);
    view.setUint32(index * 8 + 4, operand, littleEndian);
  });
  return Buffer.from(view.buffer);
}

const acceptFrameIds = (...ids: number[]): Instruction[] => [
  ...dropUnless(EtherType.profinet),
  load16(FRAME_ID),
  ...ids.flatMap(acceptIf),
  DROP,
];

/** DCP, LLDP, and ARP from these addresses. */
export function discoveryFilter(arpSenders: readonly string[]): Buffer {
  const arp = [load32(ARP_SENDER), ...dropUnlessAmong(arpSenders.map(ipToNumber)), ACCEPT];
  const { dcpHello, dcpGetSet, dcpIdentifyRequest, dcpIdentifyResponse } = FrameId;
  return assemble([
    ...NOT_FOR_OTHERS,
    load16(ETHER_TYPE),
    ...acceptIf(EtherType.lldp),
    skipIfEqual(EtherType.arp, 0, arp.length),
    ...arp,
    ...acceptFrameIds(dcpHello, dcpGetSet, dcpIdentifyRequest, dcpIdentifyResponse),
  ]);
}

export function alarmFilter(): Buffer {
  return assemble([...NOT_FOR_OTHERS, load16(ETHER_TYPE), ...acceptFrameIds(FrameId.alarmHigh, FrameId.alarmLow)]);
}

/** For a recording: PROFINET, LLDP, MRP, ARP and UDP, in both directions. A frame on its way out still has its tag. */
export function recordingFilter(): Buffer {
  const { profinet, vlan, lldp, arp, ipv4 } = EtherType;
  return assemble([
    load16(ETHER_TYPE),
    ...[profinet, vlan, lldp, MRP_ETHER_TYPE, arp].flatMap(acceptIf),
    ...dropUnless(ipv4),
    load8(IP_PROTOCOL),
    ...acceptIf(UDP),
    DROP,
  ]);
}

/** For a bridge's member: everything else arrives through the bridge. */
export function memberFilter(etherType: number): Buffer {
  return assemble([...NOT_FOR_OTHERS, load16(ETHER_TYPE), ...acceptIf(etherType), DROP]);
}

/** For a socket that only sends. */
export const deafFilter = (): Buffer => assemble([DROP]);

/** A jump reaches no further than the tests of this many. */
const MAX_RUNS = 120;

type Run = [first: number, last: number];

/** The ranges that some numbers cover. Past the limit, the narrowest gaps between them are covered too. */
function runsOf(numbers: readonly number[]): Run[] {
  const sorted = Float64Array.from(numbers).sort();
  const gapBefore = (at: number): number => sorted[at]! - sorted[at - 1]!;
  const breaks = [...sorted.keys()].filter((at) => at > 0 && gapBefore(at) > 1);
  const kept = breaks.sort((a, b) => gapBefore(b) - gapBefore(a)).slice(0, MAX_RUNS - 1);
  const starts = sorted.length > 0 ? [0, ...kept.sort((a, b) => a - b)] : [];
  return starts.map((start, at) => [sorted[start]!, sorted[(starts[at + 1] ?? sorted.length) - 1]!]);
}

function dropUnlessAmong(numbers: readonly number[]): Instruction[] {
  const runs = runsOf(numbers);
  const tests = runs.flatMap(([first, last], index) => [
    skipIfAtLeast(first, 0, 1),
    skipIfAbove(last, 0, 2 * (runs.length - index) - 1),
  ]);
  return [...tests, DROP];
}

export interface CyclicSender {
  interfaceIndex: number;
  frameId: number;
  /** Its MAC addresses, as numbers. */
  sources: readonly number[];
}

/** Frames for this computer whose interface, ID and source are each among the senders'. The engine pairs them. */
export function cyclicFilter(senders: readonly CyclicSender[]): Buffer {
  const sources = senders.flatMap((sender) => sender.sources);
  return assemble([
    load32(PACKET_TYPE),
    ...dropUnless(THIS_HOST),
    load32(INTERFACE_INDEX),
    ...dropUnlessAmong(senders.map((sender) => sender.interfaceIndex)),
    load16(FRAME_ID),
    ...dropUnlessAmong(senders.map((sender) => sender.frameId)),
    load16(SOURCE),
    ...dropUnlessAmong(sources.map((source) => Math.floor(source / 2 ** 32))),
    load32(SOURCE + 2),
    ...dropUnlessAmong(sources.map((source) => source % 2 ** 32)),
    ACCEPT,
  ]);
}
