// Starts the page, or says why it cannot start.

import { checkBrowser } from "./download.js";
import * as host from "./host.js";
import { load } from "./pool.js";

/** @param {URL} address */
function runScript(address) {
  const script = document.head.appendChild(document.createElement("script"));
  return new Promise((resolve, reject) => {
    const onerror = () => reject(new Error("app.js could not be downloaded. Check the connection, and reload the page."));
    Object.assign(script, { onload: resolve, onerror, src: address.href });
  }).finally(() => script.remove());
}

function offerNewRelease() {
  const button = document.body.appendChild(document.createElement("button"));
  Object.assign(button, { id: "update", className: "primary", textContent: "A new release is ready. Reload", onclick: () => location.reload() });
}

async function start() {
  checkBrowser(true);
  Object.assign(globalThis, { tracktreeHost: host });
  // The page's module is its own first worker, and a worker takes only a classic script.
  const files = { glue: new URL("app.js", import.meta.url), wasm: new URL("app_bg.wasm", import.meta.url) };
  const { module } = await load("worker", files);
  await runScript(files.glue);
  await wasm_bindgen({ module_or_path: module });
  if (navigator.serviceWorker?.controller) navigator.serviceWorker.addEventListener("controllerchange", offerNewRelease, { once: true });
  // Offline use is a bonus, and its downloads wait for the first chart's.
  setTimeout(() => navigator.serviceWorker?.register("sw.js").catch(() => {}), 1500);
}

start().catch((/** @type {Error} */ error) => {
  const loading = document.getElementById("loading") ?? document.body.appendChild(document.createElement("div"));
  loading.classList.add("failed");
  (document.getElementById("loading-text") ?? loading).textContent = error.message;
});
