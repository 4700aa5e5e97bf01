import type { Command } from "commander";
import { checkGsdml } from "../../../formats/gsdml/check.js";
import { openGsdml } from "../../../formats/gsdml/load.js";
import { command, Failed } from "../command.js";
import { print } from "../output.js";

async function check(path: string, { json }: { json?: boolean }): Promise<void> {
  const document = await openGsdml(path);
  const findings = checkGsdml(document);
  const [errors = [], warnings = []] = ["error", "warning"].map((severity) =>
    findings.filter((finding) => finding.severity === severity),
  );
  print(json, { file: document.source, errors, warnings }, () => [
    ...findings.map(
      ({ line, severity, message, rule }) => `${document.source}:${line}: ${severity}: ${message} [${rule}]`,
    ),
    `${errors.length} errors, ${warnings.length} warnings`,
  ]);
  if (errors.length > 0) throw new Failed();
}

export function addGsdmlCheckCommand(gsdml: Command): void {
  command(gsdml, "check", "apply the rules by which TIA Portal refuses a file").argument("<file>").action(check);
}
