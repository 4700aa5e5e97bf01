import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { CaptureParser } from "../../src/formats/capture/parser.js";
import { pcapHeader, pcapRecord } from "../../src/formats/capture/pcap.js";
import { SHARED } from "./needs.js";

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "profinet-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function tempFile(name, content) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

export function readFrames(path) {
  const frames = [];
  const parser = new CaptureParser((frame) => frames.push(frame));
  parser.push(readFileSync(path));
  parser.end();
  return frames.map(({ number, seconds, nanoseconds, data }) => ({
    number,
    data,
    timeMs: (seconds - frames[0].seconds) * 1e3 + nanoseconds / 1e6,
  }));
}

export function writeFrames(frames) {
  return tempFile(
    "frames.pcap",
    Buffer.concat([pcapHeader(), ...frames.map(({ data, timeMs }) => pcapRecord(data, timeMs))]),
  );
}

export const corpusCapture = (name) => `${SHARED}/corpus/captures/${name}`;
export const corpusGsdml = (name) => `${SHARED}/corpus/gsdml/${name}`;
export const fixture = (name) => new URL(`../fixtures/${name}`, import.meta.url).pathname;
export const hex = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");
