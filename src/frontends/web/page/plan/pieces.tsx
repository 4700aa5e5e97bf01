// What the jobs of this tab share.
import type { ComponentChildren, FunctionComponent } from "preact";
import { FileDrop } from "../parts.js";

/** The bytes as they were when it was chosen, since a spreadsheet may save the file anew meanwhile. */
export async function snapshot(file: File): Promise<File> {
  return new File([await file.arrayBuffer()], file.name);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const CsvDrop: FunctionComponent<{ label: string; busy: boolean; onFile: (file: File) => void }> = ({
  label,
  busy,
  onFile,
}) => (
  <fieldset disabled={busy}>
    <FileDrop label={label} accept=".csv,.tsv,.txt" maxMiB={2} onFile={onFile} />
  </fieldset>
);

export const Busy: FunctionComponent<{ of: { busy: boolean }; children: ComponentChildren }> = ({ of, children }) =>
  of.busy ? (
    <p class="notice" role="status">
      {children}
    </p>
  ) : null;

export const Notes: FunctionComponent<{ notes: string[] }> = ({ notes }) => (
  <>
    {notes.map((note) => (
      <p key={note} class="notice warn">
        {note}
      </p>
    ))}
  </>
);
