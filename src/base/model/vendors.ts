// What vendors' manuals say and their GSDML files do not. Nothing else in the stack knows a vendor's modules.
//
// Sources, all by Siemens:
// [1] ET 200SP HA, DQ 16x24VDC/0.5A, equipment manual A5E39265993-AD, A.5: channel 0 is bit 0 of byte 0, and channel 8
//     bit 0 of byte 1. The inputs of an output module are its value status.
// [2] ET 200PA SMART+, DI 16x24VDC PA, equipment manual A5E51654101-AA, A.6, and ET 200S, manual EWA-4NEB 780602402-12,
//     figure 11-10: the same for inputs, with the value status in the bytes after them.
// [3] The ET 200 GSDML files: their modules' names and parameters give the number of channels for each order number.
//     That the other families keep the order of [1] and [2] is our inference.
// [4] ET 200SP, IM 155-6 DP HF, manual A5E03916550-AD, 5.3: a wrong potential group is a parameter error, and without a
//     server module all I/O modules fail. System manual A5E03576849-AG, table 9-3: BA-Send is in slot 1, and the server
//     module follows the last I/O module. Catalogue texts of 6ES7131 and 6ES7132: the first base unit is a light one.
// [5] A capture of an S7-1500 that starts an ET 200SP: it writes 01 00 00 00 to record 0xF3 of slot 1.
// [6] The ET 200iSP's GSDML of 2022-08-29 names as many bits as a module has channels, from bit 0 of byte 0. The bytes
//     after that are value status, or unnamed.

export const SIEMENS = 0x002a;

export interface DigitalModule {
  /** Matches the order number without its prefix and spaces, or the name of a module that has none. */
  pattern: RegExp;
  /** Channels each way. `n` stands for the number that the pattern's group gives. */
  inputs: number | "n";
  outputs: number | "n";
  /** Input bytes of value status that may follow the channels, for each byte of channels. */
  status: number;
  /** Bytes after those, in each direction that has channels. */
  spare?: number;
}

/** Those that are SIMATIC, SIPLUS and ET 200SP HA. */
export const ORDER_PREFIX = /^6(?:ES7|AG1|DL1)/;

/** The second letter of an order number. [3] */
export const CHANNELS_BY_LETTER: Record<string, number> = { B: 2, D: 4, F: 8, G: 8, H: 16, L: 32, P: 64 };

/** [1], [2], [3] */
export const DIGITAL_MODULES: readonly DigitalModule[] = [
  // ET 200S, SP, SP HA, AL, pro and M
  { pattern: /^(?:131|141|321)-\d[A-Z]([BDFGHLP])/, inputs: "n", outputs: 0, status: 1 },
  { pattern: /^(?:132|142|322)-\d[A-Z]([BDFGHLP])/, inputs: 0, outputs: "n", status: 1 },
  // ET 200AL: DIQ 4+DQ 4, and DIQ 16 with and without its inputs
  { pattern: /^143-5[AB]F/, inputs: 4, outputs: 8, status: 2 },
  { pattern: /^143-5AH/, inputs: 16, outputs: 16, status: 2 },
  { pattern: /^143-5AH/, inputs: 0, outputs: 16, status: 0 },
  // ET 200M: SM 323
  { pattern: /^323-1BH/, inputs: 8, outputs: 8, status: 0 },
  { pattern: /^323-1BL/, inputs: 16, outputs: 16, status: 0 },
  // ET 200iSP [6]
  { pattern: /^131-7RF/, inputs: 8, outputs: 0, status: 1, spare: 1 },
  { pattern: /^132-7[GR]D/, inputs: 0, outputs: 4, status: 0, spare: 1 },
  // ET 200eco PN
  { pattern: /^(8|16) DI DC24V/, inputs: "n", outputs: 0, status: 0 },
  { pattern: /^(8|16) DO DC24V/, inputs: 0, outputs: "n", status: 0 },
  { pattern: /^(8) DIO DC24V/, inputs: "n", outputs: "n", status: 0 },
];

/** [4], [5]. The ident numbers are those of its GSDML. */
export const ET_200SP = {
  deviceId: 0x0313,
  /** Its first parameter is 1 for a light base unit, and 0 for a dark one. */
  potentialGroupRecord: 0xf3,
  serverModule: 0x4710,
  baSend: 0x4720,
};
