// Gives digital modules the items `Channel N`, which are what their terminals are labelled with.
import { bitAt } from "./bits.js";
import type { ModuleType, SubmoduleType } from "./catalogue.js";
import type { DataLayout } from "./data-items.js";
import { CHANNELS_BY_LETTER, DIGITAL_MODULES, ORDER_PREFIX, SIEMENS } from "./vendors.js";

function addChannels(layout: DataLayout, count: number): DataLayout {
  const channels = Array.from({ length: count }, (_, channel) => ({
    ...bitAt(`Channel ${channel}`, channel >> 3, channel & 7),
    channel,
  }));
  const taken = layout.items.some((item) => channels.some(({ name }) => name === item.name));
  return taken ? layout : { ...layout, items: [...layout.items, ...channels] };
}

/** The same hardware also counts or modulates, with other data. So the lengths must be those of plain channels. */
function digital(key: string, type: SubmoduleType): SubmoduleType {
  for (const { pattern, inputs, outputs, status, spare = 0 } of DIGITAL_MODULES) {
    const [found, code = ""] = pattern.exec(key) ?? [];
    if (!found) continue;
    const count = (given: number | "n"): number => (given === "n" ? (CHANNELS_BY_LETTER[code] ?? Number(code)) : given);
    const [inBytes, outBytes] = [Math.ceil(count(inputs) / 8), Math.ceil(count(outputs) / 8)];
    const padded = (bytes: number): number => bytes && bytes + spare;
    const statusBytes = type.input.length - padded(inBytes);
    if (type.output.length === padded(outBytes) && [0, status * Math.max(inBytes, outBytes)].includes(statusBytes))
      return {
        ...type,
        input: addChannels(type.input, count(inputs)),
        output: addChannels(type.output, count(outputs)),
      };
  }
  return type;
}

export function withChannels(vendorId: number, module: ModuleType): ModuleType {
  const order = module.orderNumber.replace(/\s/g, "");
  if (vendorId !== SIEMENS || (order !== "" && !ORDER_PREFIX.test(order))) return module;
  const key = order === "" ? module.name : order.replace(ORDER_PREFIX, "");
  const submodules = module.submodules.map((one) =>
    one.type.profisafe ? one : { ...one, type: digital(key, one.type) },
  );
  return { ...module, submodules };
}
