import type { Command } from "commander";
import { formatPosition } from "../../../base/model/address.js";
import { parseHexBytes } from "../../../base/support/quantities.js";
import { hex } from "../../../base/support/text.js";
import { inspect } from "../../../plant/inspection.js";
import type { RecordLocation } from "../../../roles/controller/records.js";
import { recordCommand } from "../inspect-flags.js";
import { type NetworkOptions, toolOptions } from "../network.js";
import { print } from "../output.js";

export function addWriteCommand(program: Command): void {
  recordCommand(program, "write", "write a record")
    .argument("[hex...]", "its bytes")
    .action(async (target: string, bytes: string[], options: NetworkOptions & RecordLocation) => {
      const { api, slot, subslot, index } = options;
      const record = { api, slot, subslot, index, data: parseHexBytes(bytes.join(" ")) };
      await inspect(toolOptions(options), target, (inspector) => inspector.write(record));
      print(options.json, record, () => [
        `Wrote ${record.data.length} bytes to record ${hex(index)} in slot ${formatPosition(record)}`,
      ]);
    });
}
