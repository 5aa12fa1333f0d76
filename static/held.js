// The bytes of the page's files, which its Rust knows only by id.

import { download } from "./download.js";
import { fromBase64 } from "./save.js";

/** @typedef {{name: string, id: string, bundled: boolean}} HeldFile */

/** @type {Map<string, Blob | Promise<Blob>>} */
const blobs = new Map();

/**
 * @param {string} name
 * @param {Blob | Promise<Blob>} blob
 * @returns {HeldFile}
 */
function keep(name, blob) {
  const id = String(blobs.size);
  blobs.set(id, blob);
  return { name, id, bundled: false };
}

/**
 * A File only points to the disk, and cannot be read once that has changed, so it is copied. One that cannot be copied
 * is kept as it is: the job that reads it reports it.
 * @param {File} file
 */
export function hold(file) {
  return keep(file.name, file.arrayBuffer().then((bytes) => new Blob([bytes]), () => file));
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
  return keep(name, isBase64 ? fromBase64(text) : new Blob([text]));
}

/** @param {DataTransfer} dropped */
export function droppedFolder(dropped) {
  return [...dropped.items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory)?.name;
}

/** @param {string[]} ids */
export function contents(ids) {
  return Promise.all(ids.map((id) => blobs.get(id) ?? new Blob()));
}
