// What the page's Rust asks of the browser. src/bin/app/host.rs declares these.

import { download } from "./download.js";
import * as pool from "./pool.js";

export { downloadBase64, downloadPng, downloadText } from "./save.js";
export { ready, reveal, roundJoins, toggleTheme, watchDisplay } from "./display.js";

/** @typedef {{name: string, id: string, bundled: boolean}} HeldFile */

/** @type {Map<string, Blob>} */
const blobs = new Map();
/** @type {Map<string, AbortController>} */
const channels = new Map();

export const workerCount = () => pool.size;

/**
 * @param {string} channel
 * @param {import("./types.js").Request} request
 * @param {(update: import("./types.js").Update) => void} onUpdate
 */
export function submit(channel, request, onUpdate) {
  const controller = channels.get(channel) ?? new AbortController();
  channels.set(channel, controller);
  const files = request.files.map(([, id]) => blobs.get(id) ?? new Blob());
  return pool.submit(request, files, { signal: controller.signal, onUpdate });
}

/** @param {string} channel */
export function cancel(channel) {
  channels.get(channel)?.abort();
  channels.delete(channel);
}

/**
 * @param {File} file
 * @returns {HeldFile}
 */
export function hold(file) {
  const id = String(blobs.size);
  blobs.set(id, file);
  return { name: file.name, id, bundled: false };
}

/**
 * @param {string} name
 * @returns {Promise<HeldFile>}
 */
export async function holdBundled(name) {
  const id = `examples/${name}`;
  if (!blobs.has(id)) blobs.set(id, await (await download(id)).blob());
  return { name, id, bundled: true };
}
