// Hello: a device that has just started tells the controllers, so that they need not wait for their next search.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { rateLimit } from "../../base/support/rate-limit.js";
import { DcpService, DcpType, HELLO_MAC } from "../../base/wire/dcp.js";
import { FrameId } from "../../base/wire/ethernet.js";
import { propertyBlock, type StationInfo } from "./responder.js";

export interface HelloSchedule {
  delayMs: number;
  intervalMs: number;
  /** How many frames follow the first. */
  retries: number;
}

/** Where no controller has set one. */
export const DEFAULT_HELLOS: HelloSchedule = { delayMs: 0, intervalMs: 100, retries: 2 };
const MAX_HEARD_PER_SECOND = 1000;

/** Greets now, and whenever a link comes up. `schedule` is asked before each frame, and has none while none is wanted. */
export function sendHellos(
  context: Context,
  station: () => StationInfo,
  schedule: () => HelloSchedule | undefined,
): void {
  const { clock, port, host, lifetime } = context;
  let sent = 0;
  const send = (): void => {
    const wanted = schedule();
    const info = wanted && station();
    if (!info?.name) return;
    const blocks = (["name", "ip", "deviceId", "initiative"] as const).map((kind) =>
      propertyBlock(info, port.mac, kind)!,
    );
    const header = { frameId: FrameId.dcpHello, service: DcpService.hello, type: DcpType.request, delayFactor: 0 };
    port.send(HELLO_MAC, { protocol: "dcp", dcp: { ...header, xid: host.random(4).readUInt32BE(), blocks } });
    if (sent++ < wanted!.retries) next.start(wanted!.intervalMs);
  };
  const next = new Countdown(clock, "DCP Hello", send);
  const greet = (): void => {
    const delayMs = schedule()?.delayMs;
    sent = 0;
    if (delayMs) next.start(delayMs);
    else send();
  };
  // A bridge stays up while any of its ports is, and the controller may be behind the one that has just come back.
  for (const link of new Set([port.link, ...host.ports()]))
    lifetime.defer(link.stateChanged.subscribe(() => link.state.up && greet()));
  lifetime.defer(() => next.stop());
  if (port.link.state.up) greet();
}

export function onHello(context: Context, listener: (name: string) => void): void {
  const allowed = rateLimit(MAX_HEARD_PER_SECOND, () => context.clock.now());
  context.port.link.join(HELLO_MAC);
  context.lifetime.defer(
    context.port.on("dcp", ({ dcp }) => {
      if (dcp.frameId !== FrameId.dcpHello || dcp.service !== DcpService.hello || !allowed()) return;
      for (const block of dcp.blocks ?? []) if (block.kind === "name") listener(block.value);
    }),
  );
}
