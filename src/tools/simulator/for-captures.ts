// What an analysis loads when it has a model to compare or to draft.
export { CaptureFlows } from "./capture-flows.js";
export { compareWithModel } from "./compare.js";
export { draftScenario } from "./draft.js";
export { loadScenario } from "./scenario.js";
