/** Builds a pcapng file. Each section is a list of frames, whose `tap` says which of its interfaces saw them. */
export function pcapng(sections, { littleEndian = true, linkType = 1 } = {}) {
  const word = (value, size = 4) => {
    const bytes = Buffer.alloc(size);
    bytes[littleEndian ? "writeUIntLE" : "writeUIntBE"](value, 0, size);
    return bytes;
  };
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts);
    const length = word(12 + Math.ceil(body.length / 4) * 4);
    return Buffer.concat([word(type), length, body, Buffer.alloc(-body.length & 3), length]);
  };
  const nanosecondResolution = [word(9, 2), word(1, 2), Buffer.of(9, 0, 0, 0), word(0)];
  return Buffer.concat(
    sections.flatMap((frames) => [
      block(0x0a0d0d0a, word(0x1a2b3c4d), word(1, 2), word(0, 2), Buffer.alloc(8, 0xff)),
      ...[0, 1].map(() => block(1, word(linkType, 2), word(0, 2), word(0), ...nanosecondResolution)),
      ...frames.map(({ tap = 0, timeMs, data }) => {
        const time = BigInt(Math.round(timeMs * 1e6));
        return block(
          6,
          word(tap),
          word(Number(time >> 32n)),
          word(Number(time & 0xffffffffn)),
          word(data.length),
          word(data.length),
          data,
        );
      }),
    ]),
  );
}
