import type { StationState } from "../../view/state.js";
import { byId } from "./dom.js";

const RETRY_MS = 1000;
const MESSAGE_MS = 8000;

let messageTimer: number | undefined;

export function say(text: string): void {
  const message = byId("message");
  message.textContent = text;
  message.hidden = false;
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => (message.hidden = true), MESSAGE_MS);
}

const authorisation = (): Record<string, string> =>
  sessionStorage.token ? { Authorization: `Bearer ${String(sessionStorage.token)}` } : {};

/** Resolves to undefined after it has told the user what went wrong. */
export async function post<Result>(action: string, body: object = {}): Promise<Result | undefined> {
  try {
    const response = await fetch(`api/${action}`, {
      method: "POST",
      headers: { ...authorisation(), "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    const result = (await response.json()) as Result & { error?: string };
    if (response.ok) return result;
    say(result.error ?? response.statusText);
  } catch {
    say("The station does not answer.");
  }
  return undefined;
}

/** Reads the event stream until `signal` ends it. EventSource cannot send the token. */
export async function follow(
  device: string,
  signal: AbortSignal,
  show: (state: StationState | "offline" | "locked") => void,
): Promise<void> {
  while (!signal.aborted) {
    try {
      const response = await fetch(`api/events?device=${encodeURIComponent(device)}`, {
        headers: authorisation(),
        signal,
      });
      if (response.status === 401) return show("locked");
      const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
      let pending = "";
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        const events = (pending + next.value).split("\n\n");
        pending = events.pop()!;
        if (events.length > 0) show(JSON.parse(events.at(-1)!.slice("data: ".length)) as StationState);
      }
    } catch {
      // It is shown as offline below.
    }
    if (!signal.aborted) show("offline");
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
