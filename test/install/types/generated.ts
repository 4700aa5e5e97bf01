// Uses what `profinet gsdml types` wrote for the bundled file, and for one with hostile names.
import { startController, startDevice } from "profinet-io";
import { readDescription } from "./bundled.js";
import { exactly } from "./exactly.js";
import { readDescription as readHostile } from "./hostile.js";

const description = await readDescription();
const plc = await startController({ interface: "eth0" });
const there = { name: "pump", ip: "10.0.0.2/24", description };
const pump = await plc.add({ ...there, slots: { 1: "di-8", 2: { module: "scaled", parameters: { Filter: "Weak" } } } });
exactly<boolean>()(pump.slot(1).input.get("Input 0"), true);
exactly<number>()((await plc.add(there)).slot(1).input.get("Temperature"), true);
await plc.add({ ...there, slots: { 0: { submodules: { 0x8002: "/port-2" } } } });
await plc.add({ ...there, slots: { 0: { submodules: { 0x8002: "Port 2" } } } });
await pump.slot(2).setParameters({ Filter: 1 });
// @ts-expect-error No such choice.
await pump.slot(2).setParameters({ Filter: 77 });
// @ts-expect-error No such bit.
pump.slot(1).input.get("Input 8");
// @ts-expect-error Not a number.
pump.slot(2).output.set("Value", true);
// @ts-expect-error No such module.
await plc.add({ ...there, slots: { 1: "di-9" } });
// @ts-expect-error No such choice.
await plc.add({ ...there, slots: { 1: { module: "scaled", parameters: { Filter: "Medium" } } } });

const hostile = await startDevice({ interface: "eth0", description: await readHostile(), slots: { 1: "m" } });
exactly<{ '"; } */ `${x}` \\': number; constructor: boolean; "0x1": bigint }>()(hostile.slot(1).input.values(), true);
