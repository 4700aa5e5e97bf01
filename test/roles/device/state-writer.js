// Changes a stored state without pause, and prints each change's number once it is acknowledged.
import { writeSync } from "node:fs";
import { fileStore } from "../../../dist/base/platform/store.js";
import { StoredState } from "../../../dist/roles/device/state.js";

const state = await StoredState.open(fileStore(process.argv[2]));
const first = (state.current.im?.revisionCounter ?? 0) + 1;
for (let number = first; number < first + 1000; number++) {
  const ip = { ip: `10.1.${number >> 8}.${number & 255}`, netmask: "255.0.0.0", gateway: "0.0.0.0" };
  await state.update({ name: `n${number}`, ip, im: { revisionCounter: number } });
  writeSync(1, `${number}\n`);
}
