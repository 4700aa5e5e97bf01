// Who a station is: what I&M0, LLDP and the endpoint mapper say about it.
import type { BlockOf, Content } from "../wire/blocks.js";

export const LAB_VENDOR_ID = 0xffff;

export interface Identity {
  vendorId: number;
  orderId: string;
  serialNumber: string;
  hardwareRevision: number;
  /** Such as `V1.2.3`. */
  softwareRevision: string;
  /** It counts changes to I&M1 to 4. */
  revisionCounter: number;
  profileId: number;
}

export interface Product extends Pick<Identity, "vendorId" | "orderId" | "serialNumber" | "hardwareRevision"> {
  deviceId: number;
  instance: number;
  stationType: string;
  software: Content<"im0">["softwareRevision"];
}

export function formatSoftwareRelease({ prefix, major, minor, patch }: Product["software"]): string {
  return `${prefix}${major}.${minor}.${patch}`;
}

export function identityFrom(im0: BlockOf<"im0">): Identity {
  const { vendorId, orderId, serialNumber, hardwareRevision, revisionCounter, profileId } = im0;
  const softwareRevision = formatSoftwareRelease(im0.softwareRevision);
  return { vendorId, orderId, serialNumber, hardwareRevision, softwareRevision, revisionCounter, profileId };
}

/** Reads as much as it can of a GSDML's free-form release, such as "V2.1". */
export function parseSoftwareRelease(release: string): Product["software"] {
  const [major = 1, minor = 0, patch = 0] = (release.match(/\d+/g) ?? []).map((digits) =>
    Math.min(Number(digits), 255),
  );
  return { prefix: "V", major, minor, patch };
}

/** These fields take visible ASCII alone. */
export function visible(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]/g, "?");
}

/** Columns of fixed width. The endpoint mapper leaves the serial number out. */
export function systemId(product: Product, withSerialNumber: boolean): string {
  const column = (text: string, width: number): string => visible(text).slice(0, width).padEnd(width);
  const { prefix, major, minor, patch } = product.software;
  return [
    column(product.stationType, 25),
    column(product.orderId, 20),
    ...(withSerialNumber ? [column(product.serialNumber, 16)] : []),
    String(product.hardwareRevision).padStart(5),
    prefix + [major, minor, patch].map((part) => String(part).padStart(3)).join(""),
  ].join(" ");
}
