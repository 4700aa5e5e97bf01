// A test that has been started.
import type { FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import type { TestState } from "../../../../plant/io-test/state.js";
import { download, telling } from "../api.js";
import { clockTime, position } from "../dom.js";
import { ArmingBar, useLease } from "./arming.js";
import { afterMarks, call } from "./calls.js";
import { Question } from "./choose.js";
import { Fold, Module, tally } from "./module.js";

const EXPORTS = { protocol: "Protocol", csv: "CSV", plant: "Plant file" };

function statusOf({ phase, connected, question, reason }: TestState): [tone: string, text: string] {
  if (phase === "ended") return ["unsure", "Ended"];
  if (phase === "reading") return ["warn", question ? "Waiting for your choice" : "Reading the device…"];
  return connected ? ["good", "Connected"] : reason ? ["bad", "Not connected"] : ["warn", "Connecting…"];
}

const Actions: FunctionComponent<{ test: TestState }> = ({ test }) => {
  const [discarding, setDiscarding] = useState(false);
  const act = (route: string) => () => void telling(afterMarks(() => call(route, test)));
  const save = (kind: string) => () =>
    void telling(afterMarks(() => download(`io-test/export?test=${test.id}&kind=${kind}`)));
  if (test.facts.length === 0) return <button onClick={() => void telling(call("discard", test))}>Cancel</button>;
  if (discarding)
    return (
      <>
        <span>The ticks and comments will be lost, unless you have saved them.</span>
        <button onClick={() => setDiscarding(false)}>Keep them</button>
        <button class="danger" onClick={act("discard")}>
          Discard
        </button>
      </>
    );
  return (
    <>
      {Object.entries(EXPORTS).map(([kind, title]) => (
        <button onClick={save(kind)}>{title}</button>
      ))}
      {test.phase === "ended" ? (
        <>
          <button onClick={act("resume")}>Connect again</button>
          <button onClick={() => setDiscarding(true)}>New test…</button>
        </>
      ) : (
        <button onClick={act("end")}>End the test</button>
      )}
    </>
  );
};

export const Test: FunctionComponent<{ test: TestState; time: number; watching: boolean }> = (props) => {
  const { test, time, watching } = props;
  const { device, phase, reason, question, facts, warnings, modules, events } = test;
  const arming = useLease(test, watching);
  const [tone, status] = watching ? statusOf(test) : ["unsure", "Unknown"];
  const blocks = modules.flatMap((module) => module.blocks);
  return (
    <>
      <section class="card summary">
        <div class="toolbar">
          <p class={`state ${tone}`}>
            {device}: {status}
            {blocks.length > 0 && <small>{tally(blocks.flatMap(({ channels }) => channels))}</small>}
          </p>
          <Actions test={test} />
        </div>
        {reason && reason !== "by hand" && <p class="notice bad">{reason}</p>}
        {question && <Question key={question.id} {...{ test, question }} />}
        {warnings.map((text) => (
          <p class="notice warn">{text}</p>
        ))}
        {facts.length > 0 && (
          <Fold title="Device and events">
            <dl>
              {facts.map(([label, value]) => (
                <div>
                  <dt>{label}</dt>
                  <dd>{value}</dd>
                </div>
              ))}
            </dl>
            <ol>
              {events.toReversed().map((event) => (
                <li>
                  <time>{clockTime(event.time)}</time>
                  {event.text}
                </li>
              ))}
            </ol>
          </Fold>
        )}
      </section>
      {phase === "running" && blocks.some(({ direction }) => direction === "output") && (
        <ArmingBar {...{ test, watching }} {...arming} />
      )}
      <div class="modules">
        {modules.map((module) => (
          <Module key={position(module)} module={module} shown={{ test, time, lease: arming.lease }} />
        ))}
      </div>
    </>
  );
};
