import { byId, element } from "./dom.js";

const RETRY_MS = 1000;
const MESSAGE_MS = 8000;
/** The server sends five events a second. */
const MAX_AGE_MS = 2000;
/** A survey of a large plant, or an upload over a slow link, takes this long at worst. */
const ANSWER_MS = 180_000;
const SAVING_MS = 60_000;

let messageTimer: number | undefined;

/** Takes the last message away, as every new attempt does. */
export const hush = (): void => void (byId("message").hidden = true);

export function say(text: string, tone: "bad" | "good" = "bad"): void {
  const message = byId("message");
  message.textContent = text;
  message.className = tone;
  message.hidden = false;
  clearTimeout(messageTimer);
  messageTimer = setTimeout(hush, MESSAGE_MS);
}

const authorisation = (): Record<string, string> =>
  sessionStorage.token ? { Authorization: `Bearer ${String(sessionStorage.token).replace(/[^!-~]/g, "?")}` } : {};

async function send(route: string, body?: object, keepalive = false): Promise<Response> {
  const isFile = body instanceof Blob;
  const response = await fetch(`api/${route}`, {
    method: body ? "POST" : "GET",
    headers: { ...authorisation(), "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(ANSWER_MS),
    keepalive,
  }).catch(() =>
    Promise.reject(new Error("The program does not answer. If you asked for a change, check whether it was made.")),
  );
  if (response.ok) return response;
  const { error } = (await response.json().catch(() => ({}))) as { error?: string };
  throw new Error(error ?? response.statusText);
}

/** A GET without a body, an upload with a file, and otherwise a POST. It rejects with words for the user. */
export const ask = async <Result>(route: string, body?: object): Promise<Result> =>
  (await (await send(route, body)).json()) as Result;

/** Resolves to undefined after it has told the user what went wrong. */
export async function telling<Result>(attempt: Promise<Result>): Promise<Result | undefined> {
  hush();
  return attempt.catch((error: Error) => void say(error.message));
}

export const post = <Result>(route: string, body: object = {}): Promise<Result | undefined> =>
  telling(ask<Result>(route, body));

/** A POST that outlives the page. Nobody hears whether it has arrived. */
export const sendOnLeaving = (route: string, body: object): void => void send(route, body, true).catch(() => {});

export const upload = <Result>(route: string, file: Blob, query: Record<string, string> = {}): Promise<Result> =>
  ask(`${route}?${new URLSearchParams(query)}`, file);

export function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}

/** Saves what a route answers with a `Download`. A plain link could not send the token. */
export async function download(route: string, body?: object): Promise<void> {
  const response = await send(route, body);
  const [, name = "download"] = /filename="(.*)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
  save(name, await response.blob());
}

type Show<State> = (state: State | "offline" | "locked") => void;

/** Ends when the stream does, or has brought nothing fresh for a while. EventSource cannot send the token. */
async function readEvents<State>(
  route: string,
  stopped: AbortSignal,
  show: Show<State>,
): Promise<"offline" | "locked"> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  stopped.addEventListener("abort", abort, { signal: attempt.signal });
  let watchdog = setTimeout(abort, MAX_AGE_MS);
  try {
    const response = await fetch(`api/${route}`, {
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
      const state = JSON.parse(events.at(-1)!.slice("data: ".length)) as State & { time: number };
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

/** Shows the state that a route of events sends, until `signal` ends it. */
export async function follow<State>(route: string, signal: AbortSignal, show: Show<State>): Promise<void> {
  while (!signal.aborted) {
    const end = await readEvents(route, signal, show);
    if (!signal.aborted) show(end);
    if (end === "locked") return;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
