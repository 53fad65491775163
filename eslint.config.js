import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import globals from "globals";
import { readdirSync } from "node:fs";
import { builtinModules } from "node:module";
import { basename, join, resolve } from "node:path";
import ts from "typescript-eslint";

/** Each layer imports only from those before it. */
const LAYERS = [
  "libs/model",
  "libs/planner",
  "libs/simulation",
  "libs/twin",
  "libs/formats",
  "libs/workers",
  "libs/library",
  "libs/store",
  "libs/messaging",
  "apps/server",
  "apps/cli",
  "apps/web",
];
/** These know nothing of frameworks, files or the wall clock. */
const PURE = LAYERS.slice(0, 4);

const nameOf = (layer) => layer.split("/")[1];

function layering(layer, position) {
  const others = LAYERS.filter((other) => other !== layer).map(nameOf);
  const later = [...LAYERS.slice(position + 1).map(nameOf), "test"];
  const patterns = [
    { regex: `^#(${later.join("|")})/`, message: `${layer} may import only from the layers before it.` },
    { regex: `^(\\.\\./)+(libs|apps|${others.join("|")})/`, message: "Reach another layer by its #name." },
  ];
  const rules = { "no-restricted-imports": ["error", { patterns }] };
  if (PURE.includes(layer)) {
    const message = `${layer} is pure: pass time and data in.`;
    patterns.push({ regex: `^(node:|@nestjs/|@prisma/|kafkajs|socket\\.io|(${builtinModules.join("|")})$)`, message });
    rules["no-restricted-globals"] = ["error", "performance", "process", "setTimeout", "setInterval"];
    rules["no-restricted-properties"] = [
      "error",
      { object: "Date", property: "now", message },
      { object: "Math", property: "random", message },
    ];
  }
  return { files: [`${layer}/**/*.{ts,tsx}`], ignores: ["**/*.test.ts"], rules };
}

/** Within a layer, a file's name alone says which file is meant. */
function ownName(layer) {
  const folder = resolve(import.meta.dirname, layer);
  const files = readdirSync(folder, { recursive: true }).filter((file) => !file.startsWith("generated"));
  const create = (context) => ({
    Program(node) {
      const isNamesake = (file) =>
        basename(file) === basename(context.filename) && join(folder, file) !== context.filename;
      for (const file of files.filter(isNamesake))
        context.report({ node, message: `${layer}/${file} has this name too.` });
    },
  });
  return {
    files: [`${layer}/**/*.{ts,tsx}`],
    plugins: { layout: { rules: { "own-name": { create } } } },
    rules: { "layout/own-name": "error" },
  };
}

export default defineConfig(
  { ignores: ["dist", "coverage", "libs/store/generated", "bench/.venv"] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true, argsIgnorePattern: "^_" }],
    },
  },
  { files: ["apps/web/**"], languageOptions: { globals: globals.browser } },
  {
    files: ["**/*.{ts,tsx}"],
    ignores: ["**/*.test.ts", "test/**"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-unsafe-assignment": "error",
      "@typescript-eslint/no-unsafe-member-access": "error",
    },
  },
  {
    // The layering rules out circles between layers, so only relative imports need to be followed.
    files: ["{libs,apps,bench}/**/*.{ts,tsx}"],
    ignores: ["**/*.test.ts"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts", ".tsx"],
      "import-x/resolver-next": [
        createNodeResolver({ extensions: [".ts", ".tsx"], extensionAlias: { ".js": [".ts"] }, importsFields: [] }),
      ],
    },
    rules: { "import-x/no-cycle": ["error", { includeTypes: true, ignoreExternal: true }] },
  },
  LAYERS.map(layering),
  LAYERS.map(ownName),
);
