import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist", "packages", "python/homeolab/site", "target"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" },
  },
  // The build puts these in front of the scripts that it assembles.
  {
    files: ["www/*.js"],
    languageOptions: { globals: { BUILD: "readonly", wasm_bindgen: "readonly", BINDINGS: "readonly" } },
    rules: { "no-redeclare": ["error", { builtinGlobals: false }] },
  },
  { files: ["www/worker.js"], languageOptions: { sourceType: "script", globals: globals.worker } },
  { files: ["bench/**", "tests/**"], languageOptions: { globals: globals.node } },
];
