// Records that show a device's present state: diagnosis, connections, the logbook and cyclic data.
import {
  align4,
  bits,
  bytes,
  constant,
  followedBy,
  list,
  mapped,
  padding,
  rest,
  sized,
  struct,
  text,
  times,
  u16,
  u32,
  u8,
  uuid,
} from "../schema.js";
import { arProperties } from "./connect.js";
import { layout } from "./layout.js";

export const SubstituteMode = { zero: 0, hold: 1, value: 2 } as const;

export const channelProperties = bits(u16, {
  type: 0xff,
  accumulative: 0x100,
  maintenance: 0x600,
  specifier: 0x1800,
  direction: 0xe000,
});

/** `items` begins with the word that names their format, as in an alarm. */
const diagnosis = { slot: u16, subslot: u16, channel: u16, properties: channelProperties, items: rest };

const paddedCount = mapped(
  struct({ count: u16, gap: align4 }),
  ({ count }) => count,
  (count) => ({ count }),
);

const connection = struct({
  arUuid: uuid,
  object: uuid,
  parameterServerObject: padding(16),
  properties: arProperties,
  arType: u16,
  alarmCrType: u16,
  localAlarmReference: u16,
  remoteAlarmReference: u16,
  initiatorRtPort: u16,
  responderRtPort: u16,
  stationName: sized(u16, text),
  afterName: align4,
  parameterServerName: sized(u16, text),
  afterServerName: align4,
  iocrs: list(
    paddedCount,
    struct({ rtClass: u32, direction: u16, frameId: u16, counter: u16, dataStatus: u8, transferStatus: u8 }),
  ),
  apis: list(paddedCount, u32),
  extraBlocks: constant(u16, 0),
  end: align4,
});

const timestamp = mapped(
  struct({ words: times(2, u32) }),
  ({ words: [high = 0, low = 0] }) => high * 2 ** 32 + low,
  (value) => ({ words: [Math.floor(value / 2 ** 32), value % 2 ** 32] }),
);

const oneByte = constant(u8, 1);

export const stateLayouts = {
  diagnosis: layout(0x0010, struct({ api: u32, ...diagnosis }), 0x0101),
  diagnosisOfApi0: layout(0x0010, struct(diagnosis)),
  arData: layout(0x0018, struct({ connections: list(u16, connection) }), 0x0101),
  logbook: layout(
    0x0019,
    struct({ now: timestamp, entries: list(u16, struct({ time: timestamp, arUuid: uuid, status: u32, detail: u32 })) }),
  ),
  /** `item` is an IOCS, the data, and a byte that says whether they are valid. */
  substituteValue: layout(0x0014, struct({ mode: u16, item: rest })),
  inputData: layout(
    0x0015,
    struct({ iocsLength: oneByte, iocs: u8, iopsLength: oneByte, iops: u8, data: sized(u16, rest) }),
  ),
  outputData: layout(
    0x0016,
    followedBy(struct({ substituteActive: u16, iocsLength: oneByte, iopsLength: oneByte, length: u16 }), ({ length }) =>
      struct({ iocs: u8, data: bytes(length), iops: u8, substitute: rest }),
    ),
  ),
};
