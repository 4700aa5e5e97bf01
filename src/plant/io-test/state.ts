// What the page is told about an IO test. The page imports these types, so nothing is imported here.

export interface ChannelState {
  /** `slot/subslot/direction/address`. */
  id: string;
  name: string;
  type: string;
  /** `byte.bit`, or the first byte. */
  address: string;
  /** A truth value, or else text. It is left out while the data is invalid. */
  value?: boolean | string;
  numeric: boolean;
  /** How often it has gone from one valid value to another. With one or more, it is ticked off. */
  changes: number;
  /** In ms since 1970. */
  firstChange?: number;
  /** Of a number, which tells a signal from noise. */
  lowest?: string;
  highest?: string;
  comment: string;
  /** Whether its bits have rows of their own. Left out where that is no choice. */
  split?: boolean;
}

export interface BlockState {
  direction: "input" | "output";
  /** Why the data does not count just now. */
  problem?: string;
  channels: ChannelState[];
}

export interface ModuleState {
  slot: number;
  subslot: number;
  name: string;
  orderNumber: string;
  hasParameters: boolean;
  blocks: BlockState[];
}

export interface ParameterState {
  name: string;
  value: string;
  /** Whether it has been set in this test. */
  edited: boolean;
  changeable: boolean;
  /** Where the GSDML has a word for every value that it allows. */
  choices?: { value: number; label: string }[];
  /** The type, or the allowed values. */
  hint: string;
}

export interface QuestionState {
  id: number;
  text: string;
  answers: string[];
}

export interface TestState {
  /** Requests name it, so that a page that lags behind cannot reach another device. */
  id: string;
  device: string;
  phase: "reading" | "running" | "ended";
  /** Why it has ended, or is not connected. */
  reason?: string;
  question?: QuestionState;
  connected: boolean;
  armed: boolean;
  /** Why the outputs were disarmed last. */
  disarmed?: string;
  /** Whether the connection was lost before the zeros could reach the device. */
  mayBeOn: boolean;
  /** Labels and values that say which device it is. */
  facts: [string, string][];
  /** What is left out or in doubt, and what the device reports just now. */
  warnings: string[];
  modules: ModuleState[];
  /** The oldest first. */
  events: { time: number; text: string }[];
}

export interface TesterState {
  files: string[];
  test?: TestState;
}

export interface ExportedFile {
  name: string;
  type: string;
  text: string;
}
