// Gives the ports the speed and the link state that their records ask for, and puts them back when the device stops.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { Link, PortSetting } from "../../base/platform/host.js";
import { messageOf } from "../../base/support/errors.js";
import { type Block, blocksOf } from "../../base/wire/blocks.js";
import { PortLink } from "../../base/wire/blocks/ports.js";
import { describeMode, mauTypeFor, modeOf, type PortMode } from "../../base/wire/port-modes.js";

/** A change drops the link, so the reply to the call that brought it leaves first. */
const REPLY_MS = 5;

export function portSettingIn(parts: readonly Block[]): PortSetting {
  return {
    off: blocksOf(parts, "adjustLinkState")[0]?.linkState.link === PortLink.down,
    mode: modeOf(blocksOf(parts, "adjustMauType")[0]?.mauType ?? 0),
  };
}

export function canRunAt({ control }: Link, mode: PortMode): boolean {
  return control?.modes().some((one) => mauTypeFor(one) === mauTypeFor(mode)) ?? false;
}

const describe = ({ off, mode }: PortSetting): string =>
  off ? "turned off" : mode ? `fixed to ${describeMode(mode)}` : "as the computer had it";

export class PortAdjuster {
  /** By port number: what was last asked for, and whether it failed. */
  readonly #asked = new Map<number, { setting: PortSetting; failed: boolean }>();
  readonly #soon: Countdown;

  /** `partsOf` gives the blocks of a port's record. `adjusted` is called when `failures` may have changed. */
  constructor(
    private readonly context: Context,
    private readonly links: readonly Link[],
    private readonly partsOf: (port: number) => Block[],
    private readonly adjusted: () => void,
  ) {
    this.#soon = new Countdown(context.clock, "port settings", () => this.#adjustAll());
    context.lifetime.defer(() => {
      this.#soon.stop();
      for (const port of this.#asked.keys()) this.#adjust(port, {});
    });
  }

  /** The first call also undoes what a killed device has left. */
  update(): void {
    if (this.context.lifetime.ended) return;
    if (this.#asked.size === 0) this.#adjustAll();
    else this.#soon.start(REPLY_MS);
  }

  /** What has been accepted, and is not in force. */
  failures(port: number): { linkState: boolean; mauType: boolean } {
    const { setting, failed = false } = this.#asked.get(port) ?? {};
    return { linkState: failed && Boolean(setting?.off), mauType: failed && !setting?.off };
  }

  #adjustAll(): void {
    const wanted = this.links.map((_, at) => portSettingIn(this.partsOf(at + 1)));
    // The stored records may be from a time when the device had more ports.
    const allOff = wanted.every(({ off }) => off);
    wanted.forEach((setting, at) => this.#adjust(at + 1, setting, allOff ? "no other port would stay on" : undefined));
    this.adjusted();
  }

  #adjust(port: number, setting: PortSetting, obstacle?: string): void {
    const [link, before] = [this.links[port - 1]!, this.#asked.get(port)];
    const words = describe(setting);
    if (before && !before.failed && !obstacle && describe(before.setting) === words) return;
    const asked = { setting, failed: false };
    this.#asked.set(port, asked);
    if (!setting.off && setting.mode && !canRunAt(link, setting.mode)) obstacle = "its driver cannot set that";
    try {
      link.control?.apply(obstacle ? {} : setting.off ? { off: true } : setting);
    } catch (error) {
      obstacle = messageOf(error);
    }
    asked.failed = obstacle !== undefined;
    if (obstacle) this.context.log.warn({ port }, `${link.name} is not ${words}: ${obstacle}`);
    else if (before ?? (setting.off || setting.mode)) this.context.log.info({ port }, `${link.name} is ${words}`);
  }
}
