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
  if (!response && (await isWithheld(new URL(address, location.href)))) {
    throw new Fault("download_failed", `${name} is on a server that does not let this page read it`, "Have it send Access-Control-Allow-Origin (CORS), or put the file beside this page");
  }
  const why = response ? `the server answered ${response.status}` : "no answer came";
  throw new Fault("download_failed", `${name} could not be downloaded: ${why}`, "Check the connection and try again, or reload the page");
}

/**
 * A browser reports a lack of CORS like a dead network. But it may still ask for an answer that it cannot read.
 * @param {URL} address
 */
const isWithheld = async (address) => address.origin !== location.origin && fetch(address, { method: "HEAD", mode: "no-cors" }).then(() => true, () => false);

/** The smallest module with a vector instruction. */
const SIMD_PROBE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 10, 1, 8, 0, 65, 0, 253, 15, 253, 98, 11);
/** One with a function that takes a reference to a JavaScript value. */
const REFERENCE_PROBE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 1, 111, 0);

/**
 * The newest features that the engine, the scripts and the page's styles use.
 * @type {Record<string, () => unknown>}
 */
const NEEDS = {
  WebAssembly: () => typeof WebAssembly === "object",
  "WebAssembly's vector instructions": () => WebAssembly.validate(SIMD_PROBE),
  "WebAssembly's reference types": () => WebAssembly.validate(REFERENCE_PROBE),
  "Web Workers": () => typeof Worker === "function",
};
const PAGE_NEEDS = {
  "the CSS function light-dark()": () => CSS.supports("color", "light-dark(red, blue)"),
  "the CSS selector :has()": () => CSS.supports("selector(:has(a))"),
};

/** Throws if the browser cannot run the engine, or the app's own page. */
export function checkBrowser(isApp = false) {
  const lacks = Object.entries({ ...NEEDS, ...(isApp && PAGE_NEEDS) }).find(([, has]) => !has())?.[0];
  if (lacks) throw new Fault("browser_too_old", `This browser lacks ${lacks}, which tracktree needs`, "Use Chrome or Edge 123, Firefox 121, Safari 17.5 or later, or the command line");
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
