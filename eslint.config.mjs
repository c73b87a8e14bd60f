import { createRequire } from "node:module";

// ./dev lint installs the tools there.
const installed = createRequire(new URL("build/javascript/", import.meta.url));
const { recommended } = installed("@eslint/js").configs;
const { browser, node } = installed("globals");

export default [
  { ignores: ["build/"] },
  recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", 120],
      "max-lines-per-function": ["error", { max: 80, skipComments: true }],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  { files: ["**/*.js"], languageOptions: { globals: browser } },
  { files: ["*.mjs"], languageOptions: { globals: node } },
];
