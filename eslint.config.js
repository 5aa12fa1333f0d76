import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist/", "target/"] },
  js.configs.recommended,
  { rules: { indent: ["error", 2] } },
  { files: ["static/**", "docs/**"], languageOptions: { globals: globals.browser } },
  { files: ["static/boot.js"], languageOptions: { globals: { wasm_bindgen: "readonly" } } },
  { files: ["static/worker-loop.js"], languageOptions: { sourceType: "script", globals: { ...globals.worker, wasm_bindgen: "readonly" } } },
  { files: ["static/root/sw.js"], languageOptions: { sourceType: "script", globals: { RELEASE: "readonly" } } },
  { files: ["scripts/**"], languageOptions: { globals: globals.node } },
  // These run in Node, and send functions to the page.
  { files: ["tests/**", "benches/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
