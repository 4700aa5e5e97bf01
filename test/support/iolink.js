import { readFileSync } from "node:fs";
import { tempFile } from "./files.js";
import { SHARED } from "./needs.js";

export const THERMOMETER = new URL("../../examples/io-link/thermometer.xml", import.meta.url).pathname;
export const VALVE = new URL("../../examples/io-link/valve.xml", import.meta.url).pathname;
export const TV7105 = `${SHARED}/corpus/iodd/ifm-0002DD-20230324-IODD1.1.xml`;

/** The thermometer's file with some of its text replaced. */
export const editedIodd = (...changes) => edited(THERMOMETER, changes);

export function edited(path, changes) {
  const edit = (text, [from, to]) => {
    if (text.replace(from, to) === text) throw new Error(`the IODD has no ${from}`);
    return text.replace(from, to);
  };
  return tempFile("edited.xml", changes.reduce(edit, readFileSync(path, "utf8")));
}

export const otherSensor = () => editedIodd(['deviceId="70001"', 'deviceId="70002"']);
