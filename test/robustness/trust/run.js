// `run.js [--faults N] [--healthy N] [--first SEED] [--visible] [--verbose]`: how often `analyze` finds a fault, and how
// often it invents one. With `--visible`, a fault that the tap cannot see is tried again in another plant.
import { parseArgs } from "node:util";
import { faultyTrial, healthyTrial, visibleTrial } from "./trials.js";

const count = (fallback) => ({ type: "string", default: fallback });
const flag = { type: "boolean" };
const { values } = parseArgs({
  options: { faults: count("1000"), healthy: count("1000"), first: count("1"), visible: flag, verbose: flag },
});

async function trials(what, trial) {
  const outcomes = [];
  for (let seed = Number(values.first); outcomes.length < Number(values[what]); seed++) {
    const outcome = await trial(seed).catch((error) => ({ visible: true, missed: true, failure: error.stack }));
    if (outcome.failure) console.error(`${what}, seed ${seed}: ${outcome.failure}`);
    else if (outcome.remark && values.verbose) console.log(`${what}, seed ${seed}: ${outcome.remark}`);
    outcomes.push(outcome);
  }
  return outcomes;
}

const faulty = await trials("faults", values.visible ? visibleTrial : faultyTrial);
const healthy = await trials("healthy", healthyTrial);
const visible = faulty.filter((outcome) => outcome.visible);
const found = visible.filter(({ missed }) => !missed);
const countOf = (outcomes, key) => outcomes.filter((outcome) => outcome[key]).length;
console.log(
  JSON.stringify({
    faults: {
      injected: faulty.length,
      visible: visible.length,
      kinds: new Set(visible.map(({ name }) => name)).size,
      found: found.length,
      asOneIncident: countOf(found, "single"),
      failures: countOf(faulty, "failure"),
    },
    healthy: { runs: healthy.length, failures: countOf(healthy, "failure"), warned: countOf(healthy, "warned") },
  }),
);
process.exitCode = countOf([...faulty, ...healthy], "failure") > 0 ? 1 : 0;
