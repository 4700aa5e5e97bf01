// Node-RED's import menu lists every folder of a package's examples/, but only one of ours has flows.
const OUR_LIST = /^library\/examples\/flows\/profinet-io\/?(\?|$)/;

export function hideOtherExamples() {
  $.ajaxPrefilter((options) => {
    if (!OUR_LIST.test(options.url ?? "")) return;
    options.dataFilter = (text) => {
      const entries = JSON.parse(text);
      return JSON.stringify(Array.isArray(entries) ? entries.filter((entry) => entry === "node-red") : entries);
    };
  });
}
