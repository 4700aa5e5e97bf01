// Turns a port off, or fixes its speed. How it was before is noted in the interface's alias, which lasts exactly as long
// as the change does: past a killed process, but not past a reboot.
import type { PortMode } from "../../wire/port-modes.js";
import type { PortSetting } from "../host.js";
import { errnoOf } from "./addon.js";
import { askFamily, type Attributes, packed, request, textIn, unpacked, wordIn, words } from "./netlink.js";

const [ENABLED, ALIAS, NESTED] = [0x1, 20, 0x8000];
const [GET_MODES, SET_MODES] = [4, 5];
const Modes = { header: 1, autoNegotiation: 2, ours: 3, speed: 5, duplex: 6 };
const Header = { index: 1, flags: 3 };
const Bitset = { noMask: 1, size: 2, value: 4, mask: 5 };
const COMPACT_BITSETS = 0x1;
/** In the order of the kernel's first link mode bits. */
const COPPER_MODES = [10, 100, 1000].flatMap((speed) => [false, true].map((fullDuplex) => ({ speed, fullDuplex })));
const NOTE = / ?\[profinet-io: (?:was (up)|was (auto|fixed) (\d+) (\d+) ([0-9a-f]*))\]$/;

interface Negotiation {
  auto: boolean;
  speed: number;
  duplex: number;
  /** The kernel's bits, in hex without the zeros at its end. Absent, it chooses them by speed and duplex. */
  advertised?: string;
}

/** What to go back to. A port has one change at a time. */
type Before = "up" | Negotiation | undefined;

const askModes = (index: number, command: number, attributes: Attributes = {}): Attributes =>
  askFamily("ethtool", command, {
    [Modes.header | NESTED]: packed({ [Header.index]: words(index), [Header.flags]: words(COMPACT_BITSETS) }),
    ...attributes,
  });

/** None for a virtual link, a driver that cannot set any, and a kernel before 5.6. */
export function fixableModes(index: number): PortMode[] {
  try {
    const supported = wordIn(unpacked(askModes(index, GET_MODES)[Modes.ours])[Bitset.mask]);
    // A request without changes does nothing, but fails like any other.
    askModes(index, SET_MODES);
    return COPPER_MODES.filter((_, bit) => supported & (1 << bit));
  } catch (error) {
    if (errnoOf(error)) return [];
    throw error;
  }
}

function negotiationOf(index: number): Negotiation {
  const modes = askModes(index, GET_MODES);
  return {
    auto: Boolean(modes[Modes.autoNegotiation]?.[0]),
    speed: wordIn(modes[Modes.speed]),
    duplex: modes[Modes.duplex]?.[0] ?? 0,
    advertised: (unpacked(modes[Modes.ours])[Bitset.value]?.toString("hex") ?? "").replace(/(0{8})+$/, ""),
  };
}

function negotiate(index: number, { auto, speed, duplex, advertised }: Negotiation): void {
  const value = Buffer.from(advertised ?? "", "hex");
  const ours = packed({
    [Bitset.noMask]: Buffer.alloc(0),
    [Bitset.size]: words(8 * value.length),
    [Bitset.value]: value,
  });
  askModes(index, SET_MODES, {
    [Modes.autoNegotiation]: Buffer.of(Number(auto)),
    [Modes.ours | NESTED]: advertised === undefined ? undefined : ours,
    [Modes.speed]: words(speed),
    [Modes.duplex]: Buffer.of(duplex),
  });
}

function setEnabled(index: number, enabled: boolean): void {
  request("set", "link", { header: words(0, index, enabled ? ENABLED : 0, ENABLED), attributes: {} });
}

function readLink(index: number): { enabled: boolean; alias: string; before: Before } {
  const { header, attributes } = request("get", "link", { header: words(0, index), attributes: {} })!;
  const alias = textIn(attributes[ALIAS]);
  const [, up, kind, speed, duplex, advertised] = NOTE.exec(alias) ?? [];
  const negotiation = kind
    ? { auto: kind === "auto", speed: Number(speed), duplex: Number(duplex), advertised }
    : undefined;
  return {
    enabled: (wordIn(header, 8) & ENABLED) !== 0,
    alias: alias.replace(NOTE, ""),
    before: up ? "up" : negotiation,
  };
}

function note(index: number, alias: string, before: Before): void {
  const was =
    typeof before === "object"
      ? [before.auto ? "auto" : "fixed", before.speed, before.duplex, before.advertised].join(" ")
      : before;
  const text = [alias, was && `[profinet-io: was ${was}]`].filter(Boolean).join(" ");
  request("set", "link", { header: words(0, index), attributes: { [ALIAS]: Buffer.from(text) } });
}

/** The note is written before a change and removed after its undoing, so there is never a change without one. */
function reconcile(index: number, { off, mode }: PortSetting): void {
  const { enabled, alias, before: noted } = readLink(index);
  let before = noted;
  if (before && (before === "up" ? !off : off || !mode)) {
    if (before === "up") setEnabled(index, true);
    else negotiate(index, before);
    note(index, alias, (before = undefined));
  }
  if (off) {
    // One that its owner has turned off is not ours to turn on later.
    if (!enabled) return;
    note(index, alias, "up");
    setEnabled(index, false);
  } else if (mode) {
    const present = negotiationOf(index);
    if (!before) note(index, alias, present);
    // 1000BASE-T cannot do without negotiation, so there the one mode is all that is offered.
    const auto = mode.speed >= 1000;
    negotiate(index, { auto, speed: mode.speed, duplex: Number(mode.fullDuplex) });
  }
}

const changed = new Set<number>();

function undoAll(): void {
  for (const index of changed) {
    try {
      reconcile(index, {});
    } catch (error) {
      if (!errnoOf(error)) throw error;
    }
  }
}

/** What is still changed when the process exits is undone then. */
export function applyPortSetting(index: number, setting: PortSetting): void {
  if (setting.off || setting.mode) changed.add(index);
  else changed.delete(index);
  process.off("exit", undoAll);
  if (changed.size > 0) process.on("exit", undoAll);
  reconcile(index, setting);
}
