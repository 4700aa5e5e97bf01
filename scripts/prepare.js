// Compiles the TypeScript for `npm pack`, and for an install from a git URL.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

const tsc = "node_modules/typescript/bin/tsc";
// During a global install, npm gives the clone none of its packages.
if (!existsSync(tsc)) {
  const ci = ["ci", "--ignore-scripts", "--include=dev", "--global=false", "--prefix=."];
  execFileSync(process.execPath, [String(process.env.npm_execpath), ...ci], { stdio: ["ignore", 2, 2] });
}
for (const project of ["tsconfig.build.json", "src/web/page"])
  execFileSync(process.execPath, [tsc, "--project", project], { stdio: "inherit" });
