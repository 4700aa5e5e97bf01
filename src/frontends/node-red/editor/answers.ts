// What the runtime tells the dialogs. Their scripts in resources/ are checked against these types too.
export interface Listed {
  id: string;
  name: string;
  orderNumber?: string | undefined;
}

export interface ListedModule extends Listed {
  allowed: readonly (readonly [number, number])[];
}

export interface ListedData {
  length: number;
  items: { name: string; type: string }[];
}

export interface ListedParameter {
  name: string;
  type: string;
  value: string;
  allowed?: string | undefined;
  choices?: (readonly [string | number, string])[] | undefined;
}

export interface ListedSubmodule extends Listed {
  subslot: number;
  input: ListedData;
  output: ListedData;
  records: { index: number; name: string }[];
  parameters: ListedParameter[];
}

export interface ListedSubslot {
  subslot: number;
  options: Listed[];
}

export interface ListedSlot {
  slot: number;
  fixed: boolean;
  module?: Listed | undefined;
  subslots: ListedSubslot[];
  submodules: ListedSubmodule[];
  problem?: string | undefined;
}

export interface Rack {
  accessPoints: Listed[];
  dap: string;
  modules: ListedModule[];
  slots: ListedSlot[];
}
