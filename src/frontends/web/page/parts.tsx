// What the tabs share.
import type { FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import { hush, say } from "./api.js";

interface FileDropProps {
  label: string;
  /** Endings, such as ".xml,.zip". */
  accept: string;
  /** The limit of the route that takes the file. */
  maxMiB: number;
  onFile: (file: File) => unknown;
}

/** A place to drop a file on, or to tap for the system's chooser. */
export const FileDrop: FunctionComponent<FileDropProps> = ({ label, accept, maxMiB, onFile }) => {
  const [over, setOver] = useState(false);
  function take(field: HTMLInputElement): void {
    const file = field.files?.[0];
    // The same file may be chosen again, once it has been corrected.
    field.value = "";
    if (!file) return;
    hush();
    if (file.size > maxMiB * 2 ** 20) say(`${file.name} is larger than ${maxMiB} MiB.`);
    else onFile(file);
  }
  return (
    <label class={over ? "drop over" : "drop"}>
      <strong>{label}</strong>
      <small>Drop it here, or choose it. Up to {maxMiB} MiB.</small>
      <input
        type="file"
        accept={accept}
        aria-label={label}
        onDragEnter={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onDrop={() => setOver(false)}
        onChange={({ currentTarget }) => take(currentTarget)}
      />
    </label>
  );
};

interface Job {
  busy: boolean;
  /** Why the last run failed, until the next one starts. */
  error?: string;
  run: (work: () => Promise<unknown>) => void;
  /** Takes the error away. */
  forget: () => void;
}

/** For work whose failure is shown where it was asked for. */
export function useJob(): Job {
  const [state, setState] = useState<Pick<Job, "busy" | "error">>({ busy: false });
  function run(work: () => Promise<unknown>): void {
    hush();
    setState({ busy: true });
    work().then(
      () => setState({ busy: false }),
      (error: Error) => setState({ busy: false, error: error.message }),
    );
  }
  return { ...state, run, forget: () => setState(({ busy }) => ({ busy })) };
}

export const Failure: FunctionComponent<{ of: Job }> = ({ of: { error } }) =>
  error === undefined ? null : (
    <p class="notice bad" role="alert">
      {error}
    </p>
  );
