import type { LiveState } from "../../../plant/live-state.js";
import { byId } from "./dom.js";

const RETRY_MS = 1000;
const MESSAGE_MS = 8000;
/** The server sends five events a second. */
const MAX_AGE_MS = 2000;
const ANSWER_MS = 30_000;

let messageTimer: number | undefined;

export function say(text: string): void {
  const message = byId("message");
  message.textContent = text;
  message.hidden = false;
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => (message.hidden = true), MESSAGE_MS);
}

const authorisation = (): Record<string, string> =>
  sessionStorage.token ? { Authorization: `Bearer ${String(sessionStorage.token).replace(/[^!-~]/g, "?")}` } : {};

/** Resolves to undefined after it has told the user what went wrong. */
export async function post<Result>(action: string, body: object = {}): Promise<Result | undefined> {
  try {
    const response = await fetch(`api/${action}`, {
      method: "POST",
      headers: { ...authorisation(), "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(ANSWER_MS),
    });
    const result = (await response.json()) as Result & { error?: string };
    if (response.ok) return result;
    say(result.error ?? response.statusText);
  } catch {
    say("The station does not answer. It may or may not have done that.");
  }
  return undefined;
}

type Show = (state: LiveState | "offline" | "locked") => void;

/** Ends when the stream does, or has brought nothing fresh for a while. EventSource cannot send the token. */
async function readEvents(device: string, stopped: AbortSignal, show: Show): Promise<"offline" | "locked"> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  stopped.addEventListener("abort", abort, { signal: attempt.signal });
  let watchdog = setTimeout(abort, MAX_AGE_MS);
  try {
    const response = await fetch(`api/events?device=${encodeURIComponent(device)}`, {
      headers: authorisation(),
      signal: attempt.signal,
    });
    if (!response.ok) return response.status === 401 ? "locked" : "offline";
    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
    let [pending, leastLag] = ["", Infinity];
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      const events = (pending + next.value).split("\n\n");
      pending = events.pop()!;
      if (events.length === 0) continue;
      const state = JSON.parse(events.at(-1)!.slice("data: ".length)) as LiveState;
      // The two clocks may differ by any amount. What grows on a slow link is the time that events spend in buffers.
      const lag = Date.now() - state.time;
      leastLag = Math.min(leastLag, lag);
      if (lag - leastLag >= MAX_AGE_MS) break;
      clearTimeout(watchdog);
      watchdog = setTimeout(abort, MAX_AGE_MS - (lag - leastLag));
      show(state);
    }
  } catch {
    // However it broke, the station is offline.
  } finally {
    clearTimeout(watchdog);
    abort();
  }
  return "offline";
}

/** Shows the station's state until `signal` ends it. */
export async function follow(device: string, signal: AbortSignal, show: Show): Promise<void> {
  while (!signal.aborted) {
    const end = await readEvents(device, signal, show);
    if (!signal.aborted) show(end);
    if (end === "locked") return;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
