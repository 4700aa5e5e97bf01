// The forms that change a station.
import type { FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import { ask, say } from "../api.js";
import { Failure, useJob } from "../parts.js";
import { addressOf, gatewayOf, NO_ADDRESS, type Row } from "./words.js";

/** What was typed and not yet saved, by MAC address and field. It outlasts scans, sorting and other saves. */
const drafts = new Map<string, string>();

interface Field {
  key: string;
  label: string;
  value: string;
  hint?: string;
}

export interface EditorProps {
  row: Row;
  /** Resolves when the table shows the change. */
  onChanged: () => Promise<void>;
}

interface FormProps extends EditorProps {
  action: string;
  fields: Field[];
  /** With the texts of all fields, and of the edited ones. */
  save: (all: Record<string, string>, edited: Record<string, string>) => Promise<unknown>;
}

const Form: FunctionComponent<FormProps> = ({ row, onChanged, action, fields, save }) => {
  const job = useJob();
  const [, redraw] = useState({});
  const idOf = ({ key }: Field): string => `${row.mac} ${key}`;
  const textOf = (field: Field): string => drafts.get(idOf(field)) ?? field.value;
  const edited = fields.filter((field) => textOf(field) !== field.value);
  const textsOf = (some: Field[]): Record<string, string> =>
    Object.fromEntries(some.map((field) => [field.key, textOf(field).trim()]));
  function type(field: Field, text: string | undefined): void {
    if (text === undefined || text === field.value) drafts.delete(idOf(field));
    else drafts.set(idOf(field), text);
    job.forget();
    redraw({});
  }
  async function submit(): Promise<void> {
    const sent = edited.map((field) => [idOf(field), textOf(field)] as const);
    await save(textsOf(fields), textsOf(edited));
    await onChanged();
    for (const [id, text] of sent) if (drafts.get(id) === text) drafts.delete(id);
  }
  return (
    <form onSubmit={(event) => (event.preventDefault(), job.run(submit))}>
      {fields.map((field) => (
        <label key={field.key} class={edited.includes(field) ? "edited" : undefined}>
          <span>{field.label}</span>
          <input
            type="text"
            value={textOf(field)}
            placeholder={field.hint}
            spellcheck={false}
            autocapitalize="off"
            onInput={({ currentTarget }) => type(field, currentTarget.value)}
            onKeyDown={({ key }) => key === "Escape" && type(field, undefined)}
          />
        </label>
      ))}
      <button class="primary" disabled={job.busy || edited.length === 0}>
        {job.busy ? "Saving…" : action}
      </button>
      <Failure of={job} />
    </form>
  );
};

export const NameAndAddress: FunctionComponent<EditorProps> = (props) => {
  const { mac: target, name } = props.row;
  return (
    <>
      <Form
        {...props}
        action="Set name"
        fields={[{ key: "name", label: "Name", value: name, hint: "none" }]}
        save={({ name }) => ask("set-name", { target, name })}
      />
      <Form
        {...props}
        action="Set address"
        fields={[
          { key: "ip", label: "Address", value: addressOf(props.row), hint: "such as 192.168.0.10/24" },
          { key: "gateway", label: "Gateway", value: gatewayOf(props.row), hint: "none" },
        ]}
        save={({ ip, gateway }) =>
          ask("set-ip", { target, ip: ip || NO_ADDRESS, gateway: (ip && gateway) || undefined })
        }
      />
    </>
  );
};

const TEXTS = [
  { key: "function", label: "Function" },
  { key: "location", label: "Location" },
  { key: "installationDate", label: "Installed", hint: "YYYY-MM-DD HH:MM" },
  { key: "descriptor", label: "Description" },
] as const;

export const MaintenanceTexts: FunctionComponent<EditorProps> = (props) => {
  const { mac: target, identity } = props.row;
  const fields = TEXTS.flatMap((text) => {
    const value = identity?.value?.[text.key];
    return value === undefined ? [] : { ...text, value };
  });
  if (fields.length === 0) return <p class="quiet">It keeps no texts.</p>;
  return (
    <Form {...props} action="Write texts" fields={fields} save={(_, edited) => ask("set-im", { target, ...edited })} />
  );
};

/** The first is the route's default, which falls back on the older form of the request. */
const RESETS = [
  { mode: undefined, words: "name and address" },
  { mode: "application", words: "application data" },
  { mode: "engineering", words: "engineering data" },
  { mode: "all", words: "all stored data" },
  { mode: "factory", words: "factory settings" },
];

export const Reset: FunctionComponent<EditorProps> = ({ row: { mac: target, name }, onChanged }) => {
  const job = useJob();
  const [{ mode, words }, setKind] = useState(RESETS[0]!);
  const [asking, setAsking] = useState(false);
  async function reset(): Promise<void> {
    setAsking(false);
    await ask("reset", { target, mode });
    say(`${name || target} has been reset: ${words}.`, "good");
    await onChanged();
  }
  return (
    <>
      {asking ? (
        <p class="toolbar notice warn">
          Reset {name || target} ({words})? It cannot be undone.
          <button onClick={() => setAsking(false)}>Cancel</button>
          <button class="danger" onClick={() => job.run(reset)}>
            Yes, reset
          </button>
        </p>
      ) : (
        <p class="toolbar">
          <select
            aria-label="What to reset"
            value={words}
            onChange={({ currentTarget }) => setKind(RESETS[currentTarget.selectedIndex]!)}
          >
            {RESETS.map((kind) => (
              <option key={kind.words}>{kind.words}</option>
            ))}
          </select>
          <button class="danger" disabled={job.busy} onClick={() => (job.forget(), setAsking(true))}>
            Reset…
          </button>
        </p>
      )}
      <Failure of={job} />
    </>
  );
};
