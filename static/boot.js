// Starts the page, or says why it cannot start.

import { checkBrowser, compile } from "./download.js";
import * as host from "./host.js";
import { load } from "./pool.js";

async function start() {
  checkBrowser(true);
  Object.assign(globalThis, { tracktreeHost: host });
  // The first job reports this download's failure.
  load().catch(() => {});
  const [app, module] = await Promise.all([import(new URL("app.js", import.meta.url).href), compile(new URL("app_bg.wasm", import.meta.url))]);
  await app.default({ module_or_path: module });
  // Offline use is a bonus, and its downloads wait for the first chart's.
  setTimeout(() => navigator.serviceWorker?.register("sw.js").catch(() => {}), 1500);
}

start().catch((/** @type {Error} */ error) => {
  const loading = document.getElementById("loading") ?? document.body.appendChild(document.createElement("div"));
  loading.classList.add("failed");
  (document.getElementById("loading-text") ?? loading).textContent = error.message;
});
