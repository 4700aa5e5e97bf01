// Hello: a device that has just started tells the controllers, so that they need not wait for their next search.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { rateLimit } from "../../base/support/rate-limit.js";
import { DcpService, DcpType, HELLO_MAC } from "../../base/wire/dcp.js";
import { FrameId } from "../../base/wire/ethernet.js";
import { propertyBlock, type StationInfo } from "./responder.js";

const REPEATS = 3;
const INTERVAL_MS = 100;
const MAX_HEARD_PER_SECOND = 1000;

/** Greets now, and whenever the link comes up. `wanted` is asked before each frame. */
export function sendHellos(context: Context, station: () => StationInfo, wanted: () => boolean): void {
  const { clock, port, host, lifetime } = context;
  let left = 0;
  const send = (): void => {
    const info = station();
    if (info.name === "" || !wanted()) return;
    const blocks = (["name", "ip", "deviceId", "initiative"] as const).map((kind) =>
      propertyBlock(info, port.mac, kind)!,
    );
    const header = { frameId: FrameId.dcpHello, service: DcpService.hello, type: DcpType.request, delayFactor: 0 };
    port.send(HELLO_MAC, { protocol: "dcp", dcp: { ...header, xid: host.random(4).readUInt32BE(), blocks } });
    if (--left > 0) repeat.start(INTERVAL_MS);
  };
  const repeat = new Countdown(clock, "DCP Hello", send);
  const greet = (): void => {
    left = REPEATS;
    if (port.link.state.up) send();
  };
  lifetime.defer(port.link.stateChanged.subscribe(greet));
  lifetime.defer(() => repeat.stop());
  greet();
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
