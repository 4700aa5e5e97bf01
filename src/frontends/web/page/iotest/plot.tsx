// One channel over the last minute.
import type { FunctionComponent } from "preact";
import { useRef } from "preact/hooks";
import type { ChannelState } from "../../../../plant/io-test/state.js";

const SPAN_MS = 60_000;
/** Samples further apart are not joined, since nobody knows what lay between them. */
const GAP_MS = 1000;
const [WIDTH, HEIGHT] = [600, 100];

interface Sample {
  time: number;
  value: number;
}

function pathOf(samples: readonly Sample[], now: number, lowest: number, highest: number, stepped: boolean): string {
  const steps = samples.map(({ time, value }, at) => {
    if (!Number.isFinite(value)) return "";
    const x = (WIDTH * (1 - (now - time) / SPAN_MS)).toFixed(1);
    const y = (HEIGHT * (highest > lowest ? (highest - value) / (highest - lowest) : 0.5)).toFixed(1);
    const before = samples[at - 1];
    if (!before || !Number.isFinite(before.value) || time - before.time > GAP_MS) return `M${x} ${y}`;
    return stepped ? `H${x}V${y}` : `L${x} ${y}`;
  });
  return steps.join("");
}

export const Plot: FunctionComponent<{ channel: ChannelState; time: number }> = ({ channel, time }) => {
  const history = useRef<Sample[]>([]);
  if (history.current.at(-1)?.time !== time) {
    const recent = history.current.filter((one) => one.time < time && time - one.time < SPAN_MS);
    history.current = [...recent, { time, value: Number(channel.value) }];
  }
  const values = history.current.map(({ value }) => value).filter(Number.isFinite);
  const [lowest, highest] = channel.numeric ? [Math.min(...values), Math.max(...values)] : [0, 1];
  return (
    <figure class="plot">
      <div>
        <span>{values.length > 0 && highest}</span>
        <span>{values.length > 0 && lowest}</span>
      </div>
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`Plot of ${channel.name}`}
      >
        <path d={pathOf(history.current, time, lowest, highest, !channel.numeric)} />
      </svg>
      <figcaption>
        <span>{SPAN_MS / 1000} s ago</span>
        <span>now</span>
      </figcaption>
    </figure>
  );
};
