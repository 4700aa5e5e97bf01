import { type Codec, u16, u32 } from "../schema.js";

export interface Layout<T> {
  type: number;
  /** The high and the low version byte. */
  version: number;
  content: Codec<T>;
}

export function layout<T>(type: number, content: Codec<T>, version = 0x0100): Layout<T> {
  return { type, version, content };
}

export const addressFields = { api: u32, slot: u16, subslot: u16 };
