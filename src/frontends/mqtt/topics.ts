// What is retained, by its topic after the prefix.
import { unescape } from "node:querystring";
import { toJson } from "../../base/support/json.js";
import type { SeenState, StationState } from "../../plant/live-state.js";
import { valuesOf } from "../../plant/live-values.js";

/** A device's own name can change or be empty, so it is no part of a topic. */
export const OWN_DEVICE = "device";

/** Each has an exact depth, so none matches a topic of a process whose prefix is longer or shorter. */
export const DATA_FILTERS = ["+/connection", "+/diagnosis", "+/+/+/input", "+/+/+/output"];

const VALUES_TOPIC = /^[^/]+\/\d+\/\d+\/(?:in|out)put$/;

/** An old station's name may have characters that mean something in a topic. */
export const levelFor = (name: string): string => name.replace(/[/+#%\p{Cc}]/gu, encodeURIComponent);

export const nameIn = (level: string): string => unescape(level);

const MAX_FINDINGS = 20;

const lightOf = (seen: SeenState | undefined): object | undefined =>
  seen && { mac: seen.mac, light: seen.light, state: seen.state };

export function messagesOf({ role, devices, monitor }: StationState): Map<string, string> {
  const messages = new Map<string, string>();
  for (const { name, ip, connected, lastAbort, diagnoses, submodules = [], seen } of devices) {
    const device = role === "device" ? OWN_DEVICE : levelFor(name);
    messages.set(`${device}/connection`, toJson({ name, ip, connected, lastAbort, ...lightOf(seen) }));
    // An empty list would be an all-clear from somebody who cannot ask.
    if (!seen) messages.set(`${device}/diagnosis`, toJson(diagnoses));
    for (const submodule of submodules) {
      for (const direction of ["input", "output"] as const) {
        const { valid, reason, layout, items } = submodule[direction] ?? {};
        if (!items) continue;
        messages.set(
          `${device}/${submodule.slot}/${submodule.subslot}/${direction}`,
          toJson({ valid, reason, layout, ...valuesOf(items) }),
        );
      }
    }
  }
  if (monitor) {
    const { link, seeing, lost, findings, model, recent } = monitor;
    messages.set("monitor", toJson({ link, seeing, lost, findings, departures: model?.departures }));
    messages.set("findings", toJson(recent.slice(0, MAX_FINDINGS)));
  }
  return messages;
}

/** Takes the place of a message that is too large, so that an older one does not stay. The empty one clears a topic. */
export function standInFor(topic: string): string {
  return VALUES_TOPIC.test(topic) ? toJson({ valid: false, reason: "too-large", values: {} }) : "";
}

/** Another application may keep its own messages under our prefix. */
export function hasOurForm(topic: string, payload: string): boolean {
  if (VALUES_TOPIC.test(topic)) return /^\{[^]*"valid":/.test(payload);
  if (/^[^/]+\/connection$/.test(topic)) return /^\{[^]*"connected":/.test(payload);
  return /^[^/]+\/diagnosis$/.test(topic) && /^\[(?:\]$|\{[^]*"severity":)/.test(payload);
}
