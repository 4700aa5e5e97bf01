import { useEffect, useState } from "preact/hooks";
import type { TesterState } from "../../../../plant/io-test/state.js";
import { follow } from "../api.js";
import type { TabView } from "../tabs.js";
import { Choose } from "./choose.js";
import { Test } from "./test.js";

type State = TesterState & { time: number };

function useVisible(): boolean {
  const [visible, setVisible] = useState(!document.hidden);
  useEffect(() => {
    const listening = new AbortController();
    document.addEventListener("visibilitychange", () => setVisible(!document.hidden), listening);
    return () => listening.abort();
  }, []);
  return visible;
}

export const Tab: TabView = ({ active, online }) => {
  const [state, setState] = useState<State>();
  const [fresh, setFresh] = useState(false);
  // The station ends a test that nobody follows, so a page that is not on show must not follow it.
  const onShow = useVisible() && active;
  useEffect(() => {
    if (!onShow) return undefined;
    const following = new AbortController();
    void follow<State>("io-test/events", following.signal, (next) => {
      setFresh(typeof next !== "string");
      if (typeof next !== "string") setState(next);
    });
    return () => (following.abort(), setFresh(false));
  }, [onShow]);
  if (!state) return <p class="card quiet">Loading…</p>;
  const { files, test, time } = state;
  const failed = test?.phase === "ended" && test.facts.length === 0 ? test : undefined;
  const started = failed ? undefined : test;
  return (
    <div class={fresh ? "panel" : "panel old"} inert={!fresh}>
      {started && <Test key={started.id} test={started} time={time} watching={onShow && online && fresh} />}
      <div hidden={started !== undefined}>
        <Choose {...{ files, failed }} active={active && !started} />
      </div>
    </div>
  );
};
