// The general state machine of a drive.
import { Control, has, Status } from "../wire/bits.js";

export type MachineState = "inhibited" | "ready" | "switched-on" | "operation" | "ramp-stop" | "quick-stop";

const SWITCHED_ON = Status.readyToSwitchOn | Status.readyToOperate;

export const STATE_BITS: Record<MachineState, number> = {
  inhibited: Status.inhibited,
  ready: Status.readyToSwitchOn,
  "switched-on": SWITCHED_ON,
  operation: SWITCHED_ON | Status.operation,
  "ramp-stop": SWITCHED_ON,
  "quick-stop": SWITCHED_ON,
};

export const isPowered = (state: MachineState): boolean =>
  state === "operation" || state === "ramp-stop" || state === "quick-stop";

function successor(state: MachineState, control: number, standing: boolean): MachineState {
  const [on, enabled] = [has(control, Control.on), has(control, Control.enableOperation)];
  if (!has(control, Control.noCoastStop)) return "inhibited";
  if (state === "quick-stop") return standing || !enabled ? "inhibited" : state;
  if (!has(control, Control.noQuickStop)) return isPowered(state) ? "quick-stop" : "inhibited";
  switch (state) {
    case "inhibited":
      return on ? state : "ready";
    case "ready":
      return on ? "switched-on" : state;
    case "switched-on":
      if (!on) return "ready";
      return enabled ? "operation" : state;
    case "operation":
      if (!enabled) return "switched-on";
      return on ? state : "ramp-stop";
    case "ramp-stop":
      if (on) return "operation";
      return standing || !enabled ? "ready" : state;
  }
}

/** Where a control word leads, which may be several transitions away. */
export function settle(state: MachineState, control: number, standing: boolean): MachineState {
  const next = successor(state, control, standing);
  return next === state ? state : settle(next, control, standing);
}
