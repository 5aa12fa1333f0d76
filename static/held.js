// The bytes of the page's files, which its Rust knows only by id.

import { download } from "./download.js";
import { fromBase64 } from "./save.js";

/** @typedef {{name: string, id: string, bundled: boolean}} HeldFile */

/** @type {Map<string, () => Blob | Promise<Blob>>} */
const blobs = new Map();

export const uniqueId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

/**
 * One that cannot be copied is kept as it is: the job that reads it reports it.
 * @param {Blob} blob
 */
const copy = (blob) => blob.arrayBuffer().then((bytes) => new Blob([bytes]), () => blob);

/** @param {() => Promise<Blob>} make */
function once(make) {
  /** @type {Promise<Blob> | undefined} */
  let made;
  return () => (made ??= make());
}

/**
 * @param {string} name
 * @param {Blob | Promise<Blob>} blob
 * @returns {HeldFile}
 */
function keep(name, blob) {
  const id = uniqueId();
  blobs.set(id, () => blob);
  return { name, id, bundled: false };
}

/**
 * A File only points to the disk, and cannot be read once that has changed, so it is copied.
 * @param {File} file
 */
export function hold(file) {
  return keep(file.name, copy(file));
}

/**
 * A file from storage, which has its id.
 * @param {string} id
 * @param {Blob} blob
 */
export function holdAs(id, blob) {
  // A copy of its own, since the stored one goes with its project, which another tab may delete.
  if (!blobs.has(id)) blobs.set(id, once(() => copy(blob)));
}

/**
 * @param {string} name
 * @returns {Promise<HeldFile>}
 */
export async function holdBundled(name) {
  return { ...keep(name, await (await download(`examples/${name}`)).blob()), bundled: true };
}

/**
 * @param {string} name
 * @param {string} text
 * @param {boolean} isBase64
 */
export function holdText(name, text, isBase64) {
  return keep(name, isBase64 ? fromBase64(text) : new Blob([text]));
}

/** @param {DataTransfer} dropped */
export function droppedFolder(dropped) {
  return [...dropped.items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory)?.name;
}

/** @param {string[]} ids */
export function contents(ids) {
  return Promise.all(ids.map((id) => blobs.get(id)?.() ?? new Blob()));
}
