// What the page's Rust asks of the browser. src/bin/app/host.rs declares these.

import { download } from "./download.js";
import { READY, fragment, linkTo } from "./link.js";
import * as pool from "./pool.js";
import { fromBase64 } from "./save.js";
import * as storage from "./storage.js";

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

/**
 * @param {string} name
 * @param {string} text
 * @param {boolean} isBase64
 */
export function holdText(name, text, isBase64) {
  return hold(new File([isBase64 ? fromBase64(text) : text], name));
}

/**
 * An element that opened this page hands over its files, so that the page need not fetch from its origin.
 * @returns {Promise<HeldFile[]>}
 */
function filesFromOpener() {
  return new Promise((resolve) => {
    if (!window.opener) return resolve([]);
    addEventListener("message", ({ source, data }) => {
      if (source === window.opener && Array.isArray(data?.files)) resolve(data.files.filter((/** @type {unknown} */ file) => file instanceof File).map(hold));
    });
    window.opener.postMessage(READY, "*");
    setTimeout(resolve, 2000, []);
  });
}

export async function restore() {
  const { stored, isTaken, message } = await storage.load();
  const study = fragment().get("study");
  addEventListener("hashchange", () => fragment().has("study") && location.reload());
  if (study === null) {
    const files = (stored?.files ?? []).map(({ name, blob, bundled }) => ({ ...hold(new File([blob], name)), bundled }));
    return { study: stored?.study, solver: stored?.solver, files, isGuarded: isTaken && !stored, message };
  }
  try {
    if (!Array.isArray(JSON.parse(study).data.files)) throw new Error();
    return { study, files: await filesFromOpener(), isGuarded: isTaken };
  } catch {
    return { isGuarded: isTaken, message: "The study in this link is damaged, perhaps cut short. Ask for the link again." };
  }
}

/** @type {Promise<unknown>} */
let storing = Promise.resolve();

/**
 * @param {string} study
 * @param {string} solver
 * @param {HeldFile[]} files
 */
export function remember(study, solver, files) {
  // A reload must now find the stored project, not the link that it began as.
  if (fragment().has("study")) history.replaceState(null, "", location.pathname + location.search);
  const stored = files.map(({ name, id, bundled }) => ({ name, bundled, blob: blobs.get(id) ?? new Blob() }));
  return (storing = storing.catch(() => {}).then(() => storage.save({ study, solver, files: stored })));
}

export function forget() {
  return (storing = storing.catch(() => {}).then(storage.forget));
}

/** @param {string} study */
export function shareLink(study) {
  const link = linkTo(location.href, study);
  // The page shows the link too, in case the clipboard is closed.
  navigator.clipboard?.writeText(link).catch(() => {});
  return link;
}
