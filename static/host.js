// What the page's Rust asks of the browser. src/bin/app/host.rs declares these.

import { pressEnded } from "./display.js";
import { contents, hold } from "./held.js";
import { READY, fragment, linkTo } from "./link.js";
import * as pool from "./pool.js";
import * as storage from "./storage.js";

export { downloadBase64, downloadPng, downloadText } from "./save.js";
export { droppedFolder, hold, holdBundled, holdText } from "./held.js";
export { ready, reveal, roundJoins, toggleTheme, watchDisplay } from "./display.js";

/** @typedef {import("./held.js").HeldFile} HeldFile */

/** @type {Map<string, AbortController>} */
const channels = new Map();

/** Their jobs are short, and must not wait for a backtest or a sweep to end. */
const URGENT_CHANNELS = ["holdings", "trades", "project", "export", "new data"];

export const workerCount = () => pool.size;
export const usesDecimalComma = () => (1.5).toLocaleString().includes(",");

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
  const { stored, isTaken, message, failure } = await storage.load();
  const study = fragment().get("study");
  addEventListener("hashchange", () => fragment().has("study") && location.reload());
  if (study === null) {
    const files = (stored?.files ?? []).map(({ name, blob, bundled }) => ({ ...hold(new File([blob], name)), bundled }));
    return { study: stored?.study, solver: stored?.solver, files, isGuarded: isTaken && !stored, message, failure };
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
 * Storage is used in the order of the calls, whatever became of the last.
 * @param {() => Promise<unknown>} use
 */
function inTurn(use) {
  return (storing = storing.catch(() => {}).then(use));
}

/**
 * @param {string} study
 * @param {string} solver
 * @param {HeldFile[]} files
 * @param {boolean} overwrites
 */
export function remember(study, solver, files, overwrites) {
  // A reload must now find the stored project, not the link that it began as.
  if (fragment().has("study")) history.replaceState(null, "", location.pathname + location.search);
  const store = async () => {
    const blobs = await contents(files.map((file) => file.id));
    return storage.save({ study, solver, files: files.map(({ name, bundled }, index) => ({ name, bundled, blob: blobs[index] })) }, overwrites);
  };
  return inTurn(store);
}

export function isBehind() {
  return inTurn(storage.hasChanged);
}

export function forget() {
  return inTurn(storage.forget);
}

/** @param {string} study */
export function shareLink(study) {
  const link = linkTo(location.href, study);
  // The page shows the link too, in case the clipboard is closed.
  navigator.clipboard?.writeText(link).catch(() => {});
  return link;
}
