// The browser's IndexedDB. What is stored, and when, is decided in src/projects/storage.rs.

import { contents, hold, holdAs } from "./held.js";

/** Several copies of the site on one origin each keep their own. Version 1 had one record under this key. */
const SITE = new URL(".", location.href).pathname;
const LAST_OPEN = `tracktree ${SITE}`;

/** @typedef {{id: string, version: number, revision: string, text: string}} StoredRecord */
/** @typedef {{record: StoredRecord, replaces: string | null, files: string[], retires: string | null}} Write */

/**
 * A project is under [SITE, id], and each of its files under [SITE, id, file].
 * @param {string[]} start
 */
const under = (...start) => IDBKeyRange.bound([SITE, ...start], [SITE, ...start, []]);

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function done(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * Acts in one transaction, so that no other tab comes between, and resolves once all of it is on disk.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => Promise<T>} act
 */
async function inStore(mode, act) {
  const opening = indexedDB.open("tracktree");
  opening.onupgradeneeded = () => opening.result.createObjectStore("projects");
  const database = await done(opening);
  try {
    const transaction = database.transaction("projects", mode, { durability: "strict" });
    /** @type {unknown} */
    let failure;
    const ended = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error ?? failure);
    });
    const acting = act(transaction.objectStore("projects"));
    acting.catch((error) => {
      failure = error;
      if (!transaction.error) transaction.abort();
    });
    await ended;
    return await acting;
  } finally {
    database.close();
  }
}

/** @type {Promise<unknown>} */
let turn = Promise.resolve();

/**
 * Storage is used in the order of the calls, whatever became of the last.
 * @template T
 * @param {() => Promise<T>} use
 */
function inTurn(use) {
  return (turn = turn.catch(() => {}).then(use));
}

const text = (/** @type {unknown} */ value) => (typeof value === "string" ? value : "");
const version = (/** @type {any} */ record) => (Number.isInteger(record?.version) ? record.version >>> 0 : 0);

/**
 * Whatever is damaged comes out empty, and is then reported as such.
 * @param {any} record
 */
function firstVersion(record) {
  const isFile = (/** @type {any} */ file) => typeof file?.name === "string" && file.blob instanceof Blob;
  if (!Array.isArray(record?.files) || !record.files.every(isFile)) return { version: version(record) };
  const files = record.files.map((/** @type {any} */ file) => ({ ...hold(new File([file.blob], file.name)), bundled: Boolean(file.bundled) }));
  return { version: version(record), study: text(record.study), solver: text(record.solver), files };
}

/** @param {IDBObjectStore} store */
async function readAll(store) {
  const [first, keys, values] = await Promise.all([done(store.get(SITE)), done(store.getAllKeys(under())), done(store.getAll(under()))]);
  const records = [];
  for (const [index, key] of keys.entries()) {
    const [, id, file] = /** @type {string[]} */ (key);
    const value = values[index];
    if (file === undefined) records.push({ id, version: version(value), revision: text(value?.revision), text: text(value?.text) });
    else holdAs(file, value instanceof ArrayBuffer ? new Blob([value]) : value);
  }
  return { records, first: first === undefined ? null : firstVersion(first) };
}

export function load() {
  return inTurn(() => inStore("readonly", readAll));
}

/**
 * Resolves to whether it was stored, which it is not if another tab has stored the project since.
 * @param {Write} write
 */
export function write({ record: { id, ...record }, replaces, files, retires }) {
  return inTurn(async () => {
    const blobs = await contents(files);
    const put = (/** @type {(Blob | ArrayBuffer)[]} */ values) => inStore("readwrite", async (store) => {
      const [found, first, keys] = await Promise.all([done(store.get([SITE, id])), done(store.get(SITE)), done(store.getAllKeys(under(id)))]);
      if (found !== undefined && found.revision !== replaces) return false;
      const present = keys.flatMap((key) => /** @type {string[]} */ (key).slice(2));
      for (const file of present.filter((file) => !files.includes(file))) store.delete([SITE, id, file]);
      files.forEach((file, index) => present.includes(file) || store.put(values[index], [SITE, id, file]));
      store.put(record, [SITE, id]);
      if (retires !== null && first?.study === retires) store.delete(SITE);
      return true;
    });
    return put(blobs).catch(async (error) => {
      // Safari's private windows store no Blob.
      if (error?.name !== "UnknownError") throw error;
      return put(await Promise.all(blobs.map((blob) => blob.arrayBuffer())));
    });
  });
}

/** @param {string} [id] one project, or else everything */
export function erase(id) {
  const ranges = id === undefined ? [under(), SITE] : [under(id)];
  return inTurn(() => inStore("readwrite", async (store) => ranges.forEach((range) => store.delete(range))));
}

/** Resolves to whether the browser promises not to clear this storage of its own accord. */
export async function askToPersist() {
  return (await navigator.storage?.persist?.().catch(() => false)) ?? false;
}

/** Each tab returns to its own project. Without this storage, it returns to the one that changed last. */
export function lastOpen() {
  try {
    return sessionStorage.getItem(LAST_OPEN) ?? undefined;
  } catch {
    return undefined;
  }
}

/** @param {string} id */
export function keepAsLastOpen(id) {
  try {
    sessionStorage.setItem(LAST_OPEN, id);
  } catch {
    // See lastOpen.
  }
}
