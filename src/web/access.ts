// Who may talk to the server. A page from elsewhere in the user's browser must not, even through a rebound name.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { invalidArgument } from "../support/errors.js";
import { parseInteger } from "../support/quantities.js";
import { quoted } from "../support/text.js";

export interface WebSettings {
  host: string;
  port: number;
  token: string | undefined;
}

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const MIN_TOKEN_CHARACTERS = 12;

const isLoopback = (host: string): boolean =>
  host === "localhost" || host === "::1" || (isIP(host) === 4 && host.startsWith("127."));
const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

export function webSettings(address: string, token: string | undefined): WebSettings {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]:|([^:]+):)?(\d+)$/.exec(address.trim()) ?? [];
  if (port === undefined)
    throw invalidArgument(`${quoted(address)} is not a port, or a host and a port like 0.0.0.0:8080`);
  const host = (bracketed ?? plain ?? "127.0.0.1").toLowerCase();
  if (token === undefined && !isLoopback(host))
    throw invalidArgument(
      `others could reach ${quoted(host)}, so it needs a token: set PROFINET_HTTP_TOKEN, or give --http-token`,
    );
  if (token !== undefined && (token.length < MIN_TOKEN_CHARACTERS || /[^!-~]/.test(token)))
    throw invalidArgument(`the token must be ${MIN_TOKEN_CHARACTERS} or more visible ASCII characters`);
  return { host, port: parseInteger(port, 0, 65_535), token };
}

export function checkOrigin({ headers: { host = "", origin } }: IncomingMessage, settings: WebSettings): void {
  const name = host
    .toLowerCase()
    .replace(/:\d+$/, "")
    .replace(/^\[(.*)\]$/, "$1");
  const own = hostname().toLowerCase();
  const known =
    isLoopback(name) ||
    (!isLoopback(settings.host) && (isIP(name) !== 0 || [settings.host, own, `${own}.local`].includes(name)));
  if (!known) throw new HttpError(403, `this server does not answer to the host ${quoted(host)}`);
  if (origin !== undefined && origin.replace(/^https?:\/\//, "") !== host)
    throw new HttpError(403, `a page from ${quoted(origin)} may not use this server`);
}

export function checkToken({ headers: { authorization = "" } }: IncomingMessage, { token }: WebSettings): void {
  if (token !== undefined && !timingSafeEqual(digest(authorization.replace(/^bearer /i, "")), digest(token)))
    throw new HttpError(401, "the token is missing or wrong");
}
