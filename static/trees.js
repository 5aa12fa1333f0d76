// Passes scenario trees between the workers of one backtest, so that each is built once.

/** @typedef {import("./types.js").JobMessage} JobMessage */
/** @typedef {{job: JobMessage, answer: (trees: Float64Array | null) => void}} Asker */
/**
 * @typedef {object} Entry
 * @property {string} study
 * @property {Set<number>} takers the parts that have yet to ask
 * @property {Asker[]} askers until the trees have come: their builder, then those who wait
 * @property {Float64Array} [trees]
 */

/** What may be held for workers that have fallen behind. Past it, they build their own. */
const MAX_HELD_BYTES = 256e6;

/** @type {Map<string, Entry>} */
const entries = new Map();

/** @param {JobMessage} job */
const studyOf = ({ request }) => JSON.stringify([request.document, request.files]);

/**
 * @param {Asker} asker is answered with the trees, or with null if it is to build them
 * @param {import("./types.js").Batch} batch
 */
export function ask(asker, { name, part, takers }) {
  const study = studyOf(asker.job);
  const key = JSON.stringify(name) + study;
  const entry = entries.get(key) ?? { study, takers: new Set(takers), askers: [] };
  entries.set(key, entry);
  entry.takers.delete(part);
  if (entry.trees) {
    asker.answer(entry.trees);
    if (entry.takers.size === 0) entries.delete(key);
  } else if (entry.askers.push(asker) === 1) {
    asker.answer(null);
  }
}

/**
 * @param {JobMessage} builder
 * @param {Float64Array} trees
 */
export function give(builder, trees) {
  const held = [...entries.values()].reduce((sum, entry) => sum + (entry.trees?.byteLength ?? 0), trees.byteLength);
  for (const [key, entry] of entries) {
    if (entry.askers[0]?.job !== builder) continue;
    for (const waiter of entry.askers.splice(0).slice(1)) waiter.answer(trees);
    if (entry.takers.size > 0 && held <= MAX_HELD_BYTES) entry.trees = trees;
    else entries.delete(key);
  }
}

/**
 * Forgets what only other jobs needed. Where a builder has gone, the next in line builds.
 * @param {JobMessage[]} jobs all that are running or queued
 */
export function keepFor(jobs) {
  for (const [key, entry] of entries) {
    const [builder] = entry.askers;
    entry.askers = entry.askers.filter((asker) => jobs.includes(asker.job));
    if (entry.askers[0] !== builder) entry.askers[0]?.answer(null);
    if (!jobs.some((job) => studyOf(job) === entry.study)) entries.delete(key);
  }
}
