// Compiles the TypeScript for `npm pack`, and for an install from a git URL.
//
// For `npm install -g git+URL`, npm clones the repository, runs a second `npm install` there, and packs the clone. That
// second one inherits --global. So it gives the clone no packages, and replaces the folder that the first is filling
// with a link to the clone. Two things mend that:
// - package.json bundles one dependency. npm unpacks such a package before any other, so the folder is still empty.
// - The link is turned back into an empty folder here.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";

const { env } = process;

/** The link, if this run belongs to npm's second install. */
function globalLinkToClone() {
  if (env._PACOTE_NO_PREPARE_ === undefined) return undefined;
  const modules = process.platform === "win32" ? "node_modules" : "lib/node_modules";
  const path = join(String(env.npm_config_global_prefix), modules, String(env.npm_package_name));
  return existsSync(path) && realpathSync(path) === realpathSync(".") ? path : undefined;
}

function compile() {
  const tsc = "node_modules/typescript/bin/tsc";
  if (!existsSync(tsc)) {
    const here = ["--global=false", "--location=project", "--prefix=."];
    execFileSync(process.execPath, [String(env.npm_execpath), "ci", "--ignore-scripts", "--include=dev", ...here], {
      stdio: ["ignore", 2, 2],
    });
  }
  for (const project of ["tsconfig.build.json", "src/frontends/web/page"])
    execFileSync(process.execPath, [tsc, "--project", project], { stdio: "inherit" });
}

const link = globalLinkToClone();
if (link) {
  // Compiling can wait: npm runs this script again when it packs the clone.
  unlinkSync(link);
  mkdirSync(link);
} else compile();
