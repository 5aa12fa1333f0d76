// The last project, in the browser's IndexedDB.

const VERSION = 1;
/** Several copies of the site on one origin each keep their own. */
const KEY = new URL(".", location.href).pathname;

/** @typedef {{version: number, study: string, solver: string, files: {name: string, bundled: boolean, blob: Blob}[]}} Stored */

/**
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => IDBRequest<T>} act
 * @returns {Promise<T>}
 */
function inStore(mode, act) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("tracktree");
    opening.onupgradeneeded = () => opening.result.createObjectStore("projects");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      try {
        const transaction = opening.result.transaction("projects", mode);
        const request = act(transaction.objectStore("projects"));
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
    const record = await inStore("readonly", (store) => store.get(KEY));
    if (record === undefined || isWhole(record)) return { stored: record, isTaken: record !== undefined };
    const why = record?.version > VERSION ? "was stored by a newer tracktree. Reload to get that version" : "is damaged. Open a saved project instead";
    return { isTaken: true, message: `The project in this browser's storage ${why}.` };
  } catch (error) {
    return { isTaken: false, failure: refusal(error).message };
  }
}

/** @param {Omit<Stored, "version">} project */
export async function save(project) {
  await inStore("readwrite", (store) => store.put({ version: VERSION, ...project }, KEY)).catch((error) => Promise.reject(refusal(error)));
}

export async function forget() {
  await inStore("readwrite", (store) => store.delete(KEY)).catch((error) => Promise.reject(refusal(error)));
}
