import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

// Top to bottom. A folder may import from the rows below its own, and from nowhere else.
const layers = [
  ["cli"],
  ["web", "mqtt", "doctor"],
  ["simulator", "view"],
  ["analysis"],
  ["device", "controller"],
  ["dcp", "lldp", "rpc", "alarm", "cyclic", "snmp"],
  ["gsdml", "capture"],
  ["model", "platform"],
  ["wire"],
  ["support"],
];

const layerRules = layers.flatMap((row, depth) =>
  row.map((folder) => {
    const forbidden = layers.slice(0, depth + 1).flatMap((names) => names.filter((name) => name !== folder));
    const regex = `^(\\.\\./)+(${[...forbidden.map((name) => `${name}/`), "index\\.js"].join("|")})`;
    return {
      files: [`src/${folder}/**`],
      rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message: "Imports point downward only." }] }] },
    };
  }),
);

export default defineConfig(
  { ignores: ["dist", "build"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      eqeqeq: "error",
    },
  },
  layerRules,
);
