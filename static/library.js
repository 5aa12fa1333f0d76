// The engine for scripts: `run`, `trades` and `solve`, on the shared pool.

import * as pool from "./pool.js";

/** @typedef {import("./embed.d.ts").Options} Options */
/** @typedef {import("./embed.d.ts").Result} Result */

/** @type {WeakMap<Blob, string>} */
const ids = new WeakMap();
let lastId = 0;

/** @param {unknown} document */
const toText = (document) => (typeof document === "string" ? document : JSON.stringify(document ?? null));

/**
 * A job with one reply, which is JSON.
 * @param {unknown} document
 * @param {object} task
 * @param {Options} options
 */
export async function ask(document, task, { solver = "auto", signal } = {}) {
  const { reply } = await pool.submit({ document: toText(document), files: [], solver, task }, [], { signal });
  return JSON.parse(reply?.reply);
}

/** @type {import("./embed.d.ts").solve} */
export async function solve(decision, options = {}) {
  const solution = await ask(decision, { solve: null }, options);
  options.onProgress?.(1);
  return solution;
}

/** @param {string} study */
function strategyCount(study) {
  try {
    return JSON.parse(study).strategies.length || 1;
  } catch {
    // The engine says what is wrong with it.
    return 1;
  }
}

/**
 * Makes jobs on these files. A worker that has read a Blob once does not read it again.
 * @param {unknown} study
 * @param {import("./embed.d.ts").Files} files
 * @param {string} solver
 */
function jobsOn(study, files, solver) {
  const given = files instanceof Map ? [...files] : Object.entries(files);
  const blobs = given.map(([, content]) => (content instanceof Blob ? content : new Blob([/** @type {BlobPart} */ (content)])));
  blobs.forEach((blob) => ids.has(blob) || ids.set(blob, String(++lastId)));
  /** @type {[string, string][]} */
  const named = given.map(([name], index) => [name, ids.get(blobs[index]) ?? ""]);
  const document = toText(study);
  return (/** @type {object} */ task, /** @type {Parameters<typeof pool.submit>[2]} */ options) => pool.submit({ document, files: named, solver, task }, blobs, options);
}

/** @type {import("./embed.d.ts").trades} */
export async function trades(study, files = {}, { solver = "auto", signal, onProgress } = {}) {
  const { reply } = await jobsOn(study, files, solver)({ trades: { now: new Date().toISOString().slice(0, 10) } }, { signal });
  onProgress?.(1);
  return reply?.reply.orders;
}

/**
 * The plan of a study's outlook, and its paths.
 * @param {unknown} study
 * @param {import("./embed.d.ts").Files} files
 * @param {Options} options
 */
export async function futures(study, files, { solver = "auto", signal, onProgress }) {
  const submit = jobsOn(study, files, solver);
  const answer = async (/** @type {object} */ task) => (await submit(task, { signal })).reply?.reply;
  const plan = await answer({ plan_outlook: null });
  let done = 0;
  const runPath = (/** @type {number} */ path) => answer({ future: { path } }).finally(() => signal?.aborted || onProgress?.(++done / plan.paths));
  return { plan, paths: await Promise.all([...Array(plan.paths).keys()].map(runPath)) };
}

/** @type {import("./embed.d.ts").run} */
export async function run(study, files = {}, { solver = "auto", signal, onProgress } = {}) {
  const submit = jobsOn(study, files, solver);
  const parts = Math.min(pool.size, strategyCount(toText(study)));
  const progress = Array(parts).fill(0);
  // One part's failure ends the others, as the caller's signal does.
  const ended = new AbortController();
  signal?.throwIfAborted();
  signal?.addEventListener("abort", () => ended.abort(signal.reason), { signal: ended.signal });
  /** @type {Result["strategies"]} */
  const strategies = [];

  /** @param {number} part */
  const runPart = (part) =>
    submit({ backtest: { part, parts } }, {
      signal: ended.signal,
      onUpdate(update) {
        const { reply, progress: share } = /** @type {{reply: Result, progress: number}} */ (update.reply);
        reply.strategies.forEach((strategy, index) => {
          const place = part + index * parts;
          // A job that moved to the full worker starts again, and its earlier steps give way.
          const earlier = strategies[place]?.steps.slice(0, strategy.wealth.length - 1 - strategy.steps.length) ?? [];
          strategies[place] = { ...strategy, steps: earlier.concat(strategy.steps) };
        });
        progress[part] = share;
        onProgress?.(progress.reduce((sum, share) => sum + share) / parts);
      },
    });
  const [{ reply }] = await Promise.all(progress.map((_, part) => runPart(part))).finally(() => ended.abort());
  return { ...reply?.reply, strategies };
}
