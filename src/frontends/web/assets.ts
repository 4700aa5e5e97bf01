// The page's files, and the libraries that its scripts import.
import { readdirSync, readFileSync } from "node:fs";
import { extname, join, posix, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { inPackage } from "../../base/support/package.js";

/** Each is one ES module, which imports only others of this list. */
const LIBRARIES = ["preact", "preact/hooks", "preact/jsx-runtime", "@dagrejs/dagre"];
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

const pathOf = (library: string): string => `/lib/${library}.js`;

/** A browser finds packages only through an import map, which is an inline script, and our policy allows none. */
function withPaths(script: string, path: string): string {
  return script.replace(/(?<=\bfrom ?")[^"]+/g, (name) =>
    LIBRARIES.includes(name) ? `./${posix.relative(posix.dirname(path), pathOf(name))}` : name,
  );
}

/** By path: the file on the disk. */
function findAssets(): Map<string, string> {
  // The page's scripts are compiled, and its other files are served as they are.
  const own = ["src", "dist"].flatMap((tree) => {
    const folder = inPackage(`${tree}/frontends/web/page`);
    return readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => extname(name) in TYPES)
      .map((name) => [`/${name.replaceAll(sep, "/").replace(/^index\.html$/, "")}`, join(folder, name)] as const);
  });
  return new Map([
    ...own,
    ...LIBRARIES.map((name) => [pathOf(name), fileURLToPath(import.meta.resolve(name))] as const),
  ]);
}

export function readAssets(): Map<string, { type: string; content: string }> {
  return new Map(
    [...findAssets()].map(([path, file]) => {
      const [ending, text] = [extname(path) || ".html", readFileSync(file, "utf8")];
      return [path, { type: TYPES[ending]!, content: ending === ".js" ? withPaths(text, path) : text }];
    }),
  );
}
