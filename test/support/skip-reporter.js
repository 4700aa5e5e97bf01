/** Names the groups that were skipped, and ends with one line of totals. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const count = (state) => modules.reduce((sum, module) => sum + [...module.children.allTests(state)].length, 0);
    for (const module of modules) {
      for (const suite of module.children.allSuites()) {
        if (suite.name.includes("(needs ")) console.log(`skipped: ${suite.name}`);
      }
    }
    console.log(`${count("passed")} passed, ${count("failed")} failed, ${count("skipped")} skipped`);
  }
}
