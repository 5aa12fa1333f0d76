// Fetches the site's own files.

import { Fault } from "./fault.js";

/**
 * @param {URL | string} address
 * @returns {Promise<Response>}
 */
export async function download(address) {
  const name = String(address).split("/").pop();
  const response = await fetch(address).catch(() => undefined);
  if (response?.ok) return response;
  const why = response ? `the server answered ${response.status}` : "no answer came";
  throw new Fault("download_failed", `${name} could not be downloaded: ${why}`, "Check the connection and try again, or reload the page");
}

/** The smallest module with a vector instruction. */
const SIMD_PROBE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 10, 1, 8, 0, 65, 0, 253, 15, 253, 98, 11);

/** Throws if the browser cannot run the engine. */
export function checkBrowser() {
  const lacks =
    (typeof WebAssembly !== "object" && "WebAssembly") ||
    (!WebAssembly.validate(SIMD_PROBE) && "WebAssembly's vector instructions") ||
    (typeof Worker !== "function" && "Web Workers");
  if (lacks) throw new Fault("browser_too_old", `This browser lacks ${lacks}, which tracktree needs`, "Use a current Chrome, Edge, Firefox or Safari, or the command line");
}

/**
 * Compiles from bytes, since not every static host gives wasm its media type.
 * @param {URL} address
 * @returns {Promise<WebAssembly.Module>}
 */
export async function compile(address) {
  const bytes = await (await download(address)).arrayBuffer();
  return WebAssembly.compile(bytes).catch((/** @type {Error} */ error) => {
    throw new Fault("engine_did_not_start", `The engine could not start (${error.message})`, "Reload the page; a site that embeds it must allow 'wasm-unsafe-eval'");
  });
}
