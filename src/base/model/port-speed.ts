const MAU_WORDS: Record<number, string> = {
  10: "10 Mbit/s half duplex",
  11: "10 Mbit/s",
  15: "100 Mbit/s half duplex",
  16: "100 Mbit/s",
  17: "100 Mbit/s half duplex, fibre",
  18: "100 Mbit/s, fibre",
  22: "1 Gbit/s, fibre",
  24: "1 Gbit/s, fibre",
  26: "1 Gbit/s, fibre",
  29: "1 Gbit/s half duplex",
  30: "1 Gbit/s",
};

export function speedWords(mauType: number): string {
  return MAU_WORDS[mauType] ?? `MAU type ${mauType}`;
}
