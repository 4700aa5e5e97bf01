// Arming: the page holds its lease only while it is on show, and sees fresh values.
import type { FunctionComponent } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { TestState } from "../../../../plant/io-test/state.js";
import { sendOnLeaving, telling } from "../api.js";
import { call } from "./calls.js";

const HOLD_MS = 400;

interface Lease {
  lease: string | undefined;
  arm: () => Promise<void>;
  disarm: () => void;
}

export function useLease(test: TestState, watching: boolean): Lease {
  const [lease, setLease] = useState<string>();
  useEffect(() => {
    if (lease === undefined) return undefined;
    const forget = (): void => setLease((now) => (now === lease ? undefined : now));
    const leave = (): void => {
      forget();
      sendOnLeaving("io-test/disarm", { test: test.id, why: "left" });
    };
    if (!watching) return leave();
    const timer = setInterval(() => void call("hold", test, { lease }).catch(forget), HOLD_MS);
    // A page that is hidden or closing may never be drawn again, so this cannot wait for `watching`.
    const listening = new AbortController();
    addEventListener("pagehide", leave, listening);
    document.addEventListener("visibilitychange", leave, listening);
    return () => (clearInterval(timer), listening.abort());
  }, [lease, watching]);
  return {
    lease: test.armed && watching ? lease : undefined,
    arm: async () => setLease((await telling(call<{ lease: string }>("arm", test)))?.lease),
    disarm() {
      setLease(undefined);
      void telling(call("disarm", test));
    },
  };
}

export const ArmingBar: FunctionComponent<Lease & { test: TestState; watching: boolean }> = (props) => {
  const { test, watching, lease, arm, disarm } = props;
  const [asking, setAsking] = useState(false);
  if (!watching)
    return (
      <div class="arming" role="status">
        <strong>The state of the outputs is unknown</strong>
      </div>
    );
  if (test.armed)
    return (
      <div class="arming armed" role="status">
        <strong>{lease ? "Outputs are armed" : "Outputs are armed, but not by this page"}</strong>
        <button onClick={disarm}>Disarm</button>
      </div>
    );
  if (asking)
    return (
      <div class="arming asking" role="alert">
        <span>
          <strong>The outputs of {test.device} will switch real equipment.</strong> They start at zero. Make sure that
          nobody is in danger: this is no emergency stop.
        </span>
        <button class="danger" onClick={() => (setAsking(false), void arm())}>
          Arm now
        </button>
        {/* Where the first button was, so that a double click arms nothing. */}
        <button onClick={() => setAsking(false)}>Cancel</button>
      </div>
    );
  return (
    <div class={test.mayBeOn ? "arming asking" : "arming"} role="status">
      <span>
        <strong>Outputs are not armed{test.mayBeOn && ", but some may still be on"}</strong>{" "}
        {test.disarmed && <span class="quiet">Disarmed: {test.disarmed}.</span>}
      </span>
      <button disabled={!test.connected} onClick={() => setAsking(true)}>
        Arm outputs…
      </button>
    </div>
  );
};
