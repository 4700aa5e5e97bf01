import type { Command } from "commander";
import { inspect } from "../../../plant/inspection.js";
import type { RecordLocation } from "../../../roles/controller/records.js";
import { recordCommand } from "../inspect-flags.js";
import { type NetworkOptions, toolOptions } from "../network.js";
import { print } from "../output.js";

export function addReadCommand(program: Command): void {
  recordCommand(program, "read", "read a record, and print it in hex").action(
    async (target: string, options: NetworkOptions & RecordLocation) => {
      const { api, slot, subslot, index } = options;
      const data = await inspect(toolOptions(options), target, (inspector) =>
        inspector.read({ api, slot, subslot, index }),
      );
      print(options.json, { api, slot, subslot, index, data }, () => [data.toString("hex")]);
    },
  );
}
