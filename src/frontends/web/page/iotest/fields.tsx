// Text fields that keep what is being typed, while the values around them change.
import type { FunctionComponent } from "preact";
import { useState } from "preact/hooks";

interface ValueFieldProps {
  label: string;
  value: string;
  disabled: boolean;
  /** Resolves to whether it was taken. */
  send: (text: string) => Promise<boolean>;
}

/** Enter sends it. Leaving it shows the real value again, so that a value that was never sent does not stay on show. */
export const ValueField: FunctionComponent<ValueFieldProps> = ({ label, value, disabled, send }) => {
  const [draft, setDraft] = useState<string>();
  if (disabled && draft !== undefined) setDraft(undefined);
  async function press({ key, currentTarget }: KeyboardEvent & { currentTarget: HTMLInputElement }): Promise<void> {
    if (key === "Escape" || (key === "Enter" && (await send(currentTarget.value)))) currentTarget.blur();
  }
  return (
    <input
      type="text"
      class={draft === undefined ? "value" : "value unsent"}
      aria-label={label}
      title="Enter sends it"
      enterkeyhint="send"
      spellcheck={false}
      disabled={disabled}
      value={draft ?? value}
      onFocus={({ currentTarget }) => currentTarget.select()}
      onInput={({ currentTarget }) => setDraft(currentTarget.value)}
      onBlur={() => setDraft(undefined)}
      onKeyDown={(event) => void press(event)}
    />
  );
};

/** It is sent as it is typed, and marked until the station has it. */
export const CommentField: FunctionComponent<Omit<ValueFieldProps, "disabled">> = ({ label, value, send }) => {
  const [draft, setDraft] = useState<string>();
  const [focused, setFocused] = useState(false);
  if (!focused && draft === value) setDraft(undefined);
  const unsent = draft !== undefined && draft !== value;
  return (
    <input
      type="text"
      class={unsent && !focused ? "comment unsent" : "comment"}
      aria-label={label}
      placeholder="Comment"
      maxLength={200}
      value={draft ?? value}
      onFocus={() => setFocused(true)}
      onInput={({ currentTarget }) => (setDraft(currentTarget.value), void send(currentTarget.value))}
      onBlur={() => (setFocused(false), unsent && void send(draft))}
    />
  );
};
