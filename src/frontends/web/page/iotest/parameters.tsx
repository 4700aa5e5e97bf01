// A submodule's parameters. They are fetched when they are opened, since a station can have thousands.
import type { FunctionComponent } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ModuleState, ParameterState } from "../../../../plant/io-test/state.js";
import { ask, telling } from "../api.js";
import { call, type Shown } from "./calls.js";
import { ValueField } from "./fields.js";

export const Parameters: FunctionComponent<{ module: ModuleState; shown: Shown }> = ({ module, shown }) => {
  const [{ slot, subslot }, { test, lease }] = [module, shown];
  const [list, setList] = useState<ParameterState[]>([]);
  const [error, setError] = useState<string>();
  const load = (): Promise<void> =>
    ask<ParameterState[]>(`io-test/parameters?test=${test.id}&slot=${slot}&subslot=${subslot}`).then(setList);
  // Each change is an event, whichever page has made it.
  useEffect(() => void load().catch((failure: Error) => setError(failure.message)), [test.events.at(-1)?.time]);

  async function send(name: string, value: string | number): Promise<boolean> {
    const sending = call("set-parameter", test, { lease, slot, subslot, name, value });
    const taken = await telling(sending.then(load).then(() => true));
    // A list that was changed in vain goes back to the value that holds.
    setList((now) => [...now]);
    return taken === true;
  }

  const needsArming = !lease && test.modules.some(({ blocks }) => blocks.some((one) => one.direction === "output"));
  const locked = !test.connected || needsArming;
  return (
    <div class="parameters">
      {error && list.length === 0 && <p class="notice bad">{error}</p>}
      {test.connected && needsArming && (
        <p class="quiet">A parameter can switch an output, so arm the outputs to change one.</p>
      )}
      {list.map(({ name, value, edited, changeable, choices, hint }) => (
        <label key={name} class={edited ? "edited" : ""}>
          <span>
            {name} {!choices && <small class="quiet">{hint}</small>}
          </span>
          {choices ? (
            <select
              aria-label={name}
              disabled={locked || !changeable}
              value={value}
              onChange={({ currentTarget }) => void send(name, Number(currentTarget.value))}
            >
              {!choices.some((one) => String(one.value) === value) && <option value={value}>{value}</option>}
              {choices.map((one) => (
                <option value={one.value}>{one.label}</option>
              ))}
            </select>
          ) : (
            <ValueField label={name} value={value} disabled={locked || !changeable} send={(text) => send(name, text)} />
          )}
        </label>
      ))}
    </div>
  );
};
