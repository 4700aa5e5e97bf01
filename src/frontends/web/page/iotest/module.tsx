// A submodule's card, with a row for each channel.
import type { ComponentChildren, FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import type { BlockState, ChannelState, ModuleState } from "../../../../plant/io-test/state.js";
import { telling } from "../api.js";
import { position } from "../dom.js";
import { afterMarks, afterWrites, call, type Shown } from "./calls.js";
import { CommentField, ValueField } from "./fields.js";
import { Parameters } from "./parameters.js";
import { Plot } from "./plot.js";

/** A robot has thousands of bits, which would make the page slow. */
const MAX_OPEN_ROWS = 64;

export const tally = (channels: readonly ChannelState[]): string =>
  `${channels.filter(({ changes }) => changes > 0).length} of ${channels.length} changed`;

/** What is folded away is not drawn. */
export const Fold: FunctionComponent<{ title: ComponentChildren; open?: boolean }> = ({
  title,
  children,
  ...given
}) => {
  const [open, setOpen] = useState(given.open ?? false);
  return (
    <details open={open} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{title}</summary>
      {open && children}
    </details>
  );
};

interface RowProps {
  channel: ChannelState;
  direction: BlockState["direction"];
  shown: Shown;
}

const Value: FunctionComponent<RowProps> = ({ channel: { id, name, type, value }, direction, shown }) => {
  const { test, lease } = shown;
  const write = async (wanted: boolean | string): Promise<boolean> =>
    (await telling(afterWrites(() => call("write", test, { lease, channel: id, value: wanted })))) !== undefined;
  const isBit = type === "Bit" || type === "Boolean";
  if (direction === "input" && isBit && value !== undefined)
    return <output class={value ? "light on" : "light"}>{value ? "on" : "off"}</output>;
  if (direction === "input") return <output>{value ?? "–"}</output>;
  if (!isBit) return <ValueField label={name} value={String(value ?? "")} disabled={!lease} send={write} />;
  return (
    <button
      class="toggle"
      role="switch"
      aria-label={name}
      aria-checked={value === true}
      disabled={!lease}
      onClick={() => void write(!value)}
    >
      {value === undefined ? "–" : value ? "on" : "off"}
    </button>
  );
};

const Row: FunctionComponent<RowProps> = (props) => {
  const { id, name, type, address, numeric, changes, lowest, highest, comment, split } = props.channel;
  const { test, time } = props.shown;
  const [plotted, setPlotted] = useState(false);
  const mark = async (change: object): Promise<boolean> =>
    (await telling(afterMarks(() => call("mark", test, { channel: id, ...change })))) !== undefined;
  return (
    <div class="channel" data-channel={id}>
      <button
        class={changes > 0 ? "tick ticked" : "tick"}
        disabled={changes === 0}
        aria-label={changes > 0 ? `Untick ${name}` : `${name} has not changed`}
        title={changes > 0 ? "It has changed. Click to untick it" : "It has not changed"}
        onClick={() => void mark({ untick: true })}
      >
        {changes > 0 && "✓"}
      </button>
      <span class="name" title={type}>
        {name} <small class="quiet">{address.includes(".") ? address : `byte ${address}`}</small>
        {changes > 0 && (
          <small class="seen quiet">{lowest === undefined ? `${changes}×` : `${lowest} to ${highest}`}</small>
        )}
      </span>
      <Value {...props} />
      <CommentField label={`Comment on ${name}`} value={comment} send={(text) => mark({ comment: text })} />
      <span class="extras">
        {split !== undefined && (
          <button aria-pressed={split} onClick={() => void mark({ split: !split })}>
            Bits
          </button>
        )}
        {(numeric || type === "Bit" || type === "Boolean") && (
          <button aria-pressed={plotted} onClick={() => setPlotted(!plotted)}>
            Plot
          </button>
        )}
      </span>
      {plotted && <Plot channel={props.channel} time={time} />}
    </div>
  );
};

export const Module: FunctionComponent<{ module: ModuleState; shown: Shown }> = ({ module, shown }) => (
  <section class="card module" data-module={position(module)}>
    <h3>
      <small>Slot {position(module)}</small> {module.name} <small>{module.orderNumber}</small>
    </h3>
    {module.blocks.map(({ direction, problem, channels }) => (
      <Fold
        key={direction}
        open={channels.length <= MAX_OPEN_ROWS}
        title={
          <>
            {direction === "input" ? "Inputs" : "Outputs"} <small class="quiet">{tally(channels)}</small>
            {problem && <span class={problem === "not armed" ? "badge unsure" : "badge bad"}>{problem}</span>}
          </>
        }
      >
        {channels.map((channel) => (
          <Row key={channel.id} {...{ channel, direction, shown }} />
        ))}
      </Fold>
    ))}
    {module.hasParameters && (
      <Fold title="Parameters">
        <Parameters {...{ module, shown }} />
      </Fold>
    )}
  </section>
);
