// The items of diagnosis records and of alarms. A word (the USI) names the format of what follows it.
import { block, type BlockOf, readBlock } from "./blocks.js";
import { channelProperties } from "./blocks/state.js";
import { type Codec, type Infer, repeated, struct, u16, u32 } from "./schema.js";

export const Format = {
  lastVendor: 0x7fff,
  channel: 0x8000,
  extended: 0x8002,
  qualified: 0x8003,
  maintenance: 0x8100,
} as const;
export const Specifier = { allDisappear: 0, appears: 1, disappears: 2, othersRemain: 3 } as const;
export const Maintenance = { fault: 0, required: 1, demanded: 2, qualified: 3 } as const;
export const WHOLE_SUBMODULE = 0x8000;

const channel = { channel: u16, properties: channelProperties, errorType: u16 };
const extended = { ...channel, extendedType: u16, extendedValue: u32 };
const channelItem = struct(channel);

export type ChannelItem = Infer<typeof channelItem> & {
  extendedType?: number;
  extendedValue?: number;
  qualifier?: number;
};

const CHANNEL_LISTS = new Map<number, Codec<ChannelItem[]>>([
  [Format.channel, repeated(channelItem)],
  [Format.extended, repeated(struct(extended))],
  [Format.qualified, repeated(struct({ ...extended, qualifier: u32 }))],
]);

export interface Items {
  maintenance?: BlockOf<"maintenance">;
  format?: number;
  /** One of these two, by the format. */
  channels?: ChannelItem[];
  data?: Buffer;
}

export const items: Codec<Items> = {
  read(reader) {
    const next = (): number | undefined => (reader.remaining >= 2 ? u16.read(reader) : undefined);
    const first = next();
    const maintenance = first === Format.maintenance ? readBlock(reader, "maintenance") : undefined;
    const format = maintenance ? next() : first;
    if (format === undefined) return { maintenance };
    const channels = CHANNEL_LISTS.get(format)?.read(reader);
    return channels ? { maintenance, format, channels } : { maintenance, format, data: reader.take(reader.remaining) };
  },
  write(writer, { maintenance, format, channels, data }) {
    if (maintenance) {
      u16.write(writer, Format.maintenance);
      block.write(writer, maintenance);
    }
    if (format === undefined) return;
    u16.write(writer, format);
    if (channels) CHANNEL_LISTS.get(format)!.write(writer, channels);
    if (data) writer.put(data);
  },
};
