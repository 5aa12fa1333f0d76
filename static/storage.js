// The last project, in the browser's IndexedDB.

const VERSION = 1;
/** Several copies of the site on one origin each keep their own. */
const KEY = new URL(".", location.href).pathname;

/** @typedef {{version: number, study: string, solver: string, files: {name: string, bundled: boolean, blob: Blob}[]}} Stored */

/** What the stored record was when this tab last read or wrote it. */
let lastSeen = "";

/** @param {any} record */
function fingerprint(record) {
  return isWhole(record) ? JSON.stringify([record.study, record.solver, /** @type {Stored} */ (record).files.map((file) => [file.name, file.blob.size])]) : "unreadable";
}

/** @param {unknown} record */
function isNew(record) {
  return record !== undefined && fingerprint(record) !== lastSeen;
}

/**
 * Reads the record and acts on it in one transaction, so that no other tab comes between. Resolves to what was read.
 * @param {IDBTransactionMode} mode
 * @param {(found: unknown, store: IDBObjectStore) => unknown} act
 * @returns {Promise<any>}
 */
function inStore(mode, act = () => {}) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("tracktree");
    opening.onupgradeneeded = () => opening.result.createObjectStore("projects");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      try {
        const transaction = opening.result.transaction("projects", mode);
        const store = transaction.objectStore("projects");
        const request = store.get(KEY);
        request.onsuccess = () => {
          try {
            act(request.result, store);
          } catch (error) {
            reject(error);
          }
        };
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
      } catch (error) {
        reject(error);
      }
      opening.result.close();
    };
  });
}

/** @param {unknown} error */
function refusal(error) {
  const why = /** @type {Error} */ (error)?.name === "QuotaExceededError" ? "full" : "blocked";
  return new Error(`This browser's storage is ${why}, so your changes will not survive a reload. Save the project to a file from the Project menu.`);
}

/** @param {any} record */
function isWhole(record) {
  try {
    const hasFiles = record.files.every((/** @type {any} */ file) => typeof file.name === "string" && file.blob instanceof Blob);
    return record.version === VERSION && hasFiles && typeof record.solver === "string" && typeof JSON.parse(record.study).data === "object";
  } catch {
    return false;
  }
}

/**
 * A record that cannot be read is reported and left as it is.
 * @returns {Promise<{stored?: Stored, isTaken: boolean, message?: string, failure?: string}>}
 */
export async function load() {
  try {
    const record = await inStore("readonly");
    if (record !== undefined) lastSeen = fingerprint(record);
    if (record === undefined || isWhole(record)) return { stored: record, isTaken: record !== undefined };
    const why = record?.version > VERSION ? "was stored by a newer tracktree. Reload to get that version" : "is damaged. Open a saved project instead";
    return { isTaken: true, message: `The project in this browser's storage ${why}.` };
  } catch (error) {
    return { isTaken: false, failure: refusal(error).message };
  }
}

/**
 * Resolves to whether the project was stored. What another tab has stored since gives way only if `overwrites`.
 * @param {Omit<Stored, "version">} project
 * @param {boolean} overwrites
 */
export async function save(project, overwrites) {
  const record = { version: VERSION, ...project };
  const mayReplace = (/** @type {unknown} */ found) => overwrites || !isNew(found);
  const found = await inStore("readwrite", (found, store) => mayReplace(found) && store.put(record, KEY)).catch((error) => Promise.reject(refusal(error)));
  if (!mayReplace(found)) return false;
  lastSeen = fingerprint(record);
  return true;
}

/** Storage that is blocked is reported when it is written. */
export function hasChanged() {
  return inStore("readonly").then(isNew, () => false);
}

export async function forget() {
  await inStore("readwrite", (_, store) => store.delete(KEY)).catch((error) => Promise.reject(refusal(error)));
}
