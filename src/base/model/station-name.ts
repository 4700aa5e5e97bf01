// The rules for a NameOfStation.
import { invalidArgument } from "../support/errors.js";
import { quoted } from "../support/text.js";
import { parsedBy } from "../support/validation.js";

const [MAX_NAME, MAX_LABEL] = [240, 63];
const LOOKS_LIKE_ADDRESS = /^\d+(\.\d+){3}$/;
const LOOKS_LIKE_PORT = /^port-\d{3}(-\d{5})?(\.|$)/;

/** The rule that a name breaks, or undefined. The empty name is legal, and means unnamed. */
export function stationNameFault(name: string): string | undefined {
  if (name === "") return undefined;
  if (name.length > MAX_NAME) return `a name has at most ${MAX_NAME} characters`;
  if (/[A-Z]/.test(name)) return "a name has no capital letters";
  const [illegal] = /[^a-z0-9.-]/u.exec(name) ?? [];
  if (illegal) return `a name has only a-z, 0-9, hyphens and dots, not ${quoted(illegal)}`;
  const labels = name.split(".");
  if (labels.includes("")) return "a name has no dot at either end, and no two dots in a row";
  if (labels.some((label) => label.length > MAX_LABEL))
    return `each part between dots has at most ${MAX_LABEL} characters`;
  if (labels.some((label) => /^-|-$/.test(label))) return "no part of a name begins or ends with a hyphen";
  if (LOOKS_LIKE_ADDRESS.test(name)) return "a name must not look like an IP address";
  if (LOOKS_LIKE_PORT.test(name)) return 'a name must not begin like a port name ("port-001")';
  return undefined;
}

/** A legal name that resembles the given text. */
export function legalStationName(text: string): string {
  const plain = text.slice(0, 1000).toLowerCase().replaceAll("ß", "ss").normalize("NFKD").replace(/\p{M}/gu, "");
  const tidy = (name: string): string =>
    name
      .split(".")
      .map((label) => label.replace(/^-+/, "").slice(0, MAX_LABEL).replace(/-+$/, ""))
      .filter(Boolean)
      .join(".");
  const shortened = tidy(tidy(plain.replace(/[^a-z0-9.-]+/g, "-")).slice(0, MAX_NAME - 7));
  if (LOOKS_LIKE_ADDRESS.test(shortened)) return tidy(`device-${shortened.replaceAll(".", "-")}`);
  return (LOOKS_LIKE_PORT.test(shortened) ? `device-${shortened}` : shortened) || "device";
}

export function requireStationName(name: string): string {
  const fault = stationNameFault(name);
  if (!fault) return name;
  throw invalidArgument(`${quoted(name)} is not a legal station name: ${fault}. Try ${quoted(legalStationName(name))}`);
}

export const stationName = parsedBy(requireStationName);
