import { MemoryHost } from "../../../src/base/platform/memory/host.js";
import { MemoryLink } from "../../../src/base/platform/memory/link.js";
import { newWorld } from "../../support/world.js";

export const macOf = (number) => `02:ab:00:00:${String(number).padStart(2, "0")}:00`;

/** Stations of three ports on one wire. LLDP alone follows the cables, which is all that tells a line from a star. */
export function cabinet() {
  const world = newWorld();
  const cables = new Map();
  function hostOf(mac, count, ip) {
    const { link } = world.wire.attach({ mac });
    const ports = Array.from(
      { length: count },
      (_, at) => new MemoryLink(`p${at + 1}`, mac.replace(/00$/, `0${at + 1}`)),
    );
    for (const port of ports) {
      port.setUp(false);
      port.sent.subscribe((frame) =>
        world.clock.after(0.01, "frame in flight", () => cables.get(port)?.deliver(frame, 0)),
      );
    }
    const host = new MemoryHost(world.clock, link, mac, { ports });
    if (ip) host.claimAddress({ ip, netmask: "255.255.255.0" });
    return host;
  }
  const host = hostOf(macOf(99), 1, "10.0.0.200");
  const tool = world.context({ host });
  function unplug(station, number) {
    const port = station.host.ports()[number - 1];
    for (const end of [port, cables.get(port)]) {
      end?.setUp(false);
      cables.delete(end);
    }
  }
  function plug(a, aNumber, b, bNumber) {
    unplug(a, aNumber);
    unplug(b, bNumber);
    const ends = [a.host.ports()[aNumber - 1], b.host.ports()[bNumber - 1]];
    cables.set(ends[0], ends[1]).set(ends[1], ends[0]);
    for (const end of ends) end.setUp(true);
  }
  const device = (number, options) => world.device({ host: hostOf(macOf(number), 3), ...options });
  /** computer ── 1 ── 2 ── ..., from each port 2 to the next port 1. */
  async function line(...all) {
    const devices = [];
    for (const options of all) devices.push(await device(devices.length + 1, options));
    devices.forEach((one, at) => plug(devices[at - 1] ?? tool, at === 0 ? 1 : 2, one, 1));
    await world.advance(100);
    return devices;
  }
  async function remove(station) {
    for (const number of [1, 2, 3]) unplug(station, number);
    await world.run(station.close());
  }
  return { world, tool, device, line, plug, unplug, remove };
}

export const configured = (name, at) => ({ name, ip: `10.0.0.${at + 1}/24` });
