// Compares the public surface with the reports in api/, so that a change shows in a diff. --update writes them anew.
// It fails if a public signature has a type that is not exported.
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const update = process.argv.includes("--update");
const scratch = mkdtempSync(join(tmpdir(), "profinet-api-"));

/** @param {string} entry */
function isReported(entry) {
  const none = { logLevel: ExtractorLogLevel.None, addToApiReportFile: false };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(root, "package.json"),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: join(root, `dist/${entry}.d.ts`),
      compiler: { tsconfigFilePath: join(root, "tsconfig.build.json") },
      newlineKind: "lf",
      apiReport: { enabled: true, reportFileName: entry, reportFolder: join(root, "api"), reportTempFolder: scratch },
      messages: {
        extractorMessageReporting: {
          default: none,
          "ae-forgotten-export": { logLevel: ExtractorLogLevel.Error, addToApiReportFile: false },
        },
        tsdocMessageReporting: { default: none },
      },
    },
  });
  const { succeeded, apiReportChanged } = Extractor.invoke(config, {
    localBuild: update,
    printApiReportDiff: !update,
    messageCallback: (message) => (message.handled = message.logLevel === ExtractorLogLevel.Info),
  });
  if (apiReportChanged && !update) console.error("If that breaks no program, record it with: npm run api");
  return succeeded;
}

try {
  process.exitCode = ["index", "testing"].map(isReported).every(Boolean) ? 0 : 1;
} finally {
  rmSync(scratch, { recursive: true });
}
