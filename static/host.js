// What the page's Rust asks of the browser. src/bin/app/host.rs declares these.

import { pressEnded } from "./display.js";
import { contents, hold } from "./held.js";
import { READY, fragment, linkTo } from "./link.js";
import * as pool from "./pool.js";
import { keepAsLastOpen } from "./storage.js";

export { downloadBase64, downloadPng, downloadText } from "./save.js";
export { droppedFolder, hold, holdBundled, holdText, uniqueId } from "./held.js";
export { askToPersist, erase, lastOpen, load, write } from "./storage.js";
export { ready, reveal, roundJoins, toggleTheme, watchDisplay } from "./display.js";

/** @typedef {import("./held.js").HeldFile} HeldFile */

/** @type {Map<string, AbortController>} */
const channels = new Map();

/** Their jobs are short, and must not wait for a backtest or a sweep to end. */
const URGENT_CHANNELS = ["holdings", "held", "trades", "project", "export"];

export const workerCount = () => pool.size;
export const usesDecimalComma = () => (1.5).toLocaleString().includes(",");
export const localTime = (/** @type {number} */ seconds) => new Date(1000 * seconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/**
 * @param {string} channel
 * @param {import("./types.js").Request} request
 * @param {(update: import("./types.js").Update) => void} onUpdate
 */
export async function submit(channel, request, onUpdate) {
  const controller = channels.get(channel) ?? new AbortController();
  channels.set(channel, controller);
  const files = await contents(request.files.map(([, id]) => id));
  // A press that leaves a field asks for new orders. If they came during it, they would move the button from under it.
  if (channel === "trades") await pressEnded();
  return pool.submit(request, files, { signal: controller.signal, onUpdate, isUrgent: URGENT_CHANNELS.includes(channel) });
}

/** @param {string} channel */
export function cancel(channel) {
  channels.get(channel)?.abort();
  channels.delete(channel);
}

/**
 * An element that opened this page hands over files that are too large for its link, so that the page need not fetch from its origin.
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

/** The study in the page's address, if there is one. */
export async function followLink() {
  addEventListener("hashchange", () => fragment().has("study") && location.reload());
  const study = fragment().get("study");
  if (study === null) return null;
  const packed = fragment().getAll("file");
  const carried = () => import("./link-files.js").then(({ unpack }) => unpack(packed));
  return { study, files: packed.length > 0 ? (await carried()).map(hold) : await filesFromOpener() };
}

/** @param {string} id */
export function returnTo(id) {
  // A reload must now find the stored project, not the link that the page began with.
  if (fragment().has("study")) history.replaceState(null, "", location.pathname + location.search);
  keepAsLastOpen(id);
}

/** @param {string} study */
export function shareLink(study) {
  const link = linkTo(location.href, study);
  // The page shows the link too, in case the clipboard is closed.
  navigator.clipboard?.writeText(link).catch(() => {});
  return link;
}
