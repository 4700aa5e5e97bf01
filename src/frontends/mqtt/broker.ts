// From the settings to what a connection needs. Mistakes in them show here, before the station starts.
import { X509Certificate } from "node:crypto";
import { createSecureContext, type SecureContext } from "node:tls";
import { parseIpv4 } from "../../base/support/address.js";
import { hasCode, invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import { decodeText, readUserFile } from "../../base/support/files.js";
import type { MqttSettings } from "../../plant/mqtt-options.js";
import type { BrokerAddress } from "./broker-stream.js";

const MAX_PEM_BYTES = 4 * 2 ** 20;

export type Permit = MqttSettings["writes"][number] & {
  /** Says where the permit was written. */
  error?(key: "name" | "safe" | undefined, message: string): ProfinetError;
};

export interface Broker extends BrokerAddress {
  /** Empty for the default. */
  prefix: string;
  user: string | undefined;
  password: string | undefined;
  writes: Permit[];
}

/** As PEM. OpenSSL would pass over a CA file that holds none without a word. */
async function readCertificates(path: string): Promise<string> {
  const bytes = await readUserFile(path, MAX_PEM_BYTES);
  const text = decodeText(bytes);
  try {
    // Windows exports DER by default.
    const isPem = text.includes("-----BEGIN");
    const first = new X509Certificate(isPem ? text : bytes);
    return isPem ? text : first.toString();
  } catch {
    throw new ProfinetError("invalid-file", `${path} holds no certificate, as PEM or DER`);
  }
}

async function readKey(path: string): Promise<string> {
  const text = decodeText(await readUserFile(path, MAX_PEM_BYTES));
  if (/ENCRYPTED/.test(text))
    throw new ProfinetError("invalid-file", `${path} has a passphrase. Remove that with: openssl pkey -in FILE`);
  if (!text.includes("PRIVATE KEY-----"))
    throw new ProfinetError("invalid-file", `${path} holds no private key as PEM`);
  return text;
}

async function tlsFrom({ ca, cert, key }: MqttSettings): Promise<SecureContext> {
  if ((cert === undefined) !== (key === undefined)) throw invalidArgument("mqtt: cert and key go together");
  const options = {
    ca: ca && (await readCertificates(ca)),
    cert: cert && (await readCertificates(cert)),
    key: key && (await readKey(key)),
  };
  try {
    return createSecureContext(options);
  } catch (error) {
    const problem = hasCode(error, "ERR_OSSL_X509_KEY_VALUES_MISMATCH")
      ? "it is another certificate's key"
      : messageOf(error);
    throw new ProfinetError("invalid-file", `cannot use ${key} with ${cert}: ${problem}`);
  }
}

export async function brokerFrom(settings: MqttSettings): Promise<Broker> {
  const { url, ca, cert, key, writes } = settings;
  const secure = url.protocol === "mqtts:";
  if (!secure && (ca ?? cert ?? key) !== undefined)
    throw invalidArgument("mqtt: ca, cert and key need an mqtts:// URL");
  const user = settings.user ?? (decodeURIComponent(url.username) || undefined);
  const password = settings.password ?? (decodeURIComponent(url.password) || undefined);
  if (password !== undefined && user === undefined)
    throw invalidArgument("mqtt: a password needs a user. Give --mqtt-user, or the key mqtt.user");
  return {
    // The resolver would read 192.168.000.052 as octal.
    host: parseIpv4(url.hostname) ?? url.hostname.replace(/^\[(.*)\]$/, "$1"),
    port: Number(url.port) || (secure ? 8883 : 1883),
    tls: secure ? await tlsFrom(settings) : undefined,
    prefix: url.pathname.replace(/^\/|\/$/g, ""),
    user,
    password,
    writes,
  };
}
