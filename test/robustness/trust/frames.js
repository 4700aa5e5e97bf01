// Reads and changes frames by fixed offsets, so that the measure shares no code with what it measures.
const PROFINET = 0x8892;
const VLAN = 0x8100;

const typeAt = ({ data }) => (data.readUInt16BE(12) === VLAN ? 16 : 12);
const macAt = ({ data }, at) => data.toString("hex", at, at + 6).replace(/..(?!$)/g, "$&:");

export const sourceOf = (frame) => macAt(frame, 6);
export const destinationOf = (frame) => macAt(frame, 0);
export const etherTypeOf = (frame) => frame.data.readUInt16BE(typeAt(frame));
const frameIdOf = (frame) => (etherTypeOf(frame) === PROFINET ? frame.data.readUInt16BE(typeAt(frame) + 2) : 0);
export const isCyclic = (frame) => frameIdOf(frame) >= 0x8000 && frameIdOf(frame) < 0xfc00;
export const isSearchFor = (frame, name) => frameIdOf(frame) === 0xfefe && frame.data.includes(name);
export const dataOf = (frame) => frame.data.subarray(typeAt(frame) + 4, -4);
/** The counter, the data status and the transfer status. */
export const trailerOf = ({ data }) => data.subarray(-4);

export function untag(frame) {
  if (typeAt(frame) === 16) frame.data = Buffer.concat([frame.data.subarray(0, 12), frame.data.subarray(16)]);
}

export const inTimeOrder = (frames) => frames.sort((a, b) => a.timeMs - b.timeMs);

/** The simulated stations' data is all zeros, so the bytes that are 0x80 in a running stream are its IOPS and IOCS. */
export const statusOffsetsOf = (frame) => [...dataOf(frame).keys()].filter((at) => dataOf(frame)[at] === 0x80);

export function streamsIn(frames) {
  const streams = new Map();
  for (const frame of frames.filter(isCyclic)) {
    const key = `${sourceOf(frame)} ${destinationOf(frame)}`;
    if (!streams.has(key)) streams.set(key, []);
    streams.get(key).push(frame);
  }
  return streams;
}
