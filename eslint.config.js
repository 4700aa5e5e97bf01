import { dirname, join, sep } from "node:path";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

// Top to bottom. A folder may import from the rows below its own, and from nowhere else.
const layers = [
  ["frontends/cli", "frontends/node-red"],
  ["frontends/services"],
  ["frontends/web", "frontends/mqtt"],
  ["plant"],
  ["profiles/iolink"],
  ["tools/simulator", "tools/doctor", "tools/test-network"],
  ["tools/analysis"],
  ["profiles/drive"],
  ["roles/device", "roles/controller"],
  ["dcp", "lldp", "mrp", "rpc", "alarm", "cyclic", "snmp"].map((name) => `protocols/${name}`),
  ["formats/iodd"],
  ["formats/gsdml", "formats/capture"],
  ["base/model", "base/platform"],
  ["base/wire"],
  ["base/support"],
];

const SOURCE = join(import.meta.dirname, "src");

/** @param {string} path */
function placeOf(path) {
  const folder = layers.flat().find((name) => path.startsWith(join(SOURCE, name, sep)));
  return { folder, depth: layers.findIndex((row) => row.includes(folder)) };
}

/** By where an import leads, however it is spelt. Only the entry files are in no layer, and nothing imports them. */
const downward = {
  create(context) {
    const own = placeOf(context.filename);
    const check = ({ source }) => {
      if (!source?.value?.startsWith(".")) return;
      const { folder, depth } = placeOf(join(dirname(context.filename), source.value));
      if (folder !== own.folder && depth <= own.depth)
        context.report({
          node: source,
          message: `Imports point downward only, and ${folder} is not below ${own.folder}.`,
        });
    };
    return {
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check,
      Program(node) {
        if (!own.folder && dirname(context.filename) !== SOURCE)
          context.report({ node, message: "This folder has no place among the layers in eslint.config.js." });
      },
    };
  },
};

export default defineConfig(
  { ignores: ["dist", "build"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["resources/*.js"], languageOptions: { globals: { ...globals.browser, $: "readonly", RED: "readonly" } } },
  {
    files: ["src/**/*.{ts,tsx}"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layers: { rules: { downward } } },
    rules: {
      "layers/downward": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      eqeqeq: "error",
    },
  },
);
