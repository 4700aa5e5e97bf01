// The speeds of copper ports, and the MAU types that name them.

export interface PortMode {
  /** In Mbit/s. */
  speed: number;
  fullDuplex: boolean;
}

/** In Mbit/s. */
export const FIXED_SPEEDS = [10, 100, 1000] as const;

/** A faster link passes for 1000BASE-T. */
export function mauTypeFor({ speed, fullDuplex }: PortMode): number {
  const halfDuplexType = speed < 100 ? 10 : speed < 1000 ? 15 : 29;
  return halfDuplexType + Number(fullDuplex);
}

export function modeOf(mauType: number): PortMode | undefined {
  return FIXED_SPEEDS.flatMap((speed) => [false, true].map((fullDuplex) => ({ speed, fullDuplex }))).find(
    (mode) => mauTypeFor(mode) === mauType,
  );
}

export const describeMode = ({ speed, fullDuplex }: PortMode): string =>
  `${speed} Mbit/s ${fullDuplex ? "full" : "half"} duplex`;
