// Before a test: the device, its file, and what the device does not say itself.
import type { FunctionComponent } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { QuestionState, TestState } from "../../../../plant/io-test/state.js";
import { ask, post, telling, upload } from "../api.js";
import { Failure, FileDrop, useJob } from "../parts.js";
import { call } from "./calls.js";

interface Station {
  mac: string;
  name: string;
  ip: string;
  stationType: string;
  roles: string[];
}

interface ChooseProps {
  files: string[];
  active: boolean;
  /** The last attempt, if it came to nothing. */
  failed: TestState | undefined;
}

export const Choose: FunctionComponent<ChooseProps> = ({ files, active, failed }) => {
  const [devices, setDevices] = useState<Station[]>();
  const [chosen, setChosen] = useState(failed?.device ?? "");
  const [scanning, adding, starting] = [useJob(), useJob(), useJob()];
  const scan = (): void =>
    scanning.run(async () => {
      setDevices((await ask<Station[]>("scan", {})).filter(({ roles }) => roles.includes("device")));
    });
  useEffect(() => void (active && scan()), [active]);
  /** Why the last attempt failed is out of date once something has been changed. */
  const forget = (): Promise<unknown> => (failed ? call("discard", failed).catch(() => {}) : Promise.resolve());
  const add = (file: File): void =>
    adding.run(() => upload("io-test/add-file", file, { name: file.name }).then(forget));
  const there = devices?.some(({ name }) => name !== "" && name === chosen);
  return (
    <div class="cards choose">
      <section class="card">
        <h2>
          1. Device
          <button disabled={scanning.busy} onClick={scan}>
            Scan
          </button>
        </h2>
        <Failure of={scanning} />
        {!devices?.length && <p class="quiet">{scanning.busy ? "Scanning…" : devices && "No IO device answers."}</p>}
        {devices?.map(({ mac, name, ip, stationType }) => (
          <label key={mac} class="option">
            <input
              type="radio"
              name="io-test-device"
              disabled={name === ""}
              checked={name !== "" && name === chosen}
              onChange={() => (setChosen(name), void forget())}
            />
            <span>
              <strong>{name || "No name yet: give it one under Network"}</strong>
              <small class="quiet">
                {[stationType, ip === "0.0.0.0" ? "no address" : ip, mac].filter(Boolean).join(" · ")}
              </small>
            </span>
          </label>
        ))}
      </section>
      <section class="card">
        <h2>2. Its GSDML</h2>
        <FileDrop label="GSDML file or the vendor's zip" accept=".xml,.zip,.gsdx" maxMiB={32} onFile={add} />
        {adding.busy && <p class="quiet">Reading the file…</p>}
        <Failure of={adding} />
        {files.map((name) => (
          <p key={name} class="file">
            <span>{name}</span>
            <button aria-label={`Remove ${name}`} onClick={() => void post("io-test/remove-file", { name })}>
              Remove
            </button>
          </p>
        ))}
        {files.length === 0 && <p class="quiet">This program's own soft devices need no file.</p>}
      </section>
      <section class="card">
        <h2>3. Test</h2>
        <p>
          This computer becomes the device's controller, and writes the GSDML's default parameters. It stays in STOP
          until you arm the outputs. A device that a PLC is running is left alone.
        </p>
        {failed && !starting.busy && (
          <p class="notice bad" role="alert">
            {failed.reason}
          </p>
        )}
        <Failure of={starting} />
        <button
          class="primary"
          disabled={!there || starting.busy || adding.busy}
          onClick={() => starting.run(() => ask("io-test/start", { device: chosen }))}
        >
          Start the test
        </button>
      </section>
    </div>
  );
};

export const Question: FunctionComponent<{ test: TestState; question: QuestionState }> = ({ test, question }) => {
  const { id, text, answers } = question;
  const [choice, setChoice] = useState<number>();
  const answer = (given: object): void => void telling(call("answer", test, { question: id, ...given }));
  return (
    <div class="question">
      <p class="notice warn">
        {text[0]!.toUpperCase()}
        {text.slice(1)}. Which one does it have?
      </p>
      <div class="answers">
        {answers.map((label, at) => (
          <label class="option">
            <input type="radio" name="io-test-answer" checked={at === choice} onChange={() => setChoice(at)} />
            <span>{label}</span>
          </label>
        ))}
      </div>
      <div class="toolbar">
        <button class="primary" disabled={choice === undefined} onClick={() => answer({ choice })}>
          Use this
        </button>
        <button onClick={() => answer({})}>None of these</button>
      </div>
    </div>
  );
};
