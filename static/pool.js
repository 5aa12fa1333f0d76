// One pool of workers for everything on a page. Plain messages only, so that no special headers are needed.

import { checkBrowser, compile, download } from "./download.js";
import { Fault } from "./fault.js";
import * as trees from "./trees.js";
import { watchLife } from "./watchdog.js";

/** @typedef {import("./types.js").Update} Update */
/** @typedef {"worker" | "worker_full"} Variant */
/**
 * @typedef {object} Job
 * @property {import("./types.js").JobMessage} message
 * @property {(update: Update) => void} onUpdate
 * @property {(update: Update) => void} resolve
 * @property {(error: unknown) => void} reject
 * @property {Variant} needs
 * @property {boolean} isUrgent
 * @property {boolean} isCancelled
 */
/** @typedef {{worker?: Worker, variant?: Variant, job?: Job, expect?: () => void, deadline?: ReturnType<typeof setTimeout>}} Slot */

/** Each is spelled out, so that a bundler finds it. */
const FILES = {
  worker: { glue: new URL("./worker.js", import.meta.url), wasm: new URL("./worker_bg.wasm", import.meta.url) },
  worker_full: { glue: new URL("./worker_full.js", import.meta.url), wasm: new URL("./worker_full_bg.wasm", import.meta.url) },
  loop: new URL("./worker-loop.js", import.meta.url),
};
const MAX_WORKERS = 8;
/** A worker that is deep in one solve cannot answer a cancel, and is replaced after this long. */
const CANCEL_PATIENCE_MS = 250;

export const size = Math.min(globalThis.navigator?.hardwareConcurrency || 2, MAX_WORKERS);
/**
 * The last is for an urgent job that finds all others busy.
 * @type {Slot[]}
 */
const slots = Array.from({ length: size + 1 }, () => ({}));
/** @type {Job[]} */
let queue = [];
/** @type {Map<Variant, Promise<{script: string, module: WebAssembly.Module}>>} */
const builds = new Map();
let lastId = 0;

/** @param {{glue: URL, wasm: URL}} files */
async function fetchBuild(files) {
  checkBrowser();
  const text = async (/** @type {URL} */ address) => (await download(address)).text();
  const [glue, loop, module] = await Promise.all([text(files.glue), text(FILES.loop), compile(files.wasm)]);
  // A worker cannot start from another origin's address, and from a blob it obeys the page's security policy.
  return { script: URL.createObjectURL(new Blob([glue, "\n", loop], { type: "text/javascript" })), module };
}

/**
 * Downloads a build once. A failed download is tried again by the next job.
 * @param {Variant} variant
 * @param {{glue: URL, wasm: URL}} files others that have the same engine in them
 */
export function load(variant, files = FILES[variant]) {
  const build = builds.get(variant) ?? fetchBuild(files);
  builds.set(variant, build);
  build.catch(() => builds.delete(variant));
  return build;
}

/** @param {Slot} slot */
function stop(slot) {
  slot.worker?.terminate();
  slot.worker = slot.variant = undefined;
}

function forgetEndedJobs() {
  trees.keepFor([...slots.map((slot) => slot.job), ...queue].flatMap((job) => (job && !job.isCancelled ? [job.message] : [])));
}

/** @param {Slot} slot */
function free(slot) {
  clearTimeout(slot.deadline);
  slot.job = undefined;
  forgetEndedJobs();
  dispatch();
}

/**
 * @param {Slot} slot
 * @param {import("./types.js").Outcome} outcome
 */
function receive(slot, { update, failure, crash, wants, built, isOver }) {
  const job = slot.job;
  if (crash !== undefined) {
    stop(slot);
    const remedy = "Run again, with a smaller tree or fewer assets if it happens twice";
    job?.reject(new Fault("worker_stopped", `A worker stopped (${crash}), perhaps for lack of memory`, remedy));
  } else if (!job || job.isCancelled) {
    // Nobody is listening.
  } else if (wants) {
    trees.ask({ job: job.message, answer: (numbers) => slot.worker?.postMessage({ trees: numbers }) }, wants);
  } else if (built) {
    trees.give(job.message, built);
  } else if (failure?.error.kind === "needs_extras" && job.needs !== "worker_full") {
    job.needs = "worker_full";
    queue.unshift(job);
  } else if (failure) {
    job.reject(Object.assign(new Error(failure.message), { kind: failure.error.kind, code: failure.error.code, key: failure.error.key ?? undefined, details: failure.error }));
  } else if (update) {
    try {
      job.onUpdate(update);
      if (isOver) job.resolve(update);
    } catch (error) {
      cancel(job, error);
    }
  }
  if (isOver || crash !== undefined) free(slot);
}

/**
 * @param {Slot} slot
 * @param {Job} job
 */
async function begin(slot, job) {
  slot.job = job;
  if (slot.variant !== "worker_full" && slot.variant !== job.needs) {
    stop(slot);
    const { script, module } = await load(job.needs);
    if (slot.job !== job) return;
    const worker = Object.assign(slot, { worker: new Worker(script), variant: job.needs }).worker;
    worker.onmessage = (event) => slot.worker === worker && receive(slot, event.data);
    worker.onerror = (event) => slot.worker === worker && receive(slot, { crash: event.message || "it could not start; the site must allow workers from blob:" });
    worker.postMessage({ module });
    slot.expect = watchLife(worker, (crash) => slot.worker === worker && receive(slot, { crash }));
  }
  slot.worker?.postMessage({ job: job.message });
  slot.expect?.();
}

function dispatch() {
  while (queue.length > 0) {
    const job = queue.find((job) => job.isUrgent) ?? queue[0];
    const idle = slots.filter((slot, index) => !slot.job && (job.isUrgent || index < size));
    const slot = idle.find((slot) => slot.variant === job.needs) ?? idle.find((slot) => slot.worker) ?? idle[0];
    if (!slot) return;
    queue.splice(queue.indexOf(job), 1);
    begin(slot, job).catch((error) => {
      job.reject(error);
      if (slot.job === job) free(slot);
    });
  }
}

/**
 * @param {Job} job
 * @param {unknown} reason
 */
function cancel(job, reason) {
  job.isCancelled = true;
  job.reject(reason);
  queue = queue.filter((other) => other !== job);
  forgetEndedJobs();
  const slot = slots.find((slot) => slot.job === job);
  if (!slot) return;
  slot.worker?.postMessage({});
  const replace = () => {
    stop(slot);
    free(slot);
  };
  clearTimeout(slot.deadline);
  slot.deadline = setTimeout(replace, slot.worker ? CANCEL_PATIENCE_MS : 0);
}

/**
 * Resolves to the last update. A job that turns out to need the full worker starts again there.
 * @param {import("./types.js").Request} request
 * @param {Blob[]} blobs the bytes of `request.files`
 * @param {{signal?: AbortSignal, onUpdate?: (update: Update) => void, isUrgent?: boolean}} options
 * @returns {Promise<Update>}
 */
export function submit(request, blobs, { signal, onUpdate = () => {}, isUrgent = false } = {}) {
  let onAbort = () => {};
  /** @type {Promise<Update>} */
  const done = new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    /** @type {Job} */
    const job = { message: { id: ++lastId, request, blobs }, onUpdate, resolve, reject, needs: "worker", isUrgent, isCancelled: false };
    onAbort = () => cancel(job, signal?.reason);
    signal?.addEventListener("abort", onAbort);
    queue.push(job);
    dispatch();
  });
  return done.finally(() => signal?.removeEventListener("abort", onAbort));
}

/** Ends the idle workers, and so frees their memory. The next job starts new ones. */
export function release() {
  slots.filter((slot) => !slot.job).forEach(stop);
}
