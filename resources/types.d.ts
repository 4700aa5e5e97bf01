// The part of Node-RED's editor that the dialogs use, and what they keep in a flow.
export type * from "../src/frontends/node-red/editor/answers.js";

export interface SubmoduleChoice {
  submodule?: string;
  parameters?: Record<string, string | number>;
}

export interface ModuleChoice {
  module?: string;
  parameters?: Record<string, string | number>;
  submodules?: Record<number, SubmoduleChoice | string | null>;
}

/** In the form of a plant file's `slots`. */
export type Slots = Record<number, ModuleChoice | string>;

type DeviceKey = "controller" | "interface" | "stationName" | "ip" | "gsdml" | "dap" | "cycle" | "watchdog";
type FlowKey = "remoteDevice" | "softDevice" | "slot" | "subslot" | "item" | "interval" | "safe" | "timeout";
export type Key = "name" | "action" | "index" | DeviceKey | FlowKey;

export type EditorNode = Partial<Record<Key, string>> & { slots?: Slots; label(): string | undefined };

export interface Property {
  value: string | Slots;
  required?: boolean;
  type?: string;
  validate?(this: EditorNode, value: string): boolean;
}

export type Defaults = Partial<Record<Key | "slots", Property>>;

export interface Looks {
  icon?: string;
  align?: "right";
  inputs?: number;
  outputs?: number;
  outputLabels?: string[];
}

interface Definition extends Looks {
  category: string;
  color?: string;
  paletteLabel?: string;
  defaults: Defaults;
  label(this: EditorNode): string | undefined;
  labelStyle?(this: EditorNode): string;
  oneditprepare(this: EditorNode): void;
  oneditsave?(this: EditorNode): void;
}

/** An input or a select. */
export type Control = HTMLElement & { value: string; disabled: boolean; files?: FileList | null };

export interface Dialog {
  /** These two throw if the dialog has no such thing. */
  part(name: string): Control;
  field(key: Key): Control;
  optionalPart(name: string): Control | null;
  has(key: Key): boolean;
  show(key: Key, shown: boolean): void;
  set(key: Key, value: string): void;
  complain(text?: string): void;
}

export type Choice = readonly [value: string | number, text: string];

export interface AjaxOptions {
  url?: string;
  method?: string;
  dataType?: string;
  contentType?: string;
  cache?: boolean;
  processData?: boolean;
  data?: string | File;
  dataFilter?(text: string): string;
}

interface Wrapped {
  val(value: string): Wrapped;
  trigger(event: string): Wrapped;
  on(event: string, listener: () => void): Wrapped;
}

declare global {
  const $: {
    (element: Element): Wrapped;
    ajax<Answer>(options: AjaxOptions): PromiseLike<Answer>;
    ajaxPrefilter(filter: (options: AjaxOptions) => void): void;
  };
  const RED: {
    nodes: {
      registerType(type: string, definition: Definition): void;
      node(id: string | undefined): EditorNode | null | undefined;
    };
  };
}
