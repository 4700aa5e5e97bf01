// Who may talk to the server. A page from elsewhere in the user's browser must not, even through a rebound name.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { parseIpv4 } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted, tidied } from "../../base/support/text.js";
import type { HttpOptions } from "../../plant/service-options.js";

type Access = Omit<HttpOptions, "listen">;

export interface WebSettings extends Access {
  host: string;
  port: number;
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

export function webSettings(address: string, access: Access = {}): WebSettings {
  const tokens = [access.token, access.readToken].filter((token) => token !== undefined);
  const [, bracketed, plain, port] = /^(?:\[(.+)\]:|([^:]+):)?(\d+)$/.exec(tidied(address)) ?? [];
  if (port === undefined)
    throw invalidArgument(`${quoted(address)} is not a port, or a host and a port like 0.0.0.0:8080`);
  // The resolver would read 192.168.000.052 as octal.
  const host = parseIpv4(plain ?? "127.0.0.1") ?? (bracketed ?? plain!).toLowerCase();
  if (tokens.length === 0 && !isLoopback(host))
    throw invalidArgument(
      `others could reach ${quoted(host)}, so it needs a token: set PROFINET_HTTP_TOKEN, or give --http-token`,
    );
  if (tokens.some((token) => token.length < MIN_TOKEN_CHARACTERS || /[^!-~]/.test(token)))
    throw invalidArgument(`the token must be ${MIN_TOKEN_CHARACTERS} or more visible ASCII characters`);
  if (new Set(tokens).size < tokens.length)
    throw invalidArgument("the token that only reads must differ from the other");
  return { ...access, host, port: parseInteger(port, 0, 65_535) };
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

/** Throws unless the request may read. Returns why it may not change anything, if it may not. */
export function checkToken(
  { headers: { authorization = "" } }: IncomingMessage,
  { token, readToken, readOnly }: WebSettings,
): string | undefined {
  const sent = digest(authorization.replace(/^bearer /i, ""));
  const [full, reading] = [token, readToken].map(
    (known) => known !== undefined && timingSafeEqual(sent, digest(known)),
  );
  if ((token ?? readToken) !== undefined && !full && !reading)
    throw new HttpError(401, "the token is missing or wrong");
  if (readOnly) return "this server is read-only";
  return reading ? "this token can only read" : undefined;
}
